"""What a load makes of everyday sheets and headers, and what it says of the columns that it does not use."""

import re
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import registry
from planner.core.errors import InputError
from planner.loaders.headers import everyday
from planner.loaders.headers.matching import Glossary
from tests.loaders.loading import Heard, load, refusal

VANS = "Van,Shift start,Lat,Lon\nBlue,8:00,51.5,-0.1\n"
DROPS = "Order,Customer,Lat,Lon\n7,Corner Shop,51.51,-0.11\n"
SERVICES = "from,to,mode,departs,minutes,cost_per_kg\nA,B,truck,8:00,60,1\n"
PARCELS = "from,to,placed,weight\nA,B,7:00,2\n"
ROADS = "from,to,minutes\nA,B,5\n"


def tables(files, **hints):
    return {
        each.source.rpartition("/")[2].partition(".")[0]: each.table for each in load(files, **hints).readings
    }


@pytest.mark.parametrize(
    "name", ["Orders", "Shipments", "Jobs", "Stops", "Customers", "orders 12 Nov", "tuesday"]
)
@pytest.mark.parametrize("fleet", ["Trucks", "Vans", "Drivers"])
@pytest.mark.slow
def test_work_beside_a_fleet_is_deliveries(name, fleet):
    assert tables({name: DROPS, fleet: VANS}) == {name: "deliveries", fleet: "couriers"}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"Shipments": PARCELS, "services": SERVICES}, "orders"),
        ({"Orders": PARCELS}, "orders"),
        ({"Orders": PARCELS, "Vans": VANS}, "deliveries"),
        ({"Orders": PARCELS, "Vans": VANS, "services": SERVICES}, "orders"),
        ({"Orders": PARCELS, "couriers": VANS, "deliveries": DROPS}, "orders"),
        ({"Orders": DROPS}, "deliveries"),
        ({"Jobs": "from,to,due\nA,B,9:00\n", "roads": ROADS}, "appointments"),
        ({"Jobs": "from,to,due\nA,B,9:00\n", "roads": ROADS, "Vans": "Van,Depot\nBlue,A\n"}, "deliveries"),
        ({"Shipments": "from,to,ready\nA,B,0\n", "pipes": "from,to,length\nA,B,3\n"}, "capsules"),
        ({"Trucks": "from,to,departs,minutes,cost_per_kg\nA,B,8:00,60,1\n", "orders": PARCELS}, "services"),
        (
            {
                "Customers": "Name,Lat,Lon\nCorner Shop,51.5,0\n",
                "Orders": "Customer\nCorner Shop\n",
                "Vans": VANS,
            },
            "places",
        ),
        ({"Customers": "Name,Phone\nCorner Shop,1\n", "orders": PARCELS, "services": SERVICES}, None),
        ({"Customers": "Name,Phone\nOther Shop,1\n", "Orders": DROPS, "Vans": VANS}, None),
        ({"Trucks": "Reg,Colour\nAB1,red\n", "orders": PARCELS, "services": SERVICES}, None),
    ],
)
@pytest.mark.slow
def test_a_sheet_goes_to_the_table_that_it_and_its_neighbours_fit(files, expected):
    assert tables(files).get(next(iter(files))) == expected


def test_the_user_decides_the_table():
    files = {"Orders": PARCELS, "services": SERVICES}
    assert tables(files, tables=("deliveries=Orders",))["Orders"] == "deliveries"
    assert tables(files, tables=("Deliveries=orders.csv",))["Orders"] == "deliveries"
    assert "no sheet or file has that name. There are: 'Orders'" in refusal(
        files, tables=("deliveries=Order list",)
    )
    assert "Did you mean deliveries?" in refusal(files, tables=("delivries=Orders",))
    assert "must be OURS=THEIRS" in refusal(files, tables=("Orders",))


def test_a_lack_is_that_of_the_likeliest_table():
    assert "orders need the column placed" in refusal(
        {"Shipments": "from,to,weight\nA,B,1\n", "services": SERVICES}
    )


@pytest.mark.parametrize(
    "files",
    [
        {"Orders": "Order,Customer,Address,Deliver by\n1,Shop,3 Elm Close,9:00\n", "Vans": VANS},
        {"Orders": "Order,Customer,Postcode\n1,Shop,AB1 2CD\n"},
        {"deliveries": "id,street,city\n1,3 Elm Close,York\n"},
        {"Bookings": "Pickup,Dropoff\n1 Mill Road,3 Elm Close\n", "Drivers": VANS},
        {
            "Orders": "Order,Customer\n1,Shop\n",
            "Customers": "Customer,Address\nShop,3 Elm Close\n",
            "Vans": VANS,
        },
    ],
)
def test_addresses_without_positions_are_refused_for_that_cause(files):
    said = refusal(files)
    assert "but no positions" in said and "1 fault:" in said and "placed" not in said


