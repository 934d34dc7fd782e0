"""What holds between cells: headers, ids, references, positions, and adding to a network."""

import numpy as np
import pandas as pd
import pytest

from planner import registry
from planner.core import frames
from planner.core.errors import InputError
from planner.loaders.cells import values
from planner.loaders.spec import Stored
from tests.loaders.loading import DAY, ORDERS, Heard, load, orders, read, refusal

CITIES = "city,name,lon,lat\n1,Köln,6.96,50.94\n2,Bonn,7.10,50.73\n3,Neuss,6.69,51.20\n"


def stored(files):
    loaded, layouts = load(files), registry.layouts()
    return Stored(
        lambda name: frames.conform(layouts[name], loaded.tables.get(name)),
        loaded.rows,
        loaded.declared,
        None,
    )


def test_all_faults_come_at_once_each_with_its_place():
    files = {
        "cities": CITIES + "1,Aachen,6.08,95\n",
        "orders": "Title\n\n" + ORDERS + 'a,1,Bon,9:00,1\n\n"b\nc",1,2,soon,-1\nd,1,2,9:00,\n',
        "services": "from,to,mode\n1,2,van\n",
    }
    said = refusal(files)
    for expected in (
        "cities.csv, row 5, column lat: found '95', expected a number from -90 to 90",
        "cities.csv, row 5, column city: found '1', expected an id of its own. '1' is the id of row 2",
        "orders.csv, row 4, column to: found 'Bon', expected one of the cities. Did you mean 'Bonn'?",
        "orders.csv, row 6, column placed: found 'soon'",
        "orders.csv, row 6, column weight_kg: found '-1', expected a number of 0 or more",
        "orders.csv, row 7, column weight_kg: found nothing",
        "services.csv: services need the column minutes",
    ):
        assert expected in said
    assert said.index("orders.csv, row 4") < said.index("orders.csv, row 6") < said.index("orders.csv, row 7")


def test_one_fault_in_many_rows_stays_short_and_harmless_to_a_terminal():
    said = refusal(orders("placed", *["\x1b[2J"] * 5000))
    assert "5,000 faults" in said and "rows 12-5001" in said
    assert len(said) < 3000 and "\x1b" not in said


def test_headers_match_in_any_case_spacing_or_synonym():
    files = {"orders": "Order ID, ORIGIN ,Destination,orderTime,WEIGHT-KG,Urgent?\n7,A,B,9:00,2,yes\n"}
    row = load(files).tables["orders"].loc[0, ["order", "from", "to", "weight_kg", "urgent"]]
    assert row.tolist() == ["7", "A", "B", 2, True]


def test_a_header_we_do_not_know_is_told_by_column():
    files = {"orders": "Absender,to,placed,weight_kg\nA,B,9:00,1\n"}
    assert "--column from=THEIRS" in refusal(files)
    for pair in ("from=Absender", "orders.from=absender"):
        assert load(files, columns=(pair,)).tables["orders"]["from"].tolist() == ["A"]
    assert "Did you mean from?" in refusal(files, columns=("form=Absender",))


def test_two_headers_for_one_column_are_refused():
    assert "both give minutes" in refusal({"roads": "from,to,minutes,hours\nA,B,60,2\n"})


def test_unknown_columns_are_kept_and_a_near_miss_is_warned_of():
    heard = Heard()
    files = {"orders": "from,to,placed,weight_kg,urgnet,zip,boxes,network\nA,B,9:00,1,yes,0123,4,mine\n"}
    row = load(files, heard).tables["orders"].loc[0, ["urgent", "urgnet", "zip", "boxes", "own_network"]]
    assert row.tolist() == [False, "yes", "0123", 4, "mine"]
    assert "--column urgent=urgnet" in heard


def test_a_reference_may_be_a_name_unless_two_share_it():
    table = load({"cities": CITIES, "orders": ORDERS + "a,KÖLN,2,9:00,1\n"}).tables["orders"]
    assert table.loc[0, ["from", "to"]].tolist() == ["1", "2"]
    said = refusal({"cities": CITIES + "4,Bonn,7,51\n", "orders": ORDERS + "a,Bonn,1,9:00,1\n"})
    assert "the name of 2 and 4" in said


def test_cities_with_no_table_are_those_that_are_named():
    heard = Heard()
    loaded = load({"orders": ORDERS + "a,10,9,9:00,1\nb,Bonn,bonn,9:00,1\n"}, heard)
    assert loaded.tables["cities"]["city"].tolist() == ["9", "10", "Bonn", "bonn"]
    assert "'Bonn' and 'bonn'" in heard


