"""Files appear whole or not at all: they are written aside, and moved into place once all are on the disk."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from planner.core.errors import InputError, PlannerError


class Stage(NamedTuple):
    folder: Path  # where to write
    files: list[Path]  # where they went, once the block has ended


@contextmanager
def staged(folder: Path) -> Iterator[Stage]:
    """If the block fails, `folder` is left as it was, and is not made if it was not there."""
    folder = Path(folder)
    made: list[Path] = []
    try:
        made = [each for each in (folder, *folder.parents) if not each.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        # Within the folder, because a move is atomic only on one file system.
        with tempfile.TemporaryDirectory(prefix=".planner-", dir=folder) as scratch:
            stage = Stage(Path(scratch), [])
            yield stage
            stage.files.extend(_publish(stage.folder, folder))
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"Cannot write into {folder}: it is a file, or lies within one.") from None
    except OSError as error:
        advice = "Free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "Mend that"
        raise PlannerError(
            f"Cannot write into {folder}: {error.strerror or error}. {advice}, or name another place."
        ) from None
    finally:
        with suppress(OSError):  # a folder that now holds files stays
            for each in made:
                each.rmdir()


def write_text(path: Path, text: str) -> None:
    """One UTF-8 file, whole or not at all."""
    with staged(path.parent) as stage:
        (stage.folder / path.name).write_text(text, encoding="utf-8", errors="replace")


def _publish(scratch: Path, folder: Path) -> list[Path]:
    files = sorted(scratch.iterdir())
    for file in files:
        if (folder / file.name).is_dir():
            raise InputError(f"Cannot write {folder / file.name}: a folder has that name.")
        with file.open("rb+") as stream:
            os.fsync(stream.fileno())  # some file systems only now find that they are full
    return [file.replace(folder / file.name) for file in files]
