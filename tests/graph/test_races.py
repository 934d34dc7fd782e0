"""Another command or program changes the graph between two steps of ours."""

import numpy as np
import pytest

from planner.graph import jobs, loads, plans
from planner.graph.delete import Deleter
from planner.operations import solving
from tests.graph import looking
from tests.graph.looking import cypher, size
from tests.graph.tables import SMALL

OURS = "MATCH (n:Order {network: 'test', id: '8'})"
USERS = (
    "MATCH (a:City {id: 'A'}), (b:City {id: 'B'}) CREATE (a)<-[:FROM]-"
    "(:Order {network: 'test', id: 'own', placed: localdatetime('2026-11-11T07:00'), weight_kg: 1})"
    "-[:TO]->(b)"
)


@pytest.fixture
def before(monkeypatch):
    """Has an action done once, just before a function's next call."""

    def arrange(module, name, action):
        function = getattr(module, name)

        def once(*arguments, **keywords):
            monkeypatch.setattr(module, name, function)
            action()
            return function(*arguments, **keywords)

        monkeypatch.setattr(module, name, once)

    return arrange


def reuse_number(match, replacement):
    """As if Neo4j gave a deleted node's number to a new one, which it does at a time of its own choosing."""
    cypher(f"{match} OPTIONAL MATCH (n)-[r]-() DELETE r")
    cypher(f"{match} REMOVE n:Order:City SET n:Theirs, {replacement}")


def links_to_theirs():
    return cypher("RETURN COUNT { (:Theirs)--() }")[0][0]


@pytest.mark.parametrize(
    ("order", "replacement"),
    [
        ("8", "n = {}"),
        ("8", "n:Order, n = {network: 'test', id: '8'}"),
        ("9", "n = {id: [1]}"),  # skipped by the plan
        ("own", "n:Order, n = {network: 'other', id: 'own'}"),
    ],
)
def test_a_plan_is_never_linked_to_a_node_that_took_an_orders_number(planner, before, order, replacement):
    planner.load(SMALL)
    cypher(USERS)
    before(solving, "solve", lambda: reuse_number(OURS.replace("'8'", f"'{order}'"), replacement))
    assert f"Order {order} was deleted" in planner("plan", "parcels", code=1).err
    assert links_to_theirs() == 0
    assert cypher("MATCH (n:Plan|Shipment|PlannerJob) RETURN n") == []


def test_added_rows_are_never_linked_to_a_node_that_took_a_citys_number(planner, before):
    planner.load(SMALL)
    before(loads, "Writer", lambda: reuse_number("MATCH (n:City {id: 'B'})", "n = {}"))
    added = {"orders": "order,from,to,placed,weight_kg\n10,A,B,2026-11-11 06:00,1\n"}
    assert "City B was deleted" in planner.load(added, "--add", code=1).err
    assert links_to_theirs() == 0


def test_a_deletion_spares_what_took_the_numbers_that_it_listed(planner):
    ((node, edge),) = cypher("CREATE (n:Theirs)-[r:KNOWS]->(:Theirs) RETURN id(n), id(r)")
    with looking.graph() as graph:
        deleter = Deleter(graph, 0)
        deleter.edges(np.array([edge]))
        deleter.detach(node)
        deleter.nodes(np.array([node]))
    assert size() == (2, 1)


def test_deleting_a_plan_spares_what_a_user_linked_it_to(planner):
    planner.load(SMALL)
    planner("plan", "parcels", "--name", "p")
    planner.load(SMALL, network="later")
    cypher("MATCH (p:Plan), (c:City {network: 'later'}) CREATE (p)-[:HAS]->(c)")
    planner("plans", "delete", "p", "--yes")
    assert planner.json("networks", "show", "later")["rows"]["cities"] == 3


def test_an_edit_during_the_solve_makes_the_plan_stale(planner, before):
    planner.load(SMALL)
    before(solving, "solve", lambda: planner.edit(f"{OURS} SET n.weight_kg = 5"))
    planner("plan", "parcels")
    assert planner.json("plans", "list")[0]["stale"]


@pytest.fixture
def meanwhile(planner, before):
    """Runs a command when `explain` has read the network and is about to read the plan's rows."""
    planner.load(SMALL)
    planner("plan", "parcels", "--name", "p")

    def arrange(*words):
        def run():
            with looking.graph() as graph:
                assert not jobs._busy(graph, "lock")
            planner(*words)

        before(plans, "Reader", run)

    return arrange


def test_a_plan_that_is_deleted_while_it_is_read_is_not_shown(planner, meanwhile):
    meanwhile("plans", "delete", "p", "--yes")
    assert "no plan" in planner("explain", "p", "007", code=2).err.lower()


def test_a_plan_that_is_replaced_while_it_is_read_is_read_again(planner, meanwhile):
    meanwhile("plan", "parcels", "--name", "p", "--replace", "--max-legs", "1")
    assert planner("explain", "p", "007").out == planner("explain", "p", "007").out


def test_a_network_that_is_edited_while_it_is_read_is_read_again(planner, meanwhile):
    meanwhile("query", "--write", f"{OURS} SET n.weight_kg = 5")
    assert planner("explain", "p", "007").err.count("is stale") == 1
    assert planner.json("plans", "list")[0]["stale"]
