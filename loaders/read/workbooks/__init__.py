"""xlsx, xls and ods workbooks. Each format is read into grids, and a grid into the sheet its owner sees."""

import zipfile
import zlib
from pathlib import Path

from planner.loaders import limits
from planner.loaders.faults import Unreadable, plain
from planner.loaders.read.sheet import Sheet
from planner.loaders.read.workbooks import ods, seen, xls, xlsx
from planner.loaders.read.workbooks.grid import Grid

ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)


def read(path: Path, place: str) -> list[Sheet]:
    try:
        grids = _grids(path)
    except (Unreadable, MemoryError):
        raise
    except BaseException as error:
        # The libraries meet a damaged file with errors of any class, and a panic in Rust is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise Unreadable(
            f"it is not a whole workbook ({plain(str(error) or type(error).__name__)})."
        ) from None
    return seen.sheets(grids, place, path.stem)


def _grids(path: Path) -> list[Grid]:
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return xls.read(path)
    with zipfile.ZipFile(path) as archive:
        if sum(each.file_size for each in archive.infolist()) > limits.WORKBOOK_BYTES:
            most = limits.size(limits.WORKBOOK_BYTES)
            raise Unreadable(f"it unzips to over {most}, the limit for a workbook. Save it as CSV.")
        if "xl/workbook.bin" in archive.namelist():
            raise Unreadable("it is a binary workbook (xlsb). Save it as xlsx.")
        return ods.read(archive) if "content.xml" in archive.namelist() else xlsx.read(path, archive)
