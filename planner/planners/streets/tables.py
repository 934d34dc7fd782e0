"""The tables that `plan streets` reads beside the roads."""

from planner.loaders.spec import Cell, Column, Load, Table

_GOOD = ("product", "material", "goods")

TABLES = (
    Table(
        "depots",
        Column("depot", Cell.ID, synonyms=("yard",)),
        (
            Column("junction", Cell.ID, required=True, refers="junctions", synonyms=("node", "at")),
            Column("name", Cell.TEXT),
            Column("build_cost", Cell.NUMBER, synonyms=("depot cost", "opening cost")),
            Column("vehicle_cost", Cell.NUMBER, synonyms=("cost per vehicle",)),
            Column("max_vehicles", Cell.INTEGER, synonyms=("vehicles",)),
        ),
        aliases=("yards",),
    ),
    Table(
        "demands",
        Column("demand_id", Cell.ID),
        (
            Column("road", Cell.ID, required=True, refers="roads", synonyms=("street", "edge", "link")),
            Column("good", Cell.ID, synonyms=_GOOD),
            Column("kg", Cell.NUMBER, required=True, synonyms=("demand_kg", "demand", "weight_kg")),
        ),
    ),
    Table(
        "stock",
        Column("stock_id", Cell.ID),
        (
            Column("depot", Cell.ID, required=True, refers="depots", synonyms=("yard",)),
            Column("good", Cell.ID, required=True, synonyms=_GOOD),
            Column("kg", Cell.NUMBER, synonyms=("stock_kg", "weight_kg")),
            Column("cost_per_kg", Cell.NUMBER, default=0.0, synonyms=("price", "price per kg")),
        ),
        aliases=("inventory",),
    ),
)


def prepare(load: Load) -> None:
    """Two rows for one good at one depot would leave its price in doubt."""
    if "stock" in load.tables:
        stock, stored = load.tables["stock"], load.stored("stock")
        known = set(zip(stored["depot"], stored["good"], strict=True))
        again = [pair in known for pair in zip(stock["depot"], stock["good"], strict=True)]
        twice = stock.duplicated(["depot", "good"]) | stock.assign(again=again)["again"]
        load.fault("stock", twice, "good", "one row for each good at a depot")
