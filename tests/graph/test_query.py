import pytest

from planner.cypher.named import queries
from tests.graph.looking import cypher
from tests.graph.tables import SMALL


def test_with_no_argument_the_named_queries_are_listed(planner):
    listed = {row["query"]: row["shows"] for row in planner.json("query")}
    assert {"itinerary", "service-load", "busiest-cities", "slowest-orders"} <= set(listed) == set(queries())
    assert all(listed.values())


@pytest.mark.parametrize(
    "text",
    [
        "CREATE (:Note)",
        "PROFILE MATCH (n) DETACH DELETE n",
        "MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS",
        "CREATE INDEX FOR (n:Note) ON (n.text)",
        "CALL db.createLabel('Note')",
        "CREATE USER someone SET PASSWORD 'long enough'",
    ],
)
def test_a_query_changes_nothing_without_write(planner, text):
    assert "--write" in planner("query", text, code=2).err
    assert planner.query("MATCH (n) RETURN n") == []


def test_a_syntax_error_is_bad_input(planner):
    assert "Invalid input" in planner("query", "MATCH (n RETURN n", code=2).err


def test_a_parameter_is_text_beside_an_id_and_a_number_elsewhere(planner):
    planner.load(SMALL)
    text = "MATCH (o:Order {id: $id}) WHERE o.weight_kg >= $kg RETURN o.id AS id LIMIT $most"
    assert planner.query(text, id=8, kg=0.5, most=1) == [{"id": "8"}]
    assert planner.query(text, id="8'}) RETURN 1 //", kg=0, most=1) == []


def test_a_named_query_says_what_it_lacks(planner):
    assert "--param order=" in planner("query", "itinerary", code=2).err
    assert "Did you mean itinerary?" in planner("query", "itinery", code=2).err


def test_csv_holds_no_formula_and_a_table_no_escape(planner):
    assert planner("query", "RETURN '=1+1' AS a, -2 AS b, null AS c", "--csv").out == "a,b,c\n'=1+1,-2,\n"
    assert "\x1b" not in planner("query", "RETURN '\\u001b[2J' AS a").out


def test_a_graph_of_a_newer_format_is_refused_untouched(planner):
    planner.load(SMALL)
    cypher("MATCH (g:PlannerGraph) SET g.format = g.format + 1 CREATE (:PlannerJob {step: 'drop-plan'})")
    everything = "MATCH (n) RETURN properties(n) ORDER BY elementId(n)"
    before = cypher(everything)
    for words in (["networks", "delete", "test", "-y"], ["plan", "parcels"], ["plans", "list"]):
        assert "Upgrade planner" in planner(*words, code=1).err
    assert "Upgrade planner" in planner.load(SMALL, "--replace", code=1).err
    assert cypher(everything) == before
    cypher("MATCH (n) DETACH DELETE n")
