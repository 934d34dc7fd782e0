"""Tables that take many batches to write, read and delete."""

import uuid

import numpy as np
import pandas as pd
import pytest

from planner.core.layout import Nodes, Property, Value
from planner.graph import fetch, jobs, write
from tests.graph import looking
from tests.graph.looking import cypher, size
from tests.graph.tables import SERVICES

LEGS = """
MATCH (order:Order)<-[:FOR]-(shipment)
RETURN order.id, COLLECT { MATCH (shipment)-[leg:LEG]->(city) RETURN leg.from + city.id ORDER BY leg.seq }
"""


@pytest.mark.parametrize("most", [16, 1], ids=["legs with their shipments", "legs afterwards"])
def test_each_shipment_gets_its_own_legs_and_a_deletion_leaves_none(planner, monkeypatch, most):
    monkeypatch.setattr(write, "_MOST_OUTGOING", most)
    for module in (write, jobs):
        monkeypatch.setattr(module, "_BATCH", 7)
    ways = {"AA": [], "AB": ["AB"], "BC": ["BC"], "AC": ["AB", "BC"]}
    wanted = {str(n): ends for n, ends in enumerate(np.random.default_rng(0).choice(list(ways), 100))}
    rows = [(order, *ends, "2026-11-11 06:00", 1) for order, ends in wanted.items()]
    orders = pd.DataFrame(rows, columns=["order", "from", "to", "placed", "weight_kg"])
    planner.load({"services": SERVICES, "orders": orders})
    before = size()
    planner("plan", "parcels", "--name", "p")
    assert dict(cypher(LEGS)) == {order: ways[ends] for order, ends in wanted.items()}
    planner("plans", "delete", "p", "--yes")
    assert size() == before


def test_a_property_that_the_database_never_had_is_empty_until_an_edit_sets_it(planner):
    name = f"p{uuid.uuid4().hex}"
    layout = Nodes("things", "Thing", "thing", (Property(name, Value.INTEGER, optional=True),))
    ((ids,),) = cypher("UNWIND range(1, 600) AS i CREATE (n:Thing) RETURN collect(id(n))")

    def read():
        with looking.graph() as graph:
            return fetch.Fetcher(graph).nodes(layout, np.array(ids), layout.properties).table[name]

    assert read().isna().tolist() == [True] * 600
    cypher(f"MATCH (n:Thing) WITH n LIMIT 1 SET n.{name} = 5")
    assert read().dropna().tolist() == [5]
