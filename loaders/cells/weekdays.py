"""Days of the week as timetables write them. A day is its ISO number, from 1 for Monday to 7 for Sunday."""

import re
from collections.abc import Iterable

from planner.loaders.cells.values import fold

ALL = (1, 2, 3, 4, 5, 6, 7)
NAMES = (
    "mon monday mo montag 周一 星期一",
    "tue tuesday tu tues di dienstag 周二 星期二",
    "wed wednesday we weds mi mittwoch 周三 星期三",
    "thu thursday th thur thurs do donnerstag 周四 星期四",
    "fri friday fr freitag 周五 星期五",
    "sat saturday sa samstag sonnabend 周六 星期六",
    "sun sunday su so sonntag 周日 周天 星期日 星期天",
)
_DAYS = {name: day for day, names in enumerate(NAMES, 1) for name in names.split()}
_DAYS |= {f"{name}s": day for name, day in _DAYS.items() if name.endswith(("day", "tag"))}
_DAYS |= {"m": 1, "w": 3, "f": 5} | {str(day): day for day in ALL}
_SETS = {
    **dict.fromkeys(("daily", "everyday", "all", "täglich", "taeglich", "tgl", "每天", "每日", "天天"), ALL),
    **dict.fromkeys(("weekdays", "weekday", "workdays", "wochentags", "工作日", "平日"), ALL[:5]),
    **dict.fromkeys(("werktags", "werktage"), ALL[:6]),  # German timetables count Saturday as a working day
    **dict.fromkeys(("weekends", "weekend", "wochenende", "wochenends", "周末", "双休日"), ALL[5:]),
}
_NEVER = ("never", "none", "nie", "停运")
_PHRASES = (
    (r"(every|all|each) days?|jeden tag", "daily"),
    (r"(week|work|working|business) days", "weekdays"),
    (r"(?:每|逢)?(?:周|星期|礼拜)(?=[一二三四五六日天1-7])", " "),
    (r"\b(only|nur|on|am|every|and|und)\b|[和及与]", " "),
    (r"\b(to|through|thru|bis)\b|[–—~〜至到]", "-"),
)
_CHINESE = str.maketrans("一二三四五六日天", "12345677")
_EXCEPT = r"\b(?:except|not|ausser|nicht)\b|^x(?=\d)"
_LONGEST = 200


def parse(text: str) -> list[int] | None:
    """None if it cannot be read."""
    text = fold(text[: _LONGEST + 1])
    if len(text) > _LONGEST:
        return None
    if text in _NEVER:
        return []
    if (marked := _by_position(text)) is not None:
        return marked
    for pattern, plain in _PHRASES:
        text = re.sub(pattern, plain, text)
    kept, *dropped = re.split(_EXCEPT, text)
    if not dropped:
        return _listed(kept)
    days, others = _listed(kept) if kept.strip() else list(ALL), _listed(dropped[0])
    if days is None or others is None or dropped[1:]:
        return None
    return [day for day in days if day not in others]


def spell(days: Iterable[int]) -> str:
    return ", ".join(NAMES[day - 1][:3].title() for day in days) or "no day"


def _by_position(text: str) -> list[int] | None:
    """Seven signs, one for each day: `1111100`, `1.3.5..`, `MTWTF--`."""
    if len(text) != len(ALL):
        return None
    for signs in ("1234567", "1111111", "mtwtfss", "mdmdfss", "xxxxxxx", "yyyyyyy"):
        if all(given == sign or given in ".-_0n" for given, sign in zip(text, signs, strict=True)):
            return [day for day, given, sign in zip(ALL, text, signs, strict=True) if given == sign]
    return None


def _listed(text: str) -> list[int] | None:
    """Days, ranges and named sets, with any separator between them."""
    text = re.sub(r"\.? *- *", "-", text)
    days: set[int] = set()
    for word in re.findall(r"[^ ,;/+&.|、_()]+", text):
        if word in _SETS:
            days.update(_SETS[word])
            continue
        ends = word.translate(_CHINESE).split("-")
        if len(ends) == 2 and all(end in _DAYS for end in ends):
            first, last = (_DAYS[end] for end in ends)
            days.update((first - 1 + step) % 7 + 1 for step in range((last - first) % 7 + 1))
        elif len(ends) != 2 and (found := _run_together("".join(ends))):
            days.update(found)
        else:
            return None
    return sorted(days) or None


def _run_together(word: str) -> list[int]:
    """As `135` or `MoWeFr`. No day comes twice, which keeps other numbers and words out."""
    names = re.findall("|".join(sorted(_DAYS, key=len, reverse=True)), word)
    days = [_DAYS[name] for name in names]
    return days if "".join(names) == word and len(set(days)) == len(days) else []
