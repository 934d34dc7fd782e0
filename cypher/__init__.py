"""Every Cypher statement, one file each. `queries/` holds the ones that users run.

A `<slot>` in a statement is filled from a planner's layout. Users' text only ever travels as a parameter.
"""

import re
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent


@cache
def _text(name: str) -> str:
    return (FOLDER / f"{name}.cypher").read_text(encoding="utf-8")


def statement(name: str, /, **slots: str) -> str:
    return re.sub(r"<(\w+)>", lambda slot: slots[slot[1]], _text(name))
