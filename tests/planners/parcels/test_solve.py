import threading

import pandas as pd
import pytest

from planner import memory
from planner.core.errors import InputError
from planner.core.run import Run
from planner.planners.parcels.solve import routing
from tests.data import public
from tests.planners.parcels import brute
from tests.planners.parcels.cases import SERVICES, demo, drawn, drawn_rules, orders, plan, typed, ways


def scores(result):
    return result["shipments"].set_index("order")["score"].to_dict()


@pytest.mark.parametrize("seed", range(60))
def test_every_mix_of_rules_matches_brute_force(seed):
    network = drawn(seed)
    problem, result = plan(network, **drawn_rules(seed))
    assert scores(result) == pytest.approx(brute.least_scores(network, problem.options), rel=1e-9)
    assert result.optimal


def test_the_rate_decides_between_cheap_and_fast():
    # Trucks score 2 * (8/24) ** rate, the plane 5 * (2/24) ** rate: 1.15 to 1.44, or urgently 0.67 to 0.42.
    _, result = plan(typed(orders=orders("slow,A,C,08:00,1,no,", "fast,A,C,08:00,1,yes,")))
    assert ways(result) == {"slow": "ab bc", "fast": "ac"}
    assert scores(result) == pytest.approx({"slow": 2 / 3**0.5, "fast": 5 / 12})


def test_a_transfer_holds_between_legs_but_not_at_the_seller():
    network = typed(orders=orders("1,A,C,08:00,1,no,Liquid"))
    _, result = plan(network, transfer_minutes=0.01, ban=("plane:LIQUID",))
    assert list(result["legs"]["departs"].astype(str)) == ["2026-11-11 08:00:00", "2026-11-12 12:00:00"]


def test_an_order_within_one_city_has_no_legs():
    _, result = plan(typed(orders=orders("1,B,B,08:00,1,no,")), substations=True)
    assert result["legs"].empty
    assert result["shipments"].iloc[0].tolist()[:4] == ["1", 0, pd.Timestamp("2026-11-11 08:00"), 0]


def test_of_equal_scores_the_earlier_arrival_wins():
    services = SERVICES + "late,A,B,Truck,11:00,240,1\nearly,A,B,Truck,07:00,240,1\n"
    assert ways(plan(typed(services, orders=orders("1,A,B,06:00,1,no,")), rate=(0,))[1]) == {"1": "early"}


def test_no_depth_limits_an_itinerary():
    chain = "from,to,mode,departs,minutes,cost_per_kg\n" + "".join(
        f"{n},{n + 1},Ship,08:00,60,1\n" for n in range(300)
    )
    _, result = plan(typed(chain, orders=orders("1,0,300,08:00,1,no,")))
    assert result.totals["most_legs"] == 300
    assert result.totals["mean_delivery_seconds"] == 299 * 86_400 + 3600


def test_a_parcel_may_pass_its_buyer_on_the_way_to_a_substation():
    services = SERVICES + "ca,C,A,Truck,17:00,60,1\n"
    network = typed(services, orders=orders("1,A,B,08:00,1,no,Liquid"), cities="city,big\nA,no\nB,no\nC,yes")
    assert ways(plan(network, substations=True, standard_bans=True)[1]) == {"1": "ab bc ca ab"}


def test_a_search_that_runs_out_of_labels_gets_more(monkeypatch):
    expected = plan(demo())[1]
    monkeypatch.setattr(routing, "_LABELS", 2)
    assert plan(demo())[1]["legs"].equals(expected["legs"])


@pytest.mark.parametrize(
    ("order", "options", "reason"),
    [
        ("C,A", {"max_legs": 1}, "no service: no chain of services leads from C to A"),
        (
            "A,C",
            {"ban": ("Plane:Liquid", "Truck:Liquid")},
            "ban: every way from A to C takes a mode that may not",
        ),
        ("A,C", {"standard_bans": True, "max_legs": 1}, "--max-legs: A to C takes more legs than 1"),
        ("A,C", {"standard_bans": True, "substations": True}, "--substations: no permitted way from A to C"),
        ("A,B", {"stage_legs": (1, 1, 0)}, "--stage-legs: every way from A to B has more legs in a stage"),
    ],
)
def test_a_stranded_order_is_skipped_for_the_rule_that_strands_it(order, options, reason):
    _, result = plan(typed(orders=orders(f"1,{order},08:00,1,no,Liquid")), **options)
    assert result.planned == 0
    assert result.skipped["reason"][0].startswith(reason)


def test_bans_of_the_table_hold_for_the_category_of_a_commodity():
    network = typed(
        orders="from,to,placed,urgent,commodity,amount\nA,C,08:00,yes,oil,2",
        commodities="commodity,category,unit_weight_kg\noil,Liquid,4",
        bans="mode,category\nPLANE,liquid",
    )
    _, result = plan(network)
    assert (ways(result), result.totals["cost"]) == ({"1": "ab bc"}, 16)


@pytest.mark.parametrize("options", [{"ban": ("Plane",)}, {"stage_legs": (1, 2)}, {"hubs": "none"}])
def test_malformed_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options)).replace("_", "-")):
        plan(demo(), **options)


def test_a_stopped_solve_says_which_orders_it_never_tried():
    interrupt = threading.Event()
    interrupt.set()
    for run in (Run(time_limit=0), Run(interrupt=interrupt)):
        _, result = plan(typed(orders=orders("1,A,C,08:00,1,no,", "2,A,A,08:00,1,no,")), run=run)
        assert (result.planned, result.optimal, result.bound) == (1, False, None)
        assert result.skipped["reason"][0].startswith("stopped: ")


def test_further_rates_trade_cost_for_time_and_leave_the_plan_alone():
    _, result = plan(demo(), rate=(0.5, 0.1, 2, 0.5))
    rates = pd.DataFrame(result.totals["rates"]).sort_values("rate")
    assert result["legs"].equals(plan(demo())[1]["legs"])
    assert list(rates["rate"]) == [0.1, 0.5, 2]
    assert rates["cost"].is_monotonic_increasing and rates["mean_delivery_seconds"].is_monotonic_decreasing


def test_workers_and_a_cluster_give_the_same_plan():
    distributed = pytest.importorskip("distributed")
    alone = plan(demo(), run=Run(workers=1))[1]
    with distributed.LocalCluster(n_workers=2, processes=False, dashboard_address=None) as cluster:
        for run in (Run(workers=3), Run(scheduler=cluster.scheduler_address)):
            assert plan(demo(), run=run)[1]["legs"].equals(alone["legs"])


@pytest.mark.slow
def test_double_11_has_its_known_optimum():
    _, result = plan(memory.network([public("double11")]))
    assert (round(result.objective), round(result.totals["cost"])) == (123_113_300, 128_487_008)
