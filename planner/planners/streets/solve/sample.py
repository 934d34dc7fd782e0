"""The smallest problem that runs every kernel of the search, which is how they are compiled."""

from datetime import date

import pandas as pd

from planner.core import frames
from planner.core.network import Network
from planner.planners.streets import store
from planner.planners.streets.options import Options
from planner.planners.streets.problem import Problem, build
from planner.roads import store as road_store


def problem() -> Problem:
    given = {
        "junctions": pd.DataFrame({"junction": ["a", "b"]}),
        "roads": pd.DataFrame({"road": ["1", "2"], "from": ["a", "b"], "to": ["b", "a"], "length_m": 1.0}),
    }
    given["roads"]["demand_kg"] = [1.0, 0.0]
    layouts = (*road_store.NETWORK, *store.NETWORK)
    tables = {each.table: frames.conform(each, given.get(each.table)) for each in layouts}
    return build(Network("sample", date(2000, 1, 1), tables), Options(), {})
