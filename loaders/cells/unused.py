"""Whether a column that no planner reads looks like a rule, and the --column that would read it rightly."""

import re
from collections.abc import Mapping

import numpy as np

from planner.loaders.cells import calendars, numbers, quantities
from planner.loaders.cells import columns as readers
from planner.loaders.faults import plain, quoted
from planner.loaders.headers import vocabulary
from planner.loaders.headers.matching import Glossary, Matched, Meaning, shown
from planner.loaders.read.sheet import Cells
from planner.loaders.spec import Cell, Column, Hints


def _any_word(words: str, more: str = "") -> re.Pattern[str]:
    return re.compile(rf"\b({'|'.join(words.split())})\b{more}")


_NO_PART = "looks like a rule, but plays no part in planning"
_RULE = _any_word(
    "times? days? weekdays? dates? due deadlines? windows? slots? hours? hrs opens? opening close[sd]? "
    r"closing earliest latest before after until starts? ends? finish shifts? breaks? lunch cut\s?off "
    "minutes? mins? duration weights? mass kgs? lbs? oz tonnes? tons? volume litres? liters? cbm sizes? "
    "length width height depth pallets? capacity loads? payload max maximum minimum limits? "
    "max(height|weight|width|length) skills? requires? required requirements? needs? must only allowed "
    "forbidden banned restrictions? licen[cs]e priority urgent temp temperature chilled frozen fridge "
    "refrigerated hazardous hazmat adr lift wheelchair trays crates boxes passengers seats quantity qty per "
    "zeit gewicht uhrzeit frist",
    "|时间|重量|体积|限|技能",
)
# These record what has happened, or are for people to read.
_RECORD = _any_word(
    "created updated modified entered booked ordered placed invoiced? paid payment birth joined since "
    "phone tel mobile email notes? comments? remarks? instructions? message name address plate ref id",
    "|order (date|time)|unit price",
)
_TIME = r"(?i)^\D{0,8}\d{1,2}(:\d\d| ?[ap]\.?m)"
_DAY = r"(mon|tue|wed|thu|fri|sat|sun)\pL*"
_RULE_CELLS = (
    rf"{_TIME}|^{_DAY}([-–,;/& ]+{_DAY})*$|^[\d.,]+ ?(kg|lbs?|t|m3|min|mins|minutes|h|hrs|hours|km|°c)$"
)
_OTHER_UNITS = "oz ounces st stone tons ton ft feet cm mm inches yards yd gal gallons days weeks cu cuft"
_PICKUP, _BY = r"pick\s?up collect\w*", "by latest until deadline"
# Words that suggest some of our columns, unless the header has one of the others. The likeliest come first.
_SUGGESTED = (
    (rf"({_PICKUP.replace(' ', '|')}).*(window|slot|between)", "", "pickup_windows"),
    (rf"({_PICKUP.replace(' ', '|')}).*({_BY.replace(' ', '|')})", "", "pickup_by"),
    (f"ready available {_PICKUP}", _BY, "ready placed"),
    ("windows? slot hours open between", f"{_PICKUP} closed not? except lunch break", "windows"),
    (r"not\s(before|earlier) earliest (?<!not\s)after", _PICKUP, "earliest"),
    (
        r"due deadline latest by promised not\safter no\slater (?<!not\s)before",
        _PICKUP,
        "latest due arrive_by",
    ),
    ("starts? begins?", "lunch break", "starts"),
    (r"ends? finish\w* until", "lunch break", "ends"),
    ("weekdays? days runs", "not? closed except off", "days"),
    (r"(max\w*|longest|limit).*(ride|board|transit)", "", "max_ride_seconds"),
    (
        r"service unload\w* site stop install\w* assembly duration",
        r"max\w* limit ride trip",
        "dropoff_seconds",
    ),
    ("weight mass gewicht kgs? lbs?", r"per each unit max\w* limit axle", "size_kg weight_kg"),
    (r"payload load carr\w+ capacity", "per axle empty tare gross kerb time", "capacity_kg"),
    ("volume cbm litres? liters?", "per each unit fuel tank", "size_m3 capacity_m3"),
    ("skills? requires? requirements? needs? equipment qualifications?", "not?", "skills"),
)


