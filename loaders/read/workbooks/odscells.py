"""The value of one cell of an OpenDocument spreadsheet, and how it is shown."""

import math
import re
from datetime import date, datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element

from planner.loaders import limits
from planner.loaders.read.looks import PLAIN, Look
from planner.loaders.read.workbooks import codes
from planner.loaders.read.workbooks.grid import UNCOMPUTED, day_zero, error

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ERROR = re.compile(r"#[A-Z][A-Z/0]*[!?]?|Err:\d+")
_SPAN = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[AP]M)?")


def read(cell: Element) -> tuple[Any, Look]:
    kind, formula = cell.get(f"{OFFICE}value-type"), f"{TABLE}formula" in cell.attrib
    lines = [_text(each) for each in cell if each.tag == f"{TEXT}p"]
    shown = "\n".join(lines)
    saved = cell.get(f"{OFFICE}string-value")
    if cell.get(_CALC_TYPE) == "error" or (formula and not saved and _ERROR.fullmatch(shown)):
        return error(shown), PLAIN
    # LibreOffice, which marks its cells with a type of its own, always writes what they show.
    blank = Look(blank=True) if not shown and _CALC_TYPE in cell.attrib else None
    if kind in ("float", "percentage", "currency") and (written := cell.get(f"{OFFICE}value")):
        value = float(written)
        telling = kind != "currency" and shown != written and math.isfinite(value) and len(shown) < 100
        return value, blank or (codes.look_of_shown(shown, value) if telling else PLAIN)
    if kind == "date" and (written := cell.get(f"{OFFICE}date-value")):
        return _date(written), blank or Look(clock=bool(_CLOCK.fullmatch(shown)))
    if kind == "time" and (written := cell.get(f"{OFFICE}time-value")):
        return _span(written), blank or Look(clock=bool(_CLOCK.fullmatch(shown)))
    if kind == "boolean":
        return cell.get(f"{OFFICE}boolean-value") in ("true", "1"), PLAIN
    if formula and not lines and saved is None:
        return UNCOMPUTED, PLAIN
    return saved or shown, (saved and blank) or PLAIN


def _text(element: Element) -> str:
    pieces = [element.text or ""]
    for each in element:
        if each.tag == f"{TEXT}s":
            pieces.append(" " * min(int(each.get(f"{TEXT}c", 1)), limits.ID_LENGTH))
        elif each.tag in (f"{TEXT}tab", f"{TEXT}line-break"):
            pieces.append("\t" if each.tag == f"{TEXT}tab" else "\n")
        elif each.tag.startswith(TEXT):
            pieces.append(_text(each))
        pieces.append(each.tail or "")
    return "".join(pieces)


def _date(written: str) -> date | timedelta | str:
    try:
        moment = datetime.fromisoformat(written)
    except ValueError:
        return written
    if moment.year <= 1900:
        return moment.replace(tzinfo=None) - day_zero(False)
    return moment if "T" in written else moment.date()


def _span(written: str) -> timedelta | str:
    if not (parts := _SPAN.fullmatch(written)):
        return written
    days, hours, minutes, seconds = (float(each or 0) for each in parts.groups()[1:])
    return timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if parts[1] else 1)
