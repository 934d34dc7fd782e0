"""The names that users give to networks and plans."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from planner.core.errors import InputError

_LONGEST = 200


def valid(what: str, name: str) -> str:
    if not name.strip() or len(name) > _LONGEST or re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", name):
        raise InputError(f"A {what}'s name is 1 to {_LONGEST} characters, and no control ones: {name!r}.")
    return name


def unknown(what: str, name: str, known: Sequence[str]) -> InputError:
    close = get_close_matches(name, known, 1)
    hint = f"Did you mean {close[0]}?" if close else f"There are: {', '.join(known[:20]) or 'none'}."
    return InputError(f"There is no {what} named {name!r}. {hint}")


def file_stem(name: str) -> str:
    """Safe as a file's name on any system: no folder, no leading dot or dash."""
    return re.sub(r"[^\w.-]+", "_", name).strip("._-")[:60] or "plan"
