"""The peer of `planner load`: Double 11 through the driver alone, as a practised user would script it.

It has two threads and batches of 2,000 rows. It keeps fewer properties, and a kill leaves it half done.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import neo4j

from planner import memory
from planner.graph.address import Address
from planner.graph.connection import gc_paused
from planner.graph.server.home import Home

NODES = "UNWIND $rows AS id CREATE (n:{} {{network: 'plain', id: id}}) RETURN id, elementId(n)"
SERVICES = """
UNWIND $rows AS row
MATCH (a), (b) WHERE elementId(a) = row[0] AND elementId(b) = row[1]
CREATE (a)-[:SERVICE {id: row[2], mode: row[3], departs: localtime('00:00') + duration({seconds: row[4]}),
                      duration: duration({seconds: row[5]}), cost_per_kg: row[6]}]->(b)
"""
ORDERS = """
UNWIND $rows AS row
MATCH (a), (b), (c) WHERE elementId(a) = row[0] AND elementId(b) = row[1] AND elementId(c) = row[2]
CREATE (n:Order {network: 'plain', id: row[3], placed: localdatetime(datetime.fromepoch(row[4], 0)),
                 weight_kg: row[5], urgent: row[6]}), (n)-[:FROM]->(a), (n)-[:TO]->(b), (n)-[:OF]->(c)
"""


def main(folder: Path) -> None:
    network, address = memory.network([folder]), Address.of(Home.at())
    driver = neo4j.GraphDatabase.driver(address.uri, auth=("neo4j", address.password or ""))

    def run(text: str, rows: list) -> list:
        return driver.execute_query(text, rows=rows, database_="neo4j").records

    def write(text: str, *columns) -> None:
        rows = list(zip(*(column.tolist() for column in columns), strict=True))
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda at: run(text, rows[at : at + 2000]), range(0, len(rows), 2000)))

    with driver, gc_paused():
        cities = dict(run(NODES.format("City"), network["cities"]["city"].tolist()))
        goods = dict(run(NODES.format("Commodity"), network["commodities"]["commodity"].tolist()))
        services, orders = network["services"], network["orders"]
        ends = [services[end].map(cities) for end in ("from", "to")]
        write(
            SERVICES, *ends, *(services[c] for c in ("service", "mode", "departs", "seconds", "cost_per_kg"))
        )
        ends = [orders["from"].map(cities), orders["to"].map(cities), orders["commodity"].map(goods)]
        write(
            ORDERS,
            *ends,
            orders["order"],
            orders["placed"].astype("int64"),
            orders["weight_kg"],
            orders["urgent"],
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
