"""Excel's number format codes, as `00000` or `#,##0.0 "kg"`, and the same read back from a shown number."""

import re
from functools import lru_cache

from planner.loaders.cells.numbers import CURRENCY
from planner.loaders.read.looks import DIGIT, PLAIN, Look

BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys((18, 19, 20, 21, 32, 33, 45, 47), "h:mm")
ELAPSED = r"\[(h+|m+|s+)\]"

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|e[-+]|.', re.I | re.S)
_PLACES = ("0", "#", "?", "general")
_SAYS_NOTHING = re.compile(rf"(?i)[-+()\s]*({CURRENCY})?[-+()\s]*")
_SHOWN = re.compile(r"(\D*)(\d+(?:[.,'’\s]\d+)*)(\D*)")


@lru_cache(4096)
def look(code: str) -> Look:
    """By its first section, which is for positive numbers."""
    tokens = _TOKEN.findall(code[:255])
    first = tokens[: tokens.index(";")] if ";" in tokens else tokens
    signs = [each.lower() for each in first]
    if tokens and set(tokens) <= {";", '""'}:
        return Look(blank=True)
    if any(re.fullmatch(rf"{ELAPSED}|[dy@]|e[-+]", each) for each in signs):
        return PLAIN
    if {"h", "s"} & set(signs):
        return Look(clock=True)
    conditional = any(re.match(r"\[[<>=]", each) for each in signs)  # its sections may differ in unit
    if {"m", "/"} & set(signs) or not set(_PLACES) & set(signs) or conditional:
        return PLAIN
    picture, zeros, power, decimals = "", 0, 0, False
    for at, (token, sign) in enumerate(zip(first, signs, strict=True)):
        if sign in _PLACES:
            picture += DIGIT * (not decimals or DIGIT not in picture)
            zeros += sign == "0" and not decimals
        elif sign == ".":
            decimals = True
        elif sign == ",":
            power -= 3 * (DIGIT in picture and not set(_PLACES) & set(signs[at:]))
        elif sign[0] not in "[_*":
            picture += token.strip('"') if sign[0] == '"' else token[-1]
            power += 2 * (sign == "%")
    return _if_telling(Look(picture, zeros, power)) if DIGIT in picture else PLAIN


def look_of_shown(text: str, value: float) -> Look:
    """An ods file holds each number as it is shown, too."""
    whole = str(int(abs(value))) if value.is_integer() else None
    digits = re.sub(r"\D", "", text)
    if whole and digits.lstrip("0") == whole.lstrip("0") and re.search(r"\d[-:]\d", text):
        return Look(re.sub(r"\d", DIGIT, text.lstrip("-")), len(digits))
    if not (parts := _SHOWN.fullmatch(text)):
        return PLAIN
    before, figures, after = parts.groups()
    before = re.sub("[-−]", "", before, count=1) if value < 0 else before
    zeros = len(figures) if re.fullmatch(r"0\d+", figures) else 0
    power = 2 * ("%" in after + before)
    if value and not power:
        power = _thousands(figures, abs(value))
    return _if_telling(Look(before + DIGIT + after, zeros, power))


def _thousands(figures: str, value: float) -> int:
    """The power of ten that makes `value` round to `figures`, whose last mark may be the decimal mark."""
    digits = float(re.sub(r"\D", "", figures))
    last = re.search(r"[.,](\d+)$", figures)
    steps = (1.0, 10.0 ** -len(last[1][:30])) if last else (1.0,)
    fits = (
        at for at in (0, -3, -6) for step in steps if abs(value * 10.0**at - digits * step) <= step * 0.51
    )
    return next(fits, 0)


def _if_telling(found: Look) -> Look:
    """Grouping, a sign and a currency add nothing to a number."""
    hyphened = f"{DIGIT}-{DIGIT}" in found.picture
    return found if found.zeros > 1 or hyphened or not _SAYS_NOTHING.fullmatch(found.words) else PLAIN
