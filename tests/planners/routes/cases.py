"""Planning without a database, and the small cases that several tests share."""

from datetime import date
from io import StringIO

import pandas as pd

from planner import memory, registry
from planner.core import options as option_rules
from planner.core.run import Run
from planner.core.times import to_moments, to_seconds
from planner.core.views import Listing
from planner.loaders.spec import Hints

KIND = registry.kind("routes")
DAY = date(2026, 11, 11)

# Chung and Choi's Figure 1. The single roads' times and tolls are chosen to fit their totals.
FIGURE_1 = {
    "roads": "from,to,minutes,toll,oneway\n"
    "o,1,10,10,yes\n1,d,10,0,yes\no,2,10,1,yes\n2,d,20,1,yes\no,3,10,2,yes\n3,d,15,3,yes",
    "traffic": "from,to,starts,minutes\n1,d,9:00,10\n1,d,9:11,30",
    "appointments": "from,to,arrive_by\no,d,9:30",
}

# Four junctions in a row, ten minutes apart, and a dead end that leads only out.
LINE = {"roads": "road,from,to,minutes,oneway\nab,a,b,10,no\nbc,b,c,10,no\ncd,c,d,10,no\nxa,x,a,10,yes"}


def network(tables):
    frames = {
        name: pd.read_csv(StringIO(table), dtype=str) if isinstance(table, str) else table
        for name, table in tables.items()
    }
    return memory.network([frames], Hints(day=DAY))


def plan(tables, run=None, **options):
    """The problem, and its checked result."""
    loaded = network(tables) if isinstance(tables, dict) else tables
    problem = memory.problem(KIND, loaded, option_rules.build(KIND.options, options))
    return problem, memory.solve(KIND, problem, run or Run(workers=1))


def moment(second):
    return str(to_moments(second, DAY))


def journeys(result):
    """By id, with times in seconds."""
    table = result["journeys"].set_index("journey")
    return table.assign(**{column: to_seconds(table[column], DAY) for column in ("departs", "arrives")})


def clocks(column):
    return column.dt.strftime("%H:%M:%S").tolist()


def words(blocks):
    return "\n".join(
        f"{block.title}\n{block.rows.to_csv(index=False)}" if isinstance(block, Listing) else block
        for block in blocks
    )
