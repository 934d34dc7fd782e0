"""Neo4j's jars: downloaded once into the user's cache, each verified, and shared by every home."""

import hashlib
import logging
import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import platformdirs

from planner.core.errors import PlannerError
from planner.core.progress import Progress
from planner.graph.server.files import locked

VERSION = "5.26.30"
BROWSER = "5.24.0"
LIST = Path(__file__).with_name("jars.txt")
_TRIES = 3


class Jar(NamedTuple):
    group: str
    artifact: str
    version: str
    classifier: str
    size: int
    sha256: str

    @property
    def name(self) -> str:
        return "-".join(filter(None, (self.group, self.artifact, self.version, self.classifier))) + ".jar"


def pinned() -> list[Jar]:
    rows = [re.split("[: ]", line) for line in LIST.read_text().splitlines()]
    return [Jar(g, a, v, classifier, int(size), digest) for g, a, v, classifier, size, digest in rows]


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def cache() -> Path:
    return Path(os.environ.get("PLANNER_CACHE") or platformdirs.user_cache_dir("planner")).absolute()


def ensure(progress: Progress) -> Path:
    """The folder of jars. It appears by one rename, and an interrupted download goes on where it stopped."""
    folder, jars = cache() / f"neo4j-{VERSION}", pinned()
    if _whole(folder, jars):
        return folder
    with locked(cache() / "download.lock", progress, "another command to download Neo4j"):
        if _whole(folder, jars):
            return folder
        partial, scratch = cache() / f"{folder.name}.partial", cache() / "scratch"
        shutil.rmtree(scratch, ignore_errors=True)
        if folder.exists():
            shutil.rmtree(partial, ignore_errors=True)
            folder.rename(partial)
        partial.mkdir(exist_ok=True)
        total = sum(jar.size for jar in jars)
        pool = ThreadPoolExecutor(8)
        try:
            with progress.task(f"Downloading Neo4j {VERSION} ({total / 1e6:.0f} MB, once)", total) as advance:
                for size in pool.map(lambda jar: _fetch(jar, partial, scratch), jars):
                    advance(size)
        finally:
            pool.shutdown(cancel_futures=True)
            shutil.rmtree(scratch, ignore_errors=True)
        partial.rename(folder)
    return folder


def _whole(folder: Path, jars: list[Jar]) -> bool:
    try:
        return all((folder / jar.name).stat().st_size == jar.size for jar in jars)
    except OSError:
        return False


def _fetch(jar: Jar, folder: Path, scratch: Path) -> int:
    from jgo.maven import MavenContext

    target = folder / jar.name
    if target.exists() and sha256(target) == jar.sha256:
        return jar.size
    logging.getLogger("jgo").setLevel(logging.CRITICAL)
    mirror = os.environ.get("PLANNER_MAVEN_MIRROR", "").rstrip("/")
    cause = ""
    for attempt in range(_TRIES):
        # jgo writes in place and trusts what it finds, so each attempt has a folder of its own.
        maven = MavenContext(
            repo_cache=scratch / str(attempt), remote_repos={"mirror": mirror} if mirror else None, timeout=30
        )
        component = maven.project(jar.group, jar.artifact).at_version(jar.version)
        try:
            fetched = component.artifact(classifier=jar.classifier).resolve()
        except (OSError, RuntimeError) as error:
            cause = re.sub(r"//[^/@\s]*@", "//", str(error))  # a mirror's address may hold a password
            continue
        if sha256(fetched) == jar.sha256:
            fetched.replace(target)
            return jar.size
        cause = "its checksum is not the expected one"
    raise PlannerError(
        f"Neo4j could not be downloaded: {jar.name}: {cause}\n"
        f"Check the connection and the free space in {cache()}, then run the command again: it resumes. "
        "Or set PLANNER_MAVEN_MIRROR to a Maven mirror, or NEO4J_URI to a server that you have."
    )