def test_what_the_first_release_loaded_with_addresses_only_warns():
    files = {"deliveries": "from,to,latest\n1 Mill Road,3 Elm Close,9:00\n"}
    assert load(files, heard := Heard()).rows["deliveries"] == 1 and "but no positions" in heard


def test_the_load_gives_each_header_its_column_and_unit():
    drops = (
        "Ref,Lat,Lon,Date,Not before,Mass (lb),Service time (h),Colour\nR1,51,0,2026-11-12,9:00,10,0.5,red\n"
    )
    loaded = load({"deliveries": drops})
    [reading] = loaded.readings
    assert reading.columns == [
        ("Ref", "delivery", ""),
        ("Lat", "to_lat", "degrees"),
        ("Lon", "to_lon", "degrees"),
        ("Date", "the date of its row's times", ""),
        ("Not before", "earliest", ""),
        ("Mass (lb)", "size_kg", "lb"),
        ("Service time (h)", "dropoff_minutes", "hours"),
    ]
    assert (reading.rows, reading.unused, loaded.ignored) == (1, ["Colour"], {})
    row = loaded.tables["deliveries"].iloc[0]
    assert (str(row["earliest"]), round(row["size_kg"], 3), row["dropoff_seconds"]) == (
        "2026-11-12 09:00:00",
        4.536,
        1800,
    )


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("Promised before", "9:30", "latest", "2026-11-11 09:30:00"),
        ("Item weight lbs", "100", "size_kg", "45.359237"),
        ("Assembly (hours)", "1.5", "dropoff_seconds", "5400"),
        ("Shop open between", "8:00-9:00", "windows", None),
        ("Special equipment", "crane", "skills", "['crane']"),
        ("wieght", "3", "size_kg", "3.0"),
        ("Weight (oz)", "3", None, None),
        ("Weight per item", "3", None, None),
        ("Assembly time", "15", None, None),
        ("Needs fridge", "yes", None, None),
        ("Closed between", "12:00-13:00", None, None),
        ("Max height", "3", None, None),
        ("days", "Mon-Fri", None, None),
        ("Due date", "2026-11-12", None, None),
        ("Wann", "9:30", None, None),
        ("priority", "whenever", None, None),
    ],
)
@pytest.mark.slow
def test_a_likely_rule_is_named_and_any_advice_reads_it_rightly(header, cell, column, value):
    files = {"deliveries": f"Lat,Lon,{header}\n51,0,{cell}\n"}
    loaded = load(files, heard := Heard())
    assert header in heard and loaded.readings[0].unused == [header]
    assert loaded.ignored == {"deliveries": [header]}
    advice = re.findall(r"give --column (.*)\.$", "\n".join(heard.lines), re.M)
    assert bool(advice) == bool(column)
    if advice:
        followed = load(files, columns=tuple(shlex.split(advice[0])))
        found = followed.tables["deliveries"][column].iloc[0]
        assert not followed.ignored and found is not None and value in (None, str(found))


@pytest.mark.parametrize(
    "header", ["Customer", "Phone", "Notes", "Invoice no", "Order date", "Created at", "Colour", "Email"]
)
def test_a_plain_column_is_no_rule(header):
    loaded = load({"deliveries": f"Lat,Lon,{header}\n51,0,2026-11-01\n"}, heard := Heard())
    assert (loaded.readings[0].unused, loaded.ignored, heard.lines) == ([header], {}, [])


def test_only_the_fleet_shows_that_some_columns_are_rules():
    files = {"Orders": "Lat,Lon,Bouquets,Who,Floor\n51,0,2,blue,3\n", "Vans": "Van,Capacity\nBlue,9\n"}
    assert load(files, heard := Heard()).ignored == {"deliveries": ["Bouquets", "Who"]}
    assert "--column size=Bouquets" in heard and "--column courier=Who" in heard


def test_opens_and_closes_are_one_window():
    files = {"places": "place,Opens,Closes\nA,8:00,12:30\nB,,\nC,9:00,\n", "deliveries": "to\nA\n"}
    windows = load(files).tables["places"]["windows"]
    assert windows.dropna().tolist() == [[8 * 3600, 45_000], [9 * 3600, 0]]


