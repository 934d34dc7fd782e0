"""`planner query`."""

import json
import sys
from typing import Annotated, Any

from typer import Argument, Option

from planner.cli import terminal
from planner.cli.shared import Json, connected
from planner.core.errors import InputError
from planner.cypher.named import queries


def query(
    text: Annotated[str | None, Argument(metavar="[NAME|CYPHER]", help="With none, list the names.")] = None,
    param: Annotated[
        list[str] | None, Option("--param", "-p", metavar="K=V", help="May be repeated.")
    ] = None,
    as_json: Json = False,
    as_csv: Annotated[bool, Option("--csv", help="Print CSV.")] = False,
    write: Annotated[bool, Option("--write", help="Allow the query to change the graph.")] = False,
) -> None:
    """Run a named query, or your own Cypher."""
    if as_json and as_csv:
        raise InputError("Give --json or --csv, not both.")
    columns, rows = _listing() if text is None else _run(text, param or [], write)
    if as_json:
        terminal.as_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif as_csv:
        for row in [columns, *rows]:
            print(",".join(map(_for_csv, row)) or '""')
    elif columns:
        terminal.table(columns, rows, exact=True)
        if not rows:
            terminal.tell("No rows.")


def _listing() -> tuple[list[str], list[list[Any]]]:
    rows: list[list[Any]] = []
    for each in queries().values():
        given = [f"[{name}]" if name in each.defaults else name for name in each.parameters]
        rows.append([each.name, " ".join(given), each.summary])
    return ["query", "parameters", "shows"], rows


def _run(text: str, pairs: list[str], write: bool) -> tuple[list[str], list[list[Any]]]:
    from planner.operations import query

    query.lookup(text)
    parameters = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not name or not equals:
            raise InputError(f"--param takes a name and a value, as order=17, not {pair!r}.")
        parameters[name] = query.typed(text, name, value)
    with connected() as graph:
        answer = query.run(graph, text, parameters, write)
    if write:
        changes = ", ".join(f"{count:,} {what.replace('_', ' ')}" for what, count in answer.changes.items())
        terminal.tell(f"Changes: {changes or 'none'}.")
    return answer.columns, answer.rows


def _for_csv(value: Any) -> str:
    from planner.exports.delimited import cell

    plain = terminal.plain(value)
    if plain is None or type(plain) in (int, float):
        return "" if plain is None else str(plain)
    text = cell(plain if isinstance(plain, str) else json.dumps(plain, ensure_ascii=False))
    return terminal.safe(text) if sys.stdout.isatty() else text
