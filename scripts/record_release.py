"""Record what a release offers and stores, for the tests in tests/promises to hold later code to.

    python scripts/record_release.py COMMIT

The commit's own code runs on a Neo4j of its own, and takes a few minutes to compile. It follows the
scenario.toml and input/ in tests/promises/releases/COMMIT. Where there are none, those of the nearest
earlier release are copied: add to them what the new release brought, and run this again.
"""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RELEASES = ROOT / "tests" / "promises" / "releases"


def git(*words: str) -> bytes:
    done = subprocess.run(["git", "-C", ROOT, *words], capture_output=True)
    if done.returncode:
        sys.exit(f"git {' '.join(words)} failed: {done.stderr.decode().strip()}")
    return done.stdout


def inherit_scenario(name: str) -> None:
    history = git("rev-list", name).decode().split()
    earlier = next((RELEASES / each[:7] for each in history[1:] if (RELEASES / each[:7]).is_dir()), None)
    if earlier is None:
        sys.exit(f"No earlier release is on record, so write {RELEASES / name / 'scenario.toml'} first.")
    shutil.copytree(earlier / "input", RELEASES / name / "input")
    shutil.copy(earlier / "scenario.toml", RELEASES / name)


def record(name: str) -> int:
    with tempfile.TemporaryDirectory(prefix="planner-release-") as scratch:
        tree = Path(scratch, "tree")
        with tarfile.open(fileobj=io.BytesIO(git("archive", name))) as archive:
            archive.extractall(tree, filter="data")
        # Python looks in the working folder first: `planner` is then the release's, and `tests` is ours.
        shutil.rmtree(tree / "tests")
        environment = {key: value for key, value in os.environ.items() if not key.startswith("NEO4J_")}
        environment |= {"PYTHONPATH": str(ROOT), "PLANNER_HOME": str(Path(scratch, "home"))}
        command = [sys.executable, "-m", "tests.promises.record", name]
        return subprocess.run(command, cwd=tree, env=environment).returncode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("commit", help="A commit, tag or branch.")
    name = git("rev-parse", "--verify", f"{parser.parse_args().commit}^{{commit}}").decode()[:7]
    if not (RELEASES / name).exists():
        inherit_scenario(name)
    if code := record(name):
        sys.exit(code)
    print(f"Recorded {RELEASES / name}.")


if __name__ == "__main__":
    main()
