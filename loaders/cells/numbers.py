"""Numbers as people write them. Only 1.234 and 1,234 can be read two ways, and other cells decide those."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.loaders.faults import Mask
from planner.loaders.read.sheet import Cells, matches

Floats = NDArray[np.float64]

CURRENCY = r"[$€£¥₹元]|usd|eur|gbp|cny|rmb|jpy|chf|yuan"
PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$"
_TWO_WAYS = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_PARTS = re.compile(
    rf"([-+]?) ?({CURRENCY})? ?([-+]?[\d.,](?:[\d.,' ]*[\d.,])?(?:e[-+]?\d{{1,3}})?) ?(\D*)", re.A
)
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other}' ])\d{{3}}(\2\d{{3}})*|{lakhs})(\{mark}\d*)?(e[-+]?\d+)?", re.A
    )
    for mark, other, lakhs in ((".", ",", r"[1-9]\d?(,\d\d)+,\d{3}"), (",", ".", ""))
}
_HOURS = re.compile(r"(?:(\d{1,3}) days?,? )?(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.A)
_DECIMALS = r"(?:[.,]\d+)?"
_ANGLE = re.compile(  # 116°24'27"E
    rf"""(\d{{1,3}}{_DECIMALS}) ?° ?(?:([0-5]?\d{_DECIMALS})['′] ?)?"""
    rf"""(?:([0-5]?\d{_DECIMALS})(?:"|′′|'') ?)?([nsew])""",
    re.A,
)
_SPAN = re.compile(  # 1 h 30 min, and ISO 8601's PT1H30M
    r"p?(?:(\d+) ?(?:days?|d|天) ?)?t?(?:(\d+) ?(?:hours?|hrs?|h|小时) ?)?"
    r"(?:(\d+) ?(?:minutes?|mins?|m|分钟?) ?)?(?:(\d+(?:\.\d+)?) ?(?:seconds?|secs?|s|秒))?",
    re.A,
)


class Numbers(NamedTuple):
    """For each text, its value if the decimal mark is a point and if it is a comma; NaN where it has none."""

    point: Floats
    comma: Floats

    def marks(self) -> set[str]:
        """The decimal marks that some text can only be read with."""
        no_point, no_comma = np.isnan(self.point), np.isnan(self.comma)
        return {
            mark for mark, only in ((".", no_comma & ~no_point), (",", no_point & ~no_comma)) if only.any()
        }

    def ambiguous(self) -> Mask:
        return np.abs(self.point - self.comma) > 0

    def read(self, mark: str | None, strict: bool = False) -> Floats:
        """Unless `strict`, a text that has only the other reading takes that."""
        first, second = (self.comma, self.point) if mark == "," else (self.point, self.comma)
        return first if strict else np.where(np.isnan(first), second, first)


def parse(cells: Cells, units: Mapping[str, float]) -> Numbers:
    """`units` has the factor of each unit that may follow a number, with "" for none."""
    text = cells.text
    plain = matches(text, PLAIN)
    point = np.full(len(text), np.nan)
    point[plain] = text.filter(plain).cast(pa.float64()).to_numpy()
    dotted = pc.match_substring(text, ".").to_numpy(zero_copy_only=False)
    comma = np.where(dotted, np.nan, point)
    short = np.flatnonzero(plain & dotted & (pc.binary_length(text).to_numpy() <= 8))
    two_ways = short[matches(text.take(short), _TWO_WAYS)]
    comma[two_ways] = np.rint(point[two_ways] * 1000)
    with np.errstate(over="ignore"):
        point, comma = point * units.get("", np.nan), comma * units.get("", np.nan)
    odd = np.flatnonzero(~plain)
    for at, each in zip(odd, text.take(odd).to_pylist(), strict=True):
        point[at], comma[at] = _read(each, units)
    comma[cells.typed] = point[cells.typed]
    return Numbers(point, comma)


def _read(text: str, units: Mapping[str, float]) -> tuple[float, float]:
    if len(text) > 60 or re.search("[²³¹¼-¾]", text):  # NFKC would make digits of these
        return np.nan, np.nan
    text = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").replace("’", "'")
    text = text.removeprefix("'")  # how a spreadsheet is told to keep a cell as text
    if "h" in units and (seconds := _duration(text, units.get("") == units["h"])) is not None:
        return seconds, seconds
    if "°" in units and (angle := _ANGLE.fullmatch(text)):
        degrees, minutes, seconds = (float((each or "0").replace(",", ".")) for each in angle.groups()[:3])
        return ((degrees + minutes / 60 + seconds / 3600) * units.get(angle[4], np.nan),) * 2
    if "$" in units and re.fullmatch(rf"({CURRENCY}) *-|- *({CURRENCY})", text):  # an accountant's zero
        return 0, 0
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    parts = _PARTS.fullmatch(text)
    if not parts:
        return np.nan, np.nan
    sign, before, digits, after = parts.groups()
    factor = units.get(re.sub(CURRENCY, "$", (before or "") + after.removesuffix(".")), np.nan)
    if factor < 0 and (sign + digits)[0] == "-":  # -73 W may be east or west
        return np.nan, np.nan
    return _with(sign + digits, ".") * factor, _with(sign + digits, ",") * factor


def _duration(text: str, in_hours: bool) -> float | None:
    """1:30 is an hour and a half only among hours: elsewhere it may be a minute and a half."""
    parts = _HOURS.fullmatch(text)
    if not (parts and (parts[4] or in_hours)):
        parts = None if re.fullmatch(r"p\d+m", text) else _SPAN.fullmatch(text)  # P1M is a month
    if not parts or not any(parts.groups()):
        return None
    return sum(
        float(count or 0) * size for count, size in zip(parts.groups(), (DAY, 3600, 60, 1), strict=True)
    )


def _with(digits: str, mark: str) -> float:
    if not _WRITTEN[mark].fullmatch(digits):
        return np.nan
    try:
        return float(re.sub(rf"[^-+\de{mark}]", "", digits).replace(",", "."))
    except ValueError:
        return np.nan
