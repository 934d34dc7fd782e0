"""Whole commands on Double 11, on a local server of their own: python -m benchmarks.database [--times 10]"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import neo4j

from benchmarks.measure import DATA, peak_mb, table
from planner.graph.connection import Address
from planner.graph.server.home import Home

LEGS = """
MATCH (:Order {network: 'double11', id: $order})<-[:FOR]-(shipment)<-[:HAS]-(:Plan {name: 'day'})
MATCH (shipment)-[leg:LEG]->(city)
RETURN leg.from, city.id, leg.mode, leg.departs, leg.arrives ORDER BY leg.seq
"""


def command(*words: object) -> dict[str, object]:
    began = time.perf_counter()
    child = subprocess.Popen([sys.executable, "-m", "planner", *map(str, words)], stdout=sys.stderr)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"planner {words[0]} failed")
    name = " ".join(map(str, words[: 2 if words[0] in ("plan", "plans", "networks", "db") else 1]))
    return {"command": name, "seconds": time.perf_counter() - began, "client MB": peak_mb(usage)}


def legs() -> dict[str, object]:
    """The median over a hundred orders, with the driver that any program would use."""
    address, spent = Address.of(Home.at()), []
    with neo4j.GraphDatabase.driver(address.uri, auth=("neo4j", address.password or "")) as driver:
        for order in range(1, 200_000, 2000):
            began = time.perf_counter()
            driver.execute_query(LEGS, order=str(order))
            spent.append(time.perf_counter() - began)
    return {"command": "one order's legs, by Cypher", "seconds": statistics.median(spent)}


def multiplied(times: int, folder: Path) -> Path:
    """Double 11 with each order `times` over."""
    data = Path(shutil.copytree(DATA / "double11", folder / "double11"))
    (orders,) = data.glob("TableA*")
    header, _, rows = orders.read_bytes().partition(b"\n")
    orders.chmod(0o600)
    orders.write_bytes(header + b"\n" + (rows.rstrip() + b"\n") * times)
    return data


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--times", type=int, default=1, help="multiply the orders")
    times = parser.parse_args().times
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.environ.pop("NEO4J_URI", None)
        os.environ["PLANNER_HOME"] = str(folder / "home")
        data = multiplied(times, folder)
        compile = "from planner import registry; registry.kind('parcels').solver.warm()"
        subprocess.run([sys.executable, "-c", compile], check=True)
        try:
            rows = [command("--help"), command("db", "start"), command("load", data)]
            rows += [command("plan", "parcels", "--name", "day", "--json"), command("check", "day"), legs()]
            rows += [
                command("export", "day", "--to", folder / "out"),
                command("plans", "delete", "day", "-y"),
            ]
            rows.append(command("networks", "delete", "double11", "-y"))
        finally:
            command("db", "stop")
    table(rows)


if __name__ == "__main__":
    main()
