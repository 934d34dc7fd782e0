"""The special formats. Each module offers `accepts(path) -> bool` and `read(path) -> Converted`.

`accepts` is asked about every file, so it is quick and imports nothing heavy. A file from a zip is given
as a real file under its own name. `read` raises InputError for a file that it cannot read. A module that
sets `NAMES_NETWORK` gives a network its file's name, whatever the suffix.
One whose files overlap or join also offers `read_together(paths, hints, others)`, which gets all of a
load's, and the names of the tables that its other files hold.
"""

from importlib import import_module
from pathlib import Path
from types import ModuleType

FORMATS: tuple[str, ...] = (
    # The name of a module in this package, on each line.
    "gtfs",
    "osm",
    "gis",
    "carp",
    "solomon",
    "vrplib",
    "lilim",
    "vroom",
)  # fmt: skip


def reader(path: Path) -> ModuleType | None:
    modules = (import_module(f"{__name__}.{name}") for name in FORMATS)
    return next((module for module in modules if module.accepts(path)), None)
