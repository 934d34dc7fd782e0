"""The command line: parse, call, print.

Commands import their work when they run, so that `--help` waits for neither pandas nor the driver.
"""

import errno
import gc
import os
import sys
from collections.abc import Sequence

import typer

from planner.cli import db, networks, plan, plans, query, start, terminal
from planner.cli.shared import group
from planner.core.errors import InputError, PlannerError
from planner.report.basemap import OPENSTREETMAP

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # imports make objects that last, and collecting often slows them

app = group(
    "Plan parcels, hubs, routes, couriers, streets and pipelines on Neo4j. Start with `planner demo`."
)
for command in (start.demo, start.init, networks.load):
    app.command()(command)
for reader in (plans.check, plans.explain, plans.export, plans.report, query.query):
    app.command()(reader)
for name, module in {"plan": plan, "plans": plans, "networks": networks, "db": db}.items():
    app.add_typer(module.app, name=name)


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        terminal.say(f"planner {version('planner')}")
        raise typer.Exit


@app.callback()
def _options(_: bool = typer.Option(False, "--version", help="Show the version.", callback=_version)) -> None:
    pass


def _with_basemap(words: Sequence[str]) -> list[str]:
    """typer has no option whose value may be left out."""
    bare = [
        word == "--basemap" and not set("/{") & set(after)
        for word, after in zip(words, [*words[1:], ""], strict=False)
    ]
    reports = list(words[:1]) == ["report"]
    return [
        f"--basemap={OPENSTREETMAP}" if reports and alone else word
        for word, alone in zip(words, bare, strict=True)
    ]


def run(arguments: Sequence[str]) -> int:
    try:
        typer.main.get_command(app)(_with_basemap(arguments), prog_name="planner")
    except SystemExit as end:
        return int(end.code or 0)
    except PlannerError as error:
        terminal.tell(f"Error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cure = " The disk is full: free some space and run the command again." if full else ""
        terminal.tell(f"Error: {where}{error.strerror or error}.{cure}")
        return 2 if isinstance(error, FileExistsError | NotADirectoryError | IsADirectoryError) else 1
    except MemoryError:
        terminal.tell("Error: this machine ran out of memory. What was stored before is kept.")
        return 1
    return 0


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    code = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            terminal.tell(f"Error: the output could not be written: {error.strerror}.")
        code = code or 1
    os._exit(code)  # a kernel may still be compiling for a plan that was refused