def test_a_count_meets_the_capacity_of_its_name_or_else_the_plain_one():
    drops = "Lat,Lon,Bouquets,Crates\n51,0,2,3\n"
    named = load({"Orders": drops, "Vans": "Van,Max bouquets,Crate capacity\nBlue,30,9\n"}).tables
    assert named["deliveries"][["size_bouquets", "size_crates"]].sum().tolist() == [2, 3]
    assert named["couriers"][["capacity_bouquets", "capacity_crates"]].sum().tolist() == [30, 9]
    assert load({"Orders": drops, "Vans": "Van,Capacity\nBlue,9\n"}).tables["deliveries"][
        "size"
    ].tolist() == [3]


def test_an_everyday_header_that_means_something_else_stays_plain():
    files = {
        "places": "place,lon,lat\nA,0,51\nB,0.1,51\n",
        "deliveries": "from,to,latest,Van,Ref,lon,lat,Slot\n" + "A,B,9:00,big,x,5,52,red\n" * 2,
        "couriers": "courier,Depot,Finish\n1,north,gloss\n",
    }
    loaded = load(files)
    assert [each.unused for each in loaded.readings] == [
        ["Depot", "Finish"],
        ["Van", "Ref", "lon", "lat", "Slot"],
        [],
    ]
    assert loaded.tables["deliveries"]["delivery"].tolist() == ["1", "2"]
    assert loaded.tables["places"]["lon"].tolist() == [0, 0.1]


def test_a_booked_time_is_kept_exactly_unless_something_else_bounds_it():
    booked = "Pickup lat,Pickup lon,Lat,Lon,Pickup time"
    row = load({"Bookings": f"{booked}\n51,0,51,0.1,9:00\n"}, heard := Heard()).tables["deliveries"].iloc[0]
    assert row["ready"] == row["pickup_by"] and "at exactly its 'Pickup time'" in heard
    assert (
        load({"Bookings": f"{booked},Arrive by\n51,0,51,0.1,9:00,9:40\n"})
        .tables["deliveries"]["pickup_by"]
        .hasnans
    )


def test_drivers_and_their_vans_are_one_fleet():
    files = {"Orders": DROPS, "Vans": "Van,Payload\nBlue,500\nRed,900\nOld,100\n"}
    couriers = load(files | {"Drivers": "Driver,Van\nEarly,Red\nLate,Blue\n"}, heard := Heard()).tables[
        "couriers"
    ]
    assert couriers[["courier", "name", "capacity_kg"]].to_numpy().tolist() == [
        ["Early", "Red", 900],
        ["Late", "Blue", 500],
    ]
    assert "names 'Old', so that is not in the fleet" in heard
    assert (
        load(files | {"Drivers": "Driver,Shift start\nEarly,6:00\n"}, heard := Heard()).rows["couriers"] == 1
    )
    assert "no column says which driver takes which" in heard


def test_a_bad_cell_under_an_everyday_header_is_named_by_its_row():
    said = refusal(
        {"Orders": "Lat,Lon,Time window\n51,0,8-9\n51,0,soon\n", "Vans": "Van,Shift start\nA,8:00\nB,8:61\n"}
    )
    assert (
        "row 3, column Time window: found 'soon'" in said
        and "row 3, column Shift start: found '8:61'" in said
    )


def test_every_everyday_header_is_of_a_column_that_exists():
    glossaries = {table.name: Glossary(table) for schema in registry.schemas() for table in schema.tables}
    for table, columns in everyday.HEADERS.items():
        assert columns.keys() <= {each.name for each in glossaries[table].columns}, table


HEADERS = sorted(
    {header for columns in everyday.HEADERS.values() for some in columns.values() for header in some[:2]}
)
CELLS = st.sampled_from(
    ["", "1", "51.5", "A", "B", "9:00", "8-9", "yes", "2026-11-12", "3 kg", "1 Mill Road", "#N/A"]
)
SHEETS = st.lists(
    st.sampled_from([*HEADERS, "Name", "Lat", "Lon", "from", "to", "Max trays", "Trays"]),
    min_size=1,
    max_size=5,
).flatmap(
    lambda header: st.lists(st.lists(CELLS, min_size=len(header), max_size=len(header)), max_size=3).map(
        lambda rows: "".join(",".join(row) + "\n" for row in (header, *rows))
    )
)


@pytest.mark.slow
@settings(max_examples=50, deadline=None, derandomize=True, database=None)
@given(
    st.dictionaries(
        st.sampled_from(["Orders", "Customers", "Vans", "Drivers", "Depot", "Towns", "x"]), SHEETS, min_size=1
    )
)
def test_no_mix_of_everyday_sheets_breaks_the_load(files):
    try:
        loaded = load(files)
    except InputError as error:
        assert str(error).startswith(("Nothing was loaded", "There is nothing to load"))
    else:
        assert all(loaded.rows[each.table] >= each.rows for each in loaded.readings if each.rows)
