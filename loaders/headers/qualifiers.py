"""A column of the user's that changes what one of ours means: the date of a time, the unit of a number."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.loaders.headers import vocabulary
from planner.loaders.headers.vocabulary import key
from planner.loaders.read import sheet
from planner.loaders.read.sheet import Cells

_SPACE = pa.scalar(" ", sheet.TEXT)
_OF_THE_WORK = ("delivery", "job", "trip", "travel", "visit", "service", "shift", "pickup")
_UNDATED = r"^\D{0,3}\d{1,2}([:：h时点]| ?[aApP])"


def undated(times: Cells) -> bool:
    return bool(sheet.matches(times.text, _UNDATED).any())


def date_headers(others: Mapping[str, Cells]) -> list[str]:
    return [each for each in others if re.search(r"\b(date|datum)\b|日期", vocabulary.spaced(each))]


def date_of(time_header: str, others: Mapping[str, Cells], past: bool) -> str | None:
    """`Order date` goes with `Order time`, and a plain `Date` or `Delivery date` with every time of its row.

    A time that is `past`, as when an order was placed, is not on the day of the work.
    """
    stem = re.sub("time|时间", "", key(time_header))
    stems = {re.sub("date|datum|日期", "", key(each)): each for each in date_headers(others)}
    return next((stems[each] for each in (stem, "", *_OF_THE_WORK * (not past)) if each in stems), None)


def with_dates(times: Cells, dates: Cells) -> Cells:
    days = pc.replace_substring_regex(dates.text, r"[ T]0?0:00(:00)?$", "").take(dates.codes)
    clocks = times.text.take(times.codes)
    both = pc.binary_join_element_wise(days, clocks, _SPACE)
    return sheet.from_text(pc.if_else(times.matches(_UNDATED), both, clocks))


def unit_of(number_header: str, units: Mapping[str, float], others: Mapping[str, Cells]) -> str | None:
    """`Weight unit` goes with `Weight`, and a plain `Unit` if it holds only this column's kind of unit."""
    for header, cells in others.items():
        stem, count = re.subn("units?$|uom$|单位$", "", key(header))
        written = set(filter(None, map(str.casefold, cells.text.to_pylist()))) if count else set()
        belongs = stem == key(number_header) or (not stem and not _names_unit(number_header))
        if written and belongs and written <= units.keys():
            return header
    return None


def with_units(numbers: Cells, units: Cells) -> Cells:
    figures = numbers.text.take(numbers.codes)
    both = pc.binary_join_element_wise(figures, units.text.take(units.codes), _SPACE)
    cells = sheet.from_text(pc.if_else(numbers.matches(r"\d$"), both, figures))
    typed = np.zeros(len(cells.text), bool)
    typed[cells.codes] = numbers.typed[numbers.codes]
    return cells._replace(typed=typed)


def _names_unit(header: str) -> bool:
    return bool(vocabulary.UNITS.keys() & set(vocabulary.spaced(header).split()))
