"""Each reason names the change to make, and the street is served once it is made."""

from tests.planners.streets.cases import frame, line, plan, reasons, yard


def test_a_street_heavier_than_a_vehicle():
    tables = {"roads": line(10, 80.5), "depots": yard()}
    assert reasons(plan(tables, capacity_kg=50)[1]) == {
        "r2": "heavier than a vehicle: it needs 80.5 kg, and a trip loads 50. Raise --capacity-kg to 80.5"
    }
    assert plan(tables, capacity_kg=80.5)[1].planned == 2


def test_a_shift_too_short():
    tables = {"roads": line(10, 10), "depots": yard()}
    reason = reasons(plan(tables, shift_hours=0.111)[1])["r2"]
    assert reason.startswith("shift too short: the quickest trip that serves it, from yard, takes 6 min 40 s")
    assert reason.endswith("--shift-hours to 0.112")
    assert plan(tables, shift_hours=0.112)[1].planned == 2


def test_too_little_stock_serves_as_many_streets_as_it_can():
    def stocked(kg):
        stock = frame("depot good kg", ("yard", "salt", kg))
        return plan({"roads": line(50, 30, 30), "depots": yard(), "stock": stock})[1]

    assert reasons(stocked(70)) == {
        "r1": "too little stock: no depot that could serve it has enough left. Add 40 kg of salt at yard"
    }
    assert not stocked(70).optimal
    assert stocked(110).planned == 3


def test_a_good_that_no_depot_holds():
    demands = frame("road good kg", ("r1", "salt", 5), ("r2", "sand", 7))
    stock = frame("depot good", ("yard", "salt"))
    _, result = plan({"roads": line(None, None), "depots": yard(), "demands": demands, "stock": stock})
    assert reasons(result)["r2"].endswith("Add 7 kg of sand at yard")


def test_too_few_vehicles():
    def fleet(most):
        return plan(
            {"roads": line(10, 10), "depots": yard(max_vehicles=most)}, capacity_kg=10, shift_hours=0.12
        )[1]

    assert "Raise max_vehicles at yard to 2" in reasons(fleet(1))["r2"]
    assert fleet(2).planned == 2
    assert [reason.split(":")[0] for reason in reasons(fleet(0)).values()] == ["too few vehicles"] * 2


def test_streets_that_cannot_be_reached_or_left():
    columns = "road from to length_m demand_kg oneway"
    roads = frame(
        columns, ("ok", 0, 1, 9, 1, False), ("trap", 1, 2, 9, 1, True), ("spring", 3, 1, 9, 1, True)
    )
    found = reasons(plan({"roads": roads, "depots": yard()})[1])
    assert found["trap"].startswith("cannot be reached and left: no way leads back")
    assert found["spring"].startswith("cannot be reached and left: no way leads to it")


def test_a_street_with_two_faults_is_told_both():
    _, result = plan({"roads": line(80), "depots": yard(build_cost=5)}, capacity_kg=50, shift_hours=0.01)
    assert "--capacity-kg to 80. Also shift too short" in reasons(result)["r1"]
    assert (result.planned, result.objective, len(result["opened"])) == (0, 0, 0)
