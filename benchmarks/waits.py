"""What a person waits for: python -m benchmarks.waits

One unit is the time of importing pandas and the Neo4j driver, so that machines can be compared. A machine's
speed drifts, so the unit is measured before and after each command.
"""

import argparse
import os
import statistics
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from benchmarks.measure import DATA, table
from benchmarks.processes import Row, compiled, multiplied, server, timed
from planner import registry

LEGS = """
MATCH (:Order {network: 'double11', id: '7'})<-[:FOR]-(shipment)<-[:HAS]-(:Plan {name: 'day'})
MATCH (shipment)-[leg:LEG]->(city)
RETURN leg.from, city.id, leg.mode, leg.departs, leg.arrives ORDER BY leg.seq
"""


def unit() -> float:
    return timed("-c", "import pandas, neo4j")[0]


def wait(name: str, *words: object, times: int = 1, module: str = "planner") -> Row:
    """The median of `times` runs."""
    units, runs = [unit(), unit()], []
    for _ in range(times):
        runs.append(timed("-m", module, *words))
        units.append(unit())
    spent, megabytes = map(statistics.median, zip(*runs, strict=True))
    row = {
        "command": name,
        "seconds": spent,
        "units": spent / statistics.median(units),
        "client MB": megabytes,
    }
    print(row, file=sys.stderr)
    return row


def planner(*words: object) -> None:
    timed("-m", "planner", *words)


def _small(folder: Path, times: int) -> Iterator[Row]:
    for kind in ("couriers", "parcels"):
        yield wait(f"load {kind}", "load", folder / kind, "--replace", times=times)
        yield wait(f"plan {kind}", "plan", kind, "--network", kind, "--name", kind, "--replace", times=times)
    yield wait("query", "query", "MATCH (n:Order) RETURN count(n)", times=times)
    yield wait("explain", "explain", "parcels", 1, times=times)
    yield wait("report", "report", "parcels", "--to", folder / "small.html", times=times)


def starters() -> Iterator[Row]:
    """Twice, as a new server is slower until Java has optimised its code."""
    with server() as folder:
        for kind in ("couriers", "parcels"):
            planner("init", kind, folder / kind)
        yield from _small(folder, times=3)
        yield from _again(_small(folder, times=7))


def _again(rows: Iterator[Row]) -> Iterator[Row]:
    return (row | {"command": f"{row['command']}, again"} for row in rows)


def _day(folder: Path, times: int = 1) -> Iterator[Row]:
    yield wait("plan parcels", "plan", "parcels", "--name", "day")
    yield wait("query of one order's legs", "query", LEGS, times=times)
    yield wait("explain", "explain", "day", 7, times=times)
    yield wait("check", "check", "day", times=times)
    yield wait("export", "export", "day", "--to", folder / "out", times=times)
    yield wait("report", "report", "day", "--to", folder / "large.html", times=times)
    yield wait("plans delete", "plans", "delete", "day", "--yes")


def double11() -> Iterator[Row]:
    with server() as folder:
        yield wait("load", "load", DATA / "double11")
        yield from _day(folder)
        yield from _again(_day(folder, times=3))
        yield wait("networks delete", "networks", "delete", "double11", "--yes")
    with server():
        yield wait("load by a plain script", DATA / "double11", module="benchmarks.plain_load")


def tenfold() -> Iterator[Row]:
    with server() as folder:
        yield wait("load", "load", multiplied(10, folder))
        yield from _day(folder)


@contextmanager
def _nothing_compiled() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
        yield


def first() -> Iterator[Row]:
    """The demo also starts a new server. Neo4j has been downloaded."""
    with server(running=False) as folder:
        with _nothing_compiled():
            yield wait("demo", "demo", "--to", folder / "reports")
        for kind in registry.kinds():
            planner("init", kind, folder / kind)
            planner("load", folder / kind)
            with _nothing_compiled():
                yield wait(f"plan {kind}", "plan", kind, "--network", kind)


def main() -> None:
    parts = {part.__name__: part for part in (starters, double11, first, tenfold)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}. Default: all but the last")
    chosen = parser.parse_args().parts or list(parts)[:-1]
    compiled()
    timed("-m", "tests.warm")
    table([{"part": name} | row for name in chosen for row in parts[name]()])


if __name__ == "__main__":
    main()
