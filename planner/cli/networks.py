"""`planner load` and `planner networks`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from planner.cli import terminal
from planner.cli.shared import Json, Yes, confirm, connected, group

app = group("List, show and delete networks.")
Name = Annotated[str, Argument(metavar="NETWORK")]


def load(
    paths: Annotated[list[Path], Argument(metavar="PATH...", exists=True, help="Folders, zips or files.")],
    network: Annotated[str | None, Option(metavar="N", help="Its name. Default: the folder's.")] = None,
    add: Annotated[bool, Option("--add", help="Add rows to the network.")] = False,
    replace: Annotated[bool, Option("--replace", help="Replace the network, and drop its plans.")] = False,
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
    from planner.operations.load import load

    vehicle = profile, height_m, weight_t, speed_factor, cost_per_kg_km
    hints = Hints(read_day(day), dates, decimal, encoding, timezone, tuple(column or ()), *vehicle)
    with connected() as graph:
        done = load(graph, paths, network, hints, add=add, replace=replace)
        if done["dropped_plans"]:
            graph.progress.warn(
                f"Replacing the network dropped its plans: {', '.join(done['dropped_plans'])}."
            )
        if done["stale_plans"]:
            graph.progress.warn(f"These plans are now stale: {', '.join(done['stale_plans'])}.")
    if as_json:
        terminal.as_json(done)
    else:
        terminal.say(f"Loaded into network {done['network']}, whose day is {done['day']}:")
        terminal.facts(done["rows"])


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
