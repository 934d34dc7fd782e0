"""Bytes to text. A file that does not mark its encoding is read only where one reading is plausible."""

import codecs
import re
import unicodedata
from typing import NamedTuple

from planner.loaders.faults import Unreadable, listed, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "gb18030", "cp1250", "cp1251", "cp932", "cp949", "cp950"]
_CODE_PAGES += ["cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "mac_roman", "cp850"]
_FOREIGN = re.compile(rb"[\x80-\xff]")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_SAMPLE = 200_000


class Decoded(NamedTuple):
    utf8: bytes
    faults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def decode(data: bytes, code_page: str | None) -> Decoded:
    """`code_page` is for the files that are not Unicode, so that one folder may hold both kinds."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if marked:
        return _as(data, marked)
    if data.isascii():
        return Decoded(data)
    try:
        data.decode()
        return Decoded(data)
    except UnicodeDecodeError:
        return _as(data, code_page) if code_page else _legacy(data)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) * 8 < len(data[:2000]) or not data:
        return None
    if min(even, odd) * 4 > max(even, odd):
        raise Unreadable("it is not text, nor any other format that can be loaded.")
    return "utf-16-le" if odd > even else "utf-16-be"


def _as(data: bytes, name: str) -> Decoded:
    try:
        return Decoded(data.decode(name).encode().removeprefix(codecs.BOM_UTF8))
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(name, "replace").count("\n") + 1
        fault = (
            f"line {line} has the byte 0x{data[error.start]:02X}, which is no {name} text. "
            "Retype that line, or name the file's encoding with --encoding."
        )
        return Decoded(data.decode(name, "replace").encode().removeprefix(codecs.BOM_UTF8), (fault,))


def _legacy(data: bytes) -> Decoded:
    first = _FOREIGN.search(data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    lines = data[start : start + _SAMPLE].splitlines()[: -1 if len(data) > start + _SAMPLE else None]
    sample = b"\n".join(line for line in lines if not line.isascii()) or data[start : start + _SAMPLE]
    plausible = [name for name, test in (("gb18030", _chinese), ("cp1252", _western)) if test(sample)]
    if not plausible and 2 * len(_FOREIGN.findall(_UTF8_LETTER.sub(b"", sample))) < len(
        _FOREIGN.findall(sample)
    ):
        return _as(data, "utf-8")  # UTF-8 but for a few stray bytes, which this names
    name = plausible[0] if len(plausible) == 1 else _detected(sample)
    if name:
        warning = (
            f"it is not UTF-8, and was read as {name}, which gives {_example(sample, name)}. "
            "If that is wrong, name its encoding with --encoding."
        )
        return _as(data, name)._replace(warnings=(warning,))
    readings = {_example(sample, name): name for name in reversed(_CODE_PAGES[:7]) if _reads(sample, name)}
    offers = [f"--encoding {name} if it says {example}" for example, name in reversed(readings.items())]
    line = data.count(b"\n", 0, start) + 1
    fault = (
        f"line {line} is not UTF-8, and its encoding cannot be told. "
        f"Save it as UTF-8, or give {listed(offers or ['--encoding'], 'or')}."
    )
    return Decoded(data.decode("latin-1").encode(), (fault,))


def _reads(sample: bytes, name: str) -> str:
    try:
        return sample.decode(name)
    except UnicodeDecodeError:
        return ""


def _chinese(sample: bytes) -> bool:
    """Nearly all are everyday characters, as other code pages misread as GBK seldom are."""
    text = _reads(sample, "gb18030")
    pairs = [each.encode("gb18030") for each in text if not each.isascii()]
    everyday = [
        pair for pair in pairs if pair[1] > 0xA0 and (0xB0 <= pair[0] <= 0xD7 or pair[0] in b"\xa1\xa3")
    ]
    hangul_only = len(set(pairs)) >= 8 and all(0xB0 <= pair[0] <= 0xC8 for pair in pairs)
    # Names of places are rich in rarer characters, and so is an alphabet misread, but that has regular case.
    rare_names = all(min(pair) > 0xA0 for pair in pairs) and re.search("[а-я][А-Я]", _reads(sample, "cp1251"))
    enough = len(everyday) > (0.4 if rare_names else 0.7) * len(pairs)
    return enough and not hangul_only and not re.search("[a-z][^\0-\x7f][a-z]", text)


def _western(sample: bytes) -> bool:
    """Accents come one or two at a time, in words whose case is regular, and no sign lies inside a word."""
    text = _reads(sample, "cp1252")
    for run in re.finditer("[^\0-\x7f]+", text):
        before, after = text[run.start() - 1 : run.start()], text[run.end() : run.end() + 1]
        signs = [each for each in run[0] if unicodedata.category(each) not in ("Ll", "Lu")]
        if len(run[0]) > 3 or any(each not in "\xa0’‘“”„–—…€£¥°ºª²«»·×¿¡©®™½§´•" for each in signs):
            return False
        if len(run[0]) - len(signs) > 1 and not (before.isalpha() or after.isalpha()):
            return False
        if any(each in "€£¥©®½§¿¡" for each in signs) and (len(signs) < len(run[0]) or after.isalpha()):
            return False
        if before.islower() and run[0][0].isupper():
            return False
    return bool(text)


def _detected(sample: bytes) -> str | None:
    """The detector is believed only where it has enough text, and finds a language in it."""
    if len(_FOREIGN.findall(sample)) < 60:
        return None
    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(re.findall(rb"[@-z]*[\x80-\xff][@-\xff]*", sample)))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best and best.chaos < 0.05 and best.coherence > 0.3 else None


def _example(sample: bytes, name: str) -> str:
    word = re.search('[^,;\t|"\n]{0,20}[^\0-\x7f][^,;\t|"\n]{0,20}', sample.decode(name, "replace"))
    return quoted(word[0] if word else "")
