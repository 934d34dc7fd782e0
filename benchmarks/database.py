"""Whole commands on Double 11, on local servers of their own: python -m benchmarks.database"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.measure import DATA, peak_mb, table

Row = dict[str, object]
LEGS = """
MATCH (:Order {network: 'double11', id: $order})<-[:FOR]-(shipment)<-[:HAS]-(:Plan {name: 'day'})
MATCH (shipment)-[leg:LEG]->(city)
RETURN leg.from, city.id, leg.mode, leg.departs, leg.arrives ORDER BY leg.seq
"""


def timed(name: str, *words: object, module: str = "planner") -> Row:
    began = time.perf_counter()
    child = subprocess.Popen([sys.executable, "-m", module, *map(str, words)], stdout=sys.stderr)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{name} failed")
    row = {"work": name, "seconds": time.perf_counter() - began, "client MB": peak_mb(usage)}
    print(row, file=sys.stderr)
    return row


def legs() -> Row:
    """The median over a hundred orders, with the driver that any program would use."""
    import neo4j

    from planner.graph.connection import Address
    from planner.graph.server.home import Home

    address, spent = Address.of(Home.at()), []
    with neo4j.GraphDatabase.driver(address.uri, auth=("neo4j", address.password or "")) as driver:
        for order in range(1, 200_000, 2000):
            began = time.perf_counter()
            driver.execute_query(LEGS, order=str(order))
            spent.append(time.perf_counter() - began)
    return {"work": "one order's legs, by Cypher", "seconds": statistics.median(spent)}


def multiplied(times: int, folder: Path) -> Path:
    """Double 11 with each order `times` over."""
    data = Path(shutil.copytree(DATA / "double11", folder / "double11"))
    (orders,) = data.glob("TableA*")
    header, _, rows = orders.read_bytes().partition(b"\n")
    orders.chmod(0o600)
    orders.write_bytes(header + b"\n" + (rows.rstrip() + b"\n") * times)
    return data


@contextmanager
def server() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("NEO4J_URI", None)
        os.environ["PLANNER_HOME"] = folder
        try:
            timed("start", "db", "start")
            yield Path(folder)
        finally:
            timed("stop", "db", "stop")


def main_job(data: Path) -> list[Row]:
    plan = ("plan", "parcels", "--name", "day", "--json")
    return [timed("load", "load", data), timed("plan parcels", *plan), timed("check", "check", "day")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--times", type=int, default=1, help="multiply the orders, and run the job just once")
    times = parser.parse_args().times
    warm = "from planner import registry; registry.kind('parcels').solver.warm()"
    subprocess.run([sys.executable, "-c", warm], check=True)
    rows = [timed("--help", "--help")]
    with server() as folder:
        data = multiplied(times, folder)
        rows += [*main_job(data), legs(), timed("export", "export", "day", "--to", folder / "out")]
        rows.append(timed("plans delete", "plans", "delete", "day", "--yes"))
        rows.append(timed("networks delete", "networks", "delete", "double11", "--yes"))
        if times == 1:  # by now Java has optimised the server's code
            rows += [row | {"work": f"{row['work']}, again"} for row in main_job(data)]
    if times == 1:
        with server():
            rows.append(timed("load by a plain script", DATA / "double11", module="benchmarks.plain_load"))
    table(rows)


if __name__ == "__main__":
    main()
