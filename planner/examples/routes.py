"""A morning of appointments in Qingxi, through its rush hour."""

import pandas as pd

from planner.examples import DEMO_DAY, DemoPlan, roads

DEMO_PLANS = (DemoPlan("demo-routes", "routes", {"any_order": True, "not_before": "06:30"}),)

_COLUMNS = ["appointment", "from", "to", "arrive_by", "depart_at", "journey", "stay_minutes"]


def demo() -> dict[str, pd.DataFrame]:
    rows = [
        ("school-run", "Technology Park", "Middle School", "08:00", None, None, None),
        ("train", "Tea Gardens", "Railway Station", "07:50", None, None, None),
        ("first-train", "Technology Park", "Railway Station", "06:35", None, None, None),
        ("surgery", "West Gate", "Hospital", "08:30", None, None, None),
        ("council", "East Gate", "Town Hall", "09:10", None, None, None),
        ("stall", "Parcel Depot", "Market Square", "07:20", None, None, None),
        ("shift-end", "Hospital", "Tea Gardens", None, "08:45", None, None),
        ("boiler", "Parcel Depot", "Town Hall", "10:00", None, "engineer", 20),
        ("lift", None, "Hospital", "09:00", None, "engineer", 25),
        ("barrier", None, "West Gate", "10:30", None, "engineer", 10),
        ("server", None, "Technology Park", "10:00", None, "engineer", 15),
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS)
    for column in ("arrive_by", "depart_at"):
        table[column] = f"{DEMO_DAY} " + table[column]
    return {"appointments": table}


def starter() -> dict[str, pd.DataFrame]:
    rows = [
        ("meeting", "home", "office", "09:00", None, None, None),
        ("way-home", "office", "home", None, "17:30", None, None),
        ("bread", "home", "market", "07:30", None, "errands", 10),
        ("breakfast", "market", "office", "08:00", None, "errands", None),
    ]
    return roads.starter() | {"appointments": pd.DataFrame(rows, columns=_COLUMNS)}
