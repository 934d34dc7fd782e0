import pandas as pd
import pytest

from tests.graph.tables import ORDERS, SERVICES, SMALL

EVERYTHING = "MATCH (n) WHERE NOT n:PlannerGraph AND NOT n:PlannerLock RETURN count(n) AS nodes"


def order_ids(planner, network="test"):
    rows = planner.query("MATCH (o:Order {network: $network}) RETURN o.id AS id ORDER BY id", network=network)
    return [row["id"] for row in rows]


def test_a_load_is_stored_with_temporal_values_and_points(planner):
    planner.load(SMALL | {"cities": "city,lon,lat\nA,120,30\nB,121,31\nC,122,32\n"})
    (row,) = planner.query(
        "MATCH (o:Order {id: '007'})-[:FROM]->(a:City)-[s:SERVICE {id: 'ab'}]->() "
        "RETURN o.placed + s.duration AS later, s.departs > localtime('07:59') AS after, "
        "a.position.latitude AS lat"
    )
    assert row == {"later": "2026-11-11T08:00:00", "after": True, "lat": 30}
    shown = planner.json("networks", "show", "test")
    assert (shown["day"], shown["rows"]) == ("2026-11-11", {"cities": 3, "services": 3, "orders": 3})


def test_the_network_is_named_for_its_folder(planner):
    folder = planner.folder(SMALL)
    assert planner.json("load", folder)["network"] == folder.name


def test_loading_again_needs_add_or_replace(planner):
    planner.load(SMALL)
    assert "--add" in planner.load(SMALL, code=2).err
    assert order_ids(planner) == ["007", "8", "9"]


def test_added_rows_without_ids_go_on_counting(planner):
    orders = "from,to,placed,weight_kg\nA,C,2026-11-11 06:00,2\n"
    planner.load({"services": SERVICES, "orders": orders})
    planner.load({"orders": orders}, "--add")
    assert order_ids(planner) == ["1", "2"]
    assert planner.query("MATCH (c:City) RETURN count(c) AS n") == [{"n": 3}]


def test_an_added_row_may_not_repeat_an_id(planner):
    planner.load(SMALL)
    assert "007" in planner.load({"orders": ORDERS}, "--add", code=2).err
    assert order_ids(planner) == ["007", "8", "9"]


@pytest.mark.parametrize("how", [(), ("--replace",)])
def test_a_bad_load_stores_nothing(planner, how):
    if how:
        planner.load(SMALL)
    before = planner.query(EVERYTHING)
    planner.load({"services": SERVICES, "orders": ORDERS + "10,A,C,soon,1\n"}, *how, code=2)
    assert planner.query(EVERYTHING) == before


def test_replacing_leaves_only_the_new_rows(planner):
    planner.load(SMALL)
    planner.load(SMALL, network="other")
    planner.load({"services": SERVICES, "orders": "from,to,placed,weight_kg\nA,B,6:00,1\n"}, "--replace")
    assert (order_ids(planner), order_ids(planner, "other")) == (["1"], ["007", "8", "9"])
    assert planner.json("networks", "show", "test")["rows"] == {"cities": 3, "services": 3, "orders": 1}


def test_deleting_asks_first_and_leaves_nothing(planner):
    planner.load(SMALL)
    planner("networks", "delete", "test", code=2)
    planner("networks", "delete", "test", answer="n\n", code=1)
    assert len(order_ids(planner)) == 3
    planner("networks", "delete", "test", answer="y\n")
    assert planner.query(EVERYTHING) == [{"nodes": 0}]


def test_unknown_columns_are_kept_whatever_their_header(planner):
    header = "x`}) DETACH DELETE n //"
    orders = pd.DataFrame({"from": ["A"], "to": ["C"], "placed": ["6:00"], "weight_kg": [1], header: ["'\""]})
    planner.load({"services": SERVICES, "orders": orders}, network="a'b`c")
    (row,) = planner.query("MATCH (o:Order) RETURN o")
    assert (row["o"][header], row["o"]["network"]) == ("'\"", "a'b`c")


def test_a_misspelt_network_gets_a_suggestion(planner):
    planner.load(SMALL, network="spring")
    assert "Did you mean spring?" in planner("networks", "show", "sprin", code=2).err
