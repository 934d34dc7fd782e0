"""From the paths that a user names to the files in them, and from a file to its sheets."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from planner.core.progress import Progress
from planner.loaders import formats, limits
from planner.loaders.faults import Unreadable, listed, plain
from planner.loaders.formats import gis
from planner.loaders.read import delimited, records, workbooks
from planner.loaders.read.sheet import Sheet
from planner.loaders.spec import Converted

KINDS = "CSV, TSV, xlsx, xls, ods, Parquet or JSON"
_JSON = (".json", ".jsonl", ".ndjson")
_TABLES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".pq", *_JSON)
_TEXT = (".txt", ".dat", "")  # tables now and then, but more often not


class File(NamedTuple):
    path: Path
    place: str
    named: bool  # by the user, who then expects it to be a table

    @property
    def is_table(self) -> bool:
        return self.path.suffix.lower() in _TABLES


def find(path: Path, scratch: Path, progress: Progress) -> list[File]:
    """Zips are unpacked under `scratch`."""
    if not path.exists():
        near = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        close = get_close_matches(path.name, near, 1)
        hint = f" Did you mean {plain(str(path.with_name(close[0])), 200)}?" if close else ""
        raise Unreadable(f"there is no such file or folder.{hint}")
    place = plain(str(path), 200)
    if path.is_file() and path.suffix.lower() == ".zip":
        path = _unzip(path, scratch)
    if not path.is_dir():
        return [File(path, place, True)]
    passed: list[str] = []
    files = list(_walk(path, place.rstrip("/") + "/", passed))
    if passed:
        names = passed[:10] + [f"{len(passed) - 10:,} more"] * (len(passed) > 10)
        progress.warn(f"Passed over, as they are not tables: {listed(names)}.")
    if not files:
        raise Unreadable(f"it holds no {KINDS} file.")
    return files


def _walk(folder: Path, prefix: str, passed: list[str]) -> Iterator[File]:
    """Inner folders count only where the outer one has no tables: beside tables, they are seldom input."""
    entries = sorted(folder.iterdir(), key=_in_order)
    if len(entries) > limits.FILES:
        raise Unreadable(f"it holds over {limits.FILES:,} files, which is the limit.")
    seen = [each for each in entries if not each.name.startswith((".", "~$", "__MACOSX"))]
    files = {each for each in seen if each.is_file()}
    tables = {each for each in files if each.suffix.lower() in _TABLES or formats.reader(each)}
    for each in entries:
        place = prefix + plain(each.name)
        if each in tables or (each in files and each.suffix.lower() in _TEXT):
            yield File(each, place, False)
        elif not tables and each in seen and each.is_dir() and not each.is_symlink():
            yield from _walk(each, place + "/", passed)
        elif not (each.suffix.lower() in gis.SIDECARS and each.with_suffix(".shp") in tables):
            passed.append(place + "/" * each.is_dir())


def _in_order(path: Path) -> list[str]:
    """Rows without ids are counted through the files, so part 2 must come before part 10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.stem.casefold()), path.name]


def _unzip(path: Path, scratch: Path) -> Path:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    try:
        with zipfile.ZipFile(path) as archive:
            members = [each for each in archive.infolist() if not each.is_dir()]
            if len(members) > limits.FILES:
                raise Unreadable(f"it holds over {limits.FILES:,} files, which is the limit.")
            if sum(each.file_size for each in members) > limits.UNZIPPED_BYTES:
                raise Unreadable(f"it unzips to over {limits.size(limits.UNZIPPED_BYTES)}, the limit.")
            for member in members:
                _extract(archive, member, folder)
    except workbooks.ZIP_ERRORS as error:
        raise Unreadable(f"it is not a whole zip file ({plain(str(error))}).") from None
    return folder


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, folder: Path) -> None:
    name = member.filename
    if member.flag_bits & 1:
        raise Unreadable("it is locked by a password. Unzip it first.")
    if member.file_size > limits.FILE_BYTES:
        raise Unreadable(f"its {plain(name)} is over {limits.size(limits.FILE_BYTES)}, the limit for a file.")
    if not member.flag_bits & 0x800:  # macOS and Chinese Windows do not mark how they encode a name
        for code_page in ("gbk", "utf-8"):
            with suppress(UnicodeError):
                name = member.filename.encode("cp437").decode(code_page)
    # No name may lead out of the folder.
    steps = name.replace("\\", "/").replace(":", "_").split("/")
    target = folder.joinpath(*(step for step in steps if step.strip(". ")))
    if target.exists():
        raise Unreadable(f"it holds {plain(name)} twice.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(member) as source, target.open("wb") as copy:
        shutil.copyfileobj(source, copy)


def joint_format(file: File) -> ModuleType | None:
    """Its format, if it is read together with the others of that format. `read` reports a file's faults."""
    with suppress(OSError):
        if file.path.is_file() and file.path.stat().st_size <= limits.FILE_BYTES:
            return special if hasattr(special := formats.reader(file.path), "read_together") else None
    return None


def read(file: File, code_page: str | None) -> list[Sheet] | Converted:
    """The content decides the format, as exports often bear the wrong suffix."""
    path, place, suffix = file.path, file.place, file.path.suffix.lower()
    if not path.is_file():
        raise Unreadable("it is neither a file nor a folder.")
    if path.stat().st_size > limits.FILE_BYTES:
        raise Unreadable(f"it is over {limits.size(limits.FILE_BYTES)}, the limit for a file. Split it.")
    if special := formats.reader(path):
        return special.read(path)
    if suffix not in _TABLES + _TEXT:
        raise Unreadable(f"a {plain(suffix)} file cannot be loaded. Save it as {KINDS}.")
    with path.open("rb") as stream:
        magic = stream.read(4)
    if not magic:
        return []
    if magic in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return list(map(delimited.split_again, workbooks.read(path, place)))
    if magic == b"PAR1" or suffix in (".parquet", ".pq"):
        return records.read_parquet(path, place)
    if suffix in _JSON:
        return records.read_json(path, place, code_page)
    return list(map(delimited.split_again, delimited.read(path, place, code_page)))
