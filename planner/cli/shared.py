"""What several commands have in common."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli import terminal
from planner.cli.progress import Console
from planner.core.errors import InputError

if TYPE_CHECKING:
    from planner.graph.connection import Graph

Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")]


def group(help: str) -> typer.Typer:
    """Plain help starts faster than rich's, and a traceback's locals could show a password."""
    return typer.Typer(
        help=help,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )


@contextmanager
def connected(progress: Console | None = None) -> Iterator[Graph]:
    from planner.graph.access import connect

    with closing(connect(progress or Console())) as graph:
        yield graph


def confirm(question: str, yes: bool) -> None:
    if yes:
        return
    terminal.tell(f"{question} [y/N] ", end="")
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer:
        terminal.tell("")
        raise InputError("There was no answer, so nothing was changed. Give --yes to go ahead unasked.")
    if answer.strip().lower() not in ("y", "yes"):
        terminal.tell("Nothing was changed.")
        raise typer.Exit(1)
