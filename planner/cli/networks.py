"""`planner load` and `planner networks`."""

from dataclasses import replace as changed
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from planner.cli import terminal
from planner.cli.progress import Console
from planner.cli.shared import Json, Yes, confirm, connected, group

app = group("List, show and delete networks.")
Name = Annotated[str, Argument(metavar="NETWORK")]
_NAMED = 10  # plans, in a warning


def load(
    paths: Annotated[list[Path], Argument(metavar="PATH...", exists=True, help="Folders, zips or files.")],
    network: Annotated[str | None, Option(metavar="N", help="Its name. Default: the folder's.")] = None,
    add: Annotated[bool, Option("--add", help="Add rows to the network.")] = False,
    replace: Annotated[bool, Option("--replace", help="Replace the network, and drop its plans.")] = False,
    update: Annotated[
        bool, Option("--update", help="Replace these tables, and keep the rest and the plans.")
    ] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what is understood, and store nothing.")] = False,
    strict: Annotated[
        bool, Option("--strict", help="Refuse an unused column that looks like a rule.")
    ] = False,
    table: Annotated[
        list[str] | None, Option(metavar="OURS=THEIRS", help="The table of a sheet or file. May be repeated.")
    ] = None,
    day: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The day of times with no date.")] = None,
    dates: Annotated[str | None, Option(metavar="dmy|mdy", help="How to read 03/04/2026.")] = None,
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark, as in 1,234.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Of text files: gbk, cp1252...")] = None,
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="The wall clock for times with an offset: Asia/Shanghai.")
    ] = None,
    column: Annotated[
        list[str] | None, Option(metavar="OURS=THEIRS", help="A header that we do not know. May be repeated.")
    ] = None,
    profile: Annotated[
        str | None, Option(metavar="car|truck|bike", help="The vehicle, on OpenStreetMap.")
    ] = None,
    height_m: Annotated[float | None, Option(help="Its height. Default: a car's 2, a truck's 4.")] = None,
    weight_t: Annotated[float | None, Option(help="Its weight. Default: a car's 2, a truck's 18.")] = None,
    speed_factor: Annotated[float | None, Option(help="Multiplies its speeds. Default: 1.")] = None,
    cost_per_kg_km: Annotated[
        float | None, Option(help="Prices the legs of a GTFS feed. Default: 1.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Load tables into a network, whole or not at all."""
    from planner.core.times import read_day
    from planner.loaders.spec import Hints
    from planner.operations.load import Mode, load, rehearse

    vehicle = profile, height_m, weight_t, speed_factor, cost_per_kg_km
    hints = Hints(read_day(day), dates, decimal, encoding, timezone, tuple(column or ()), *vehicle)
    hints, mode = changed(hints, tables=tuple(table or ())), Mode(add, replace, update, dry_run, strict)
    progress = Console()
    if mode.needs_graph:
        with connected(progress) as graph:
            done = load(graph, paths, network, hints, mode)
    else:
        done = rehearse(paths, network, hints, mode, progress)
    if done["dropped_plans"]:
        progress.warn(f"Replacing the network dropped its plans: {', '.join(done['dropped_plans'])}.")
    if stale := done["stale_plans"]:
        earlier = f" and {len(stale) - _NAMED:,} earlier ones" * (len(stale) > _NAMED)
        progress.warn(f"These plans are now stale: {', '.join(stale[-_NAMED:])}{earlier}.")
    if as_json:
        terminal.as_json(done)
        return
    for reading in done["read"]:
        _show_reading(reading)
    outcome = "Nothing was stored. This would load" if dry_run else "Loaded"
    terminal.say(f"{outcome} into network {done['network']}, whose day is {done['day']}:")
    terminal.facts(done["rows"])


def _show_reading(reading: dict[str, Any]) -> None:
    count, lines, same = reading["rows"], [], []
    terminal.say(f"{reading['source']}: {count:,} row{'s' * (count != 1)} of {reading['table']}")
    for header, column, unit in (each.values() for each in reading["columns"]):
        if header == column:
            same.append(header if not unit or unit in column else f"{header} ({unit})")
        else:
            lines.append((f"  {header}", f"is {column}" + f", in {unit}" * bool(unit)))
    terminal.table(None, lines)
    for title, headers in (("By our names", same), ("Kept, but no part of planning", reading["unused"])):
        if headers:
            terminal.say(f"  {title}: {terminal.cell(headers)}")
    terminal.say()


@app.command("list")
def list_networks(as_json: Json = False) -> None:
    """List the networks."""
    from planner.operations.networks import listed

    with connected() as graph:
        rows = listed(graph)
    if as_json:
        terminal.as_json(rows)
    else:
        terminal.records(rows, "There is no network yet. Try `planner demo`, or `planner load`.")


@app.command()
def show(name: Name, as_json: Json = False) -> None:
    """Show a network's tables and plans."""
    from planner.operations.networks import described

    with connected() as graph:
        said = described(graph, name)
    if as_json:
        terminal.as_json(said)
    else:
        rows, plans = said.pop("rows"), said.pop("plans")
        defaults = said.pop("defaults")
        terminal.facts(said | defaults | rows)
        terminal.say()
        terminal.records(plans, "It has no plan yet.")


@app.command()
def delete(name: Name, yes: Yes = False) -> None:
    """Delete a network and its plans."""
    from planner.graph.networks import named
    from planner.operations.networks import delete

    with connected() as graph:
        confirm(f"Delete network {name} and its plans ({named(graph, name).plans})?", yes)
        delete(graph, name)
    terminal.say(f"Deleted network {name}.")