def judge(
    glossary: Glossary, matched: Matched, ours: Mapping[str, tuple[str, Cells]], header: str, cells: Cells
) -> tuple[str | None, bool]:
    """Any warning, and whether it looks like a rule. `ours` are the columns that are read."""
    meaning, filled = glossary.meaning(header), cells.filled().any()
    rival = meaning if meaning and meaning.column.since and meaning.column.name in ours else None
    name = _suggested(glossary, matched, header, cells) if filled and not rival else None
    like = rival or (glossary.meaning(name) if name else None)
    binds = bool(filled and like and like.column.cell not in (Cell.ID, Cell.TEXT))
    is_rule = binds or _looks_like_rule(header, cells)
    if name:
        return advised(name, header, is_rule), is_rule
    if rival and is_rule:
        return f"{_NO_PART}, since {quoted(ours[rival.column.name][0])} gives {shown(rival.column)}.", is_rule
    return f"{_NO_PART}." if is_rule else None, is_rule


def advised(name: str, header: str, is_rule: bool = True) -> str:
    kept = _NO_PART if is_rule else "is kept, but no planner reads it"
    return f"{kept}. If it is {name}, rename it or give {flag(name, header)}."


def _looks_like_rule(header: str, cells: Cells) -> bool:
    words, filled = vocabulary.spaced(header), cells.filled()
    if not filled.any() or _RECORD.search(words):
        return False
    return bool(_RULE.search(words) or cells.matches(_RULE_CELLS)[filled].mean() > 0.8)


def _suggested(glossary: Glossary, matched: Matched, header: str, cells: Cells) -> str | None:
    """Our name for the column that it seems to be, with its unit."""
    words, near = vocabulary.spaced(header), glossary.misspelt(header, matched)
    names = [
        name
        for hints, unless, names in _SUGGESTED
        if _any_word(hints).search(words) and not (unless and _any_word(unless).search(words))
        for name in names.split()
    ]
    free = {each.name: each for each in glossary.columns if each.name not in matched.found}
    likely = [free[name] for name in names if name in free and not _RECORD.search(words)]
    if (
        re.search(r"\bper\b|/", header)
        and near
        and "per" not in near.name.split("_")
        and "kmh" not in near.name
    ):
        near = None
    return next(
        filter(None, (spelling(glossary, each, header, cells) for each in [near, *likely] if each)), None
    )


def spelling(glossary: Glossary, column: Column, header: str, cells: Cells) -> str | None:
    """What to write before the = of --column, if that reads every cell, and in the header's unit."""
    words, meaning = vocabulary.spaced(header).split(), glossary.meaning(shown(column))
    name: str | None = shown(column)
    if meaning and column.cell in readers.NUMERIC and len(known := quantities.units(meaning)) > 2:
        units = [
            word
            for word in words
            if word in vocabulary.UNITS or word in known or word in _OTHER_UNITS.split()
        ]
        factor = known.get(units[-1]) if units else None
        if units and factor is None:
            return None
        if units and factor != meaning.unit:
            stem = shown(column).rpartition("_")[0]
            name = f"{stem}_{units[-1]}".lstrip("_")
            meaning = glossary.meaning(name)
            name = name if meaning and (meaning.column.name, meaning.unit) == (column.name, factor) else None
        elif not units and column.cell in (Cell.SECONDS, Cell.METRES) and cells.matches(r"^[\d.,]+$").any():
            return None
    return name if meaning and _is_readable(meaning, cells) else None


def _is_readable(meaning: Meaning, cells: Cells) -> bool:
    column = meaning.column
    if column.cell in readers.NUMERIC:
        both = numbers.parse(quantities.in_figures(cells, column), quantities.units(meaning))
        read = quantities.read_numbers(cells, meaning, both, None, told=False)
    elif column.cell in readers.TIMES:
        read = readers.read_times(cells, column, None)
        read.wrong.append(
            (~cells.matches(r"\d(?i:[:h时点]| ?[ap]\.?m)")[_first_rows(cells)], "a time of day")
        )
    elif column.cell is Cell.WINDOWS:
        read = readers.read_windows(cells, column, None)
    elif column.cell is Cell.FLAG:
        read = readers.read_flags(cells, meaning)
    elif column.cell in calendars.READERS:
        read = calendars.READERS[column.cell](cells, Hints())
    else:
        read = readers.read_texts(cells, column)
        if column.cell is Cell.TEXTS:  # a yes under "Needs fridge" is no skill
            answers = [each.casefold() in vocabulary.FLAGS for each in cells.text.to_pylist()]
            read.wrong.append((np.array(answers, bool), "names"))
    return not any((wrong & ~read.empty).any() for wrong, expected in read.wrong if "give --" not in expected)


def _first_rows(cells: Cells) -> np.ndarray:
    """For each text, a row that has it."""
    return np.unique(cells.codes, return_index=True)[1]


def flag(ours: str, header: str) -> str:
    """As it would be typed in a shell."""
    if header.isidentifier():
        return f"--column {ours}={plain(header)}"
    return f'--column {ours}="{plain(header)}"' if "'" in header else f"--column {ours}={quoted(header)}"