def test_swapped_or_half_positions_are_named_by_row():
    assert "row 5, column lon: found '50.78'" in refusal({"cities": CITIES + "4,Aachen,50.78,6.08\n"})
    assert "row 5, column lat: found nothing" in refusal({"cities": CITIES + "4,Aachen,6.08,\n"})
    assert "swapped" in refusal({"cities": "city,lon,lat\nBeijing,39.9,116.4\n"})
    told = load({"cities": "city,lon,lat\nBeijing,39.9,116.4\n"}, columns=("lon=lat", "lat=lon"))
    assert told.tables["cities"]["lon"].tolist() == [116.4]


def test_a_whole_column_or_table_that_is_swapped_is_named():
    header, sound = "from_lon,from_lat,to_lon,to_lat,latest\n", "-73.9,40.7,-73.95,40.75,9:00\n"
    said = refusal({"deliveries": header + "-73.9,40.7,40.75,-73.95,9:00\n"})
    assert "1 fault" in said and "row 2, column to_lon" in said
    said = refusal({"deliveries": header + sound * 2, "couriers": "lon,lat\n" + "40.7,-73.9\n" * 3})
    assert "3 faults" in said and "deliveries" not in said


def test_a_dispatchers_own_headers():
    heard = Heard()
    files = {
        "deliveries": "Pickup Lat,Pickup Lng,Drop-off Lat,Drop-off Lng,Window start,Due time\n"
        "1,2,3,4,9:00,9:30\n",
        "couriers": "Name,Start Lat,Start Lon,Max load\nAnn,1,2,5\n",
        "cities": "city,GPS latitude\nA,1\n",
    }
    tables = load(files, heard).tables
    assert tables["deliveries"].loc[0, ["from", "to"]].tolist() == ["2,1", "4,3"]
    assert tables["deliveries"]["earliest"][0] == pd.Timestamp("2026-11-11 9:00")
    assert tables["couriers"].loc[0, ["at", "capacity"]].tolist() == ["2,1", 5]
    assert "--column lat='GPS latitude'" in heard


def test_added_rows_go_on_counting_and_refer_to_what_is_stored():
    network = stored({"cities": CITIES} | {"orders": ORDERS + ",1,2,9:00,1\n,1,3,9:00,1\n"})
    added = load({"orders": ORDERS + ",Bonn,3,9:00,1\n"}, stored=network).tables
    assert list(added) == ["orders"]
    assert added["orders"].loc[0, ["order", "from"]].tolist() == ["3", "2"]
    said = refusal({"orders": ORDERS + "2,1,9,9:00,1\n"}, stored=network)
    assert (
        "an id that the network does not have yet" in said and "found '9', expected one of the cities" in said
    )


def test_added_rows_imply_only_the_cities_that_are_new():
    added = load(orders("to", "C"), stored=stored(orders("to", "B")))
    assert added.tables["cities"]["city"].tolist() == ["C"]


def test_data_frames_are_read_by_their_types_and_left_unchanged():
    frame = pd.DataFrame(
        {
            "from": [1.0, 12345678901.0],
            "to": pd.Categorical(["B", "B"]),
            "placed": pd.to_datetime(["2026-11-11 9:00", "2026-11-11 10:00"]).tz_localize("Asia/Shanghai"),
            "weight_kg": np.array([1.234, 2], np.float32),
            "urgent": [True, None],
        },
        pd.Index([7, 5], name="order"),
    )
    before = frame.copy()
    table = read({"orders": frame}).tables["orders"]
    pd.testing.assert_frame_equal(frame, before)
    assert table[["order", "from", "weight_kg", "urgent"]].to_numpy().tolist() == [
        ["7", "1", 1.234, True],
        ["5", "12345678901", 2, False],
    ]
    assert table["placed"].dt.hour.tolist() == [9, 10]


def test_a_value_after_a_flag_is_read_like_a_cell():
    assert values.moment("25:10", DAY, "--now") == pd.Timestamp("2026-11-12 1:10")
    assert values.position("(7.42, -43.7)") == (7.42, -43.7) and values.position("Bonn") is None
    assert [values.find(text, ["1", "2"], ["2", "Bonn"], "city") for text in ("2", " bonn")] == [1, 1]
    with pytest.raises(InputError, match="--now '1/2/2026' does not tell day from month"):
        values.moment("1/2/2026", DAY, "--now")
    with pytest.raises(InputError, match="Did you mean 'Bonn'"):
        values.find("Bon", ["1"], ["Bonn"], "city")
