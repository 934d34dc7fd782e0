"""The first commands that a user runs: `demo` and `init`."""

import shlex
import shutil
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from planner import registry
from planner.cli import terminal
from planner.cli.progress import Console
from planner.cli.shared import connected

_NEXT = {
    "planner query door-to-door --param order=7": "follow an order from seller to door",
    "planner explain demo-parcels 7": "why it went that way",
    "planner plans compare demo-parcels demo-hubs": "what hubs save",
    "planner init parcels mine": "tables to start your own from",
    "planner db status": "the address of Neo4j Browser",
    "planner db stop": "when you are done",
}


def demo(
    to: Annotated[Path, Option(metavar="DIR", file_okay=False, help="For the reports.")] = Path(
        "planner-demo"
    ),
) -> None:
    """Load the examples, run every planner and write reports."""
    from planner.operations import examples, warmup

    progress, rows = Console(), []
    to.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        with warmup.compiling(progress):
            graph = stack.enter_context(connected(progress))
            examples.load_demo(graph)
        for plan in examples.plan_demo(graph):
            path, result = to / f"{plan.name}.html", plan.result
            plan.report(path, None, progress)
            progress.note(f"Planned and checked {plan.name}.")
            objective = float(result.objective)
            rows.append((plan.name, result.planned, len(result.skipped), objective, path))
    terminal.table(["plan", "planned", "skipped", "objective", "report"], rows)
    terminal.say(f"\nOpen {rows[0][-1].resolve()} in a browser, and the reports beside it. Then try:\n")
    terminal.table(
        None, [(f"  {_program()}{line.removeprefix('planner')}", f"# {why}") for line, why in _NEXT.items()]
    )


def init(
    kind: Annotated[
        str, Argument(metavar="KIND", help=f"{', '.join(registry.kinds())}; or bakery, for the tutorial.")
    ],
    folder: Annotated[Path, Argument(metavar="DIR", file_okay=False)],
    size: Annotated[
        int | None,
        Option(metavar="N", help="Generate N orders, appointments, streets, capsules or deliveries."),
    ] = None,
    seed: Annotated[
        int | None, Option(metavar="K", help="Another K generates another case. Default: 0.")
    ] = None,
) -> None:
    """Write small example tables to start from, or generate a case of any size."""
    from planner.examples.generated import GENERATORS
    from planner.operations import examples
    from planner.operations.load import default_name

    for path in examples.start(kind, folder, size, seed):
        terminal.say(str(path))
    program, network = _program(), shlex.quote(default_name([folder]))
    steps = f"{program} load {shlex.quote(str(folder))} && {program} plan {kind} --network {network}"
    if kind == examples.TUTORIAL:
        terminal.tell(f"Then: {program} load {shlex.quote(str(folder / 'monday.xlsx'))} --network bakery")
        return
    if size is None:
        terminal.tell(f"Edit them, then: {steps}")
    else:
        terminal.tell(f"Then: {steps} {GENERATORS[kind].flags}".rstrip())


def _program() -> str:
    """As the user can type it: `make demo` runs one that is not on the PATH."""
    called = Path(sys.argv[0])
    return "planner" if shutil.which("planner") or called.name != "planner" else shlex.quote(sys.argv[0])
