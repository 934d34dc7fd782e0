"""A small feed of our own, broken in many ways; and the public feeds against a connection scan."""

import random
import warnings
import zipfile
from contextlib import suppress
from datetime import date

import pandas as pd
import pytest

from planner import memory
from planner.core.errors import InputError
from planner.loaders.spec import Hints
from tests.data import public
from tests.loaders.loading import Heard, load, refusal
from tests.planners.parcels import connection_scan
from tests.planners.parcels.cases import plan

FEED = {
    "agency.txt": "agency_name,agency_timezone\nCoast,Europe/Oslo\n",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
    "S,Central,60.0,10.0,1,\nS1,Bay 1,60.0,10.0,0,S\nS2,Bay 2,60.0,10.0,0,S\n"
    "A,Alder,60.1,10.0,,\nB,Birch,60.4,10.0,,\nC,Cedar,59.9,10.0,,\n",
    "routes.txt": "route_id,route_short_name,route_type\nr,7,3\n",
    "trips.txt": "route_id,service_id,trip_id\nr,week,night\nr,extra,shuttle\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\nweek,1,1,1,1,1,1,0,20190101,20191231\n",
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20190329,2\nextra,20190331,1\n",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n"
    "night,27:30:00,27:30:00,B,9,,\nnight,23:30:00,23:30:00,S1,1,,\nnight,,,A,5,1,\n"
    "shuttle,0:00:00,0:00:00,C,1,,\nshuttle,0:10:00,0:10:00,S2,2,,\n",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nshuttle,01:00:00,02:00:00,1800\n",
}


def zipped(folder):
    with zipfile.ZipFile(folder / "coast.zip", "w") as archive:
        for name, text in FEED.items():
            archive.writestr(name, text)
    return folder / "coast.zip"


def test_a_feed_becomes_cities_services_and_exceptions():
    heard = Heard()
    loaded = load(FEED | {"transfers.txt": "from_stop_id,to_stop_id\n"}, heard, day=None, cost_per_kg_km=2)
    services = loaded.tables["services"]
    assert loaded.tables["cities"]["city"].tolist() == ["S", "A", "B", "C"]
    assert services["service"].tolist() == ["night:1", "night:5", "shuttle@01:00:00:1", "shuttle@01:30:00:1"]
    assert services["seconds"].tolist() == [3600, 3 * 3600, 600, 600]  # Alder is a quarter of the way
    assert services["cost_per_kg"][0] == pytest.approx(2 * 11.12, abs=0.01)
    assert loaded.day == date(2019, 1, 1) and "transfers.txt" in heard


def test_a_feed_is_planned_across_a_holiday_and_a_change_of_the_clocks(tmp_path):
    placed = ["2019-03-29 12:00", "2019-03-30 12:00", "2019-03-29 12:00"]
    orders = pd.DataFrame({"from": ["S", "C", "A"], "to": ["B", "S", "B"], "placed": placed, "weight_kg": 1})
    problem, result = plan(memory.network([zipped(tmp_path), {"orders": orders}]))
    # Times count from noon less twelve hours: 27:30 is 04:30 after the short night, and 01:10 is 00:10.
    expected = [
        pd.Timestamp(each).timestamp() for each in ("2019-03-31T04:30+02:00", "2019-03-31T00:10+01:00")
    ]
    assert connection_scan.arrivals(problem, result) == [*expected, None]
    assert result.skipped["reason"][0].startswith("no stop")


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("stop_times.txt", ",A,5", ",X,5", "row 4, column stop_id: found 'X', expected an id from stops.txt"),
        ("stop_times.txt", "night,,", "day,,", "row 4, column trip_id"),
        ("stop_times.txt", "27:30:00,27:30:00", "3:30:00,3:30:00", "row 2, column arrival_time"),
        ("stop_times.txt", "23:30:00,23:30:00", ",", "row 3, column departure_time: found nothing"),
        ("stop_times.txt", "0:10:00,S2", "0:70:00,S2", "row 6, column departure_time"),
        ("stop_times.txt", ",A,5", ",A,9", "row 4, column stop_sequence"),
        ("stop_times.txt", "stop_id", "stop", "row 1, the header, lacks stop_id"),
        ("stops.txt", "60.4", "north", "row 6, column stop_lat"),
        ("stops.txt", "Bay 1,60.0,10.0,0,S", "Bay 1,60.0,10.0,0,T", "row 3, column parent_station"),
        ("stops.txt", "Cedar", "Cedar,,,,,", "row 7 has more cells"),
        ("trips.txt", "r,week", "r,month", "row 2, column service_id"),
        ("calendar.txt", "20191231", "20191331", "row 2, column end_date"),
        ("calendar_dates.txt", "20190329,2", "20190329,3", "row 2, column exception_type"),
        ("frequencies.txt", "1800", "0", "row 2, column headway_secs"),
        ("agency.txt", "Europe/Oslo", "Oslo", "row 2, column agency_timezone"),
    ],
)
def test_a_broken_feed_is_refused_by_file_and_row(name, old, new, fault):
    assert f"/{name}: {fault}" in refusal(FEED | {name: FEED[name].replace(old, new)})


@pytest.mark.parametrize("name", ["stop_times.txt", "stops.txt", "agency.txt"])
def test_a_lacking_file_is_named(name):
    assert f"also needs {name}" in refusal({each: text for each, text in FEED.items() if each != name})


@pytest.mark.slow
def test_a_damaged_feed_loads_or_is_refused():
    draw, refused = random.Random(0), 0
    for _ in range(30):
        name = draw.choice(list(FEED))
        at, text = draw.randrange(len(FEED[name])), FEED[name]
        damaged = (
            text[:at]
            + draw.choice(["", ",", "\n", '"', "9" * 20, "-", "é", "\0"])
            + text[at + draw.choice([0, 1, 8, 999]) :]
        )
        refused += 1
        with suppress(InputError):
            load(FEED | {name: damaged})
            refused -= 1
    assert 5 < refused < 30


@pytest.mark.slow
@pytest.mark.parametrize("name", connection_scan.DAYS)
def test_the_fastest_arrivals_are_those_of_a_connection_scan(name):
    path, day = public("gtfs") / f"{name}.zip", connection_scan.DAYS[name]
    feed = connection_scan.Feed(path, day)
    orders = feed.orders(8 if name == "sao-paulo" else 40, seed=1)
    with warnings.catch_warnings(action="ignore"):
        network = memory.network([path, {"orders": orders}], Hints(day=day))
    expected = [feed.earliest(*order) for order in orders[["from", "to", "placed"]].itertuples(index=False)]
    assert connection_scan.arrivals(*plan(network, prefer="fastest")) == expected and any(expected)


def test_orders_are_added_to_a_stored_feed(planner, tmp_path):
    planner("load", zipped(tmp_path), "--cost-per-kg-km", 0.5)
    planner.load(
        {"orders": "from,to,placed,weight_kg\nCentral,B,2019-03-28 12:00,1"}, "--add", network="coast"
    )
    assert planner.json("plan", "parcels", "--prefer", "fastest")["cost"] == pytest.approx(22.24, abs=0.01)
    planner("check")
    running = [
        [row["service"] for row in planner.query("runs-on", date=f"2019-03-{day}")] for day in (28, 29, 31)
    ]
    assert running == [["night:1", "night:5"], [], ["shuttle@01:00:00:1", "shuttle@01:30:00:1"]]
