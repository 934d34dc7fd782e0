import pytest

from tests.data import public
from tests.loaders.loading import load, read, refusal
from tests.loaders.test_files import workbook

TOOLS = [
    "Departure city index",
    "Arrival city index",
    "Average delay per trip (minutes)",
    "Speed (km/h)",
    "Cost for 50km for every 1kg good ",
    "Departure time",
]
PLANE, TRUCK = [1, 2, 10, 600, 2, "17:15:34"], [2, 1, 0.51, 50, 0.5, "08:00:00"]
DISTANCES = [[0, 300], [100, 0]]


def csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "files",
    [
        {"TableC": csv(DISTANCES), "TableD-Plane": csv([TOOLS, PLANE]), "TableD-Truck": csv([TOOLS, TRUCK])},
        {
            "TableC-DistanceMatrix.xlsx": workbook(Sheet1=DISTANCES),
            "TableD-TransportationTools.xlsx": workbook(Plane=[TOOLS, PLANE], Truck=[TOOLS, TRUCK]),
        },
    ],
)
def test_a_service_takes_its_time_and_cost_from_the_matrix_and_its_mode_from_its_name(files):
    # 10 min + 300 km at 600 km/h, for 6 times 2; and 30.6 s + 100 km at 50 km/h, for 2 times 0.5.
    services = load(files).tables["services"][["mode", "seconds", "cost_per_kg"]]
    assert services.to_numpy().tolist() == [["Plane", 2400, 12], ["Truck", 7231, 1]]


def test_the_matrix_must_be_there_and_hold_each_city():
    assert "need one distance matrix" in refusal({"Plane": csv([TOOLS, PLANE])})
    said = refusal({"Plane": csv([TOOLS, [3, *PLANE[1:]]]), "distances": csv(DISTANCES)})
    assert "row 2, column Departure city index: found '3'" in said


@pytest.mark.slow
def test_the_public_tables_load_as_they_are():
    tables = read(public("double11")).tables
    sizes = {name: len(table) for name, table in tables.items()}
    assert sizes == {"cities": 656, "commodities": 123, "services": 169_005, "orders": 247_565}
    assert set(tables["services"]["mode"]) == {"Plane", "Ship", "Train", "Truck"}
