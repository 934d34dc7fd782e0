"""`planner db`: the local server."""

from __future__ import annotations

from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.cli import terminal
from planner.cli.progress import Console
from planner.cli.shared import Json, Yes, confirm, connected, group
from planner.core.errors import InputError, PlannerError

if TYPE_CHECKING:
    from planner.graph.server.home import Home

app = group("Start, stop, back up and restore the local Neo4j.")


@app.command()
def start(as_json: Json = False) -> None:
    """Start Neo4j, downloading it the first time."""
    from planner.graph import format, jobs

    with connected() as graph:
        if graph.address.home and format.verify(graph) is None:
            with jobs.lock(graph):
                format.index(graph)
    status(as_json)


@app.command()
def stop() -> None:
    """Stop the local Neo4j. The data stays."""
    from planner.graph.server import control

    terminal.say("Neo4j has stopped." if control.stop(_home("stop"), Console()) else "Neo4j was not running.")


@app.command()
def status(as_json: Json = False) -> None:
    """Say whether Neo4j runs, and how to connect to it."""
    from planner.graph.access import status

    said: dict[str, Any] = status(Console())
    if as_json:
        terminal.as_json(said)
    else:
        terminal.say(
            "Neo4j is running." if said.pop("running") else "Neo4j is stopped. Any command starts it."
        )
        terminal.facts({name: str(value) for name, value in said.items() if value is not None})


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The file to write.", dir_okay=False)], yes: Yes = False
) -> None:
    """Write the whole database to one file. Neo4j is stopped meanwhile."""
    from planner.graph.backup import backup

    home = _home("back up")
    if file.is_file() and file.stat().st_size:
        confirm(f"Overwrite {file}?", yes)
    backup(home, file, Console())
    terminal.say(f"Wrote {file} ({file.stat().st_size / 1e6:,.1f} MB).")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A backup.", exists=True, dir_okay=False)], yes: Yes = False
) -> None:
    """Replace the whole database with a backup."""
    from planner.graph.access import connect
    from planner.graph.backup import is_empty, restore

    home, progress = _home("restore"), Console()
    if not yes and home.data.exists():
        with suppress(PlannerError), closing(connect(progress)) as graph:
            yes = is_empty(graph)
        confirm(f"Replace every network and plan with those in {file}?", yes)
    restore(home, file, progress)
    terminal.say(f"Restored {file}.")


def _home(verb: str) -> Home:
    from planner.graph.address import Address
    from planner.graph.server.home import Home

    if named := Address.named():
        raise InputError(
            f"NEO4J_URI names {named.shown}, which planner does not run and cannot {verb}. "
            "Use that server's own tools, or unset NEO4J_URI to mean the local one."
        )
    return Home.at()
