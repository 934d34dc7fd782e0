"""Small networks for the tests, and the ways to plan them with no database."""

import io
import random
from datetime import date
from functools import cache

import pandas as pd

from planner import memory, registry
from planner.core import frames
from planner.core.network import Network
from planner.core.result import Earlier
from planner.core.run import Run
from planner.examples import parcels as example

DAY = date(2026, 11, 11)
PARCELS, HUBS = registry.kind("parcels"), registry.kind("hubs")

# From A to C: by truck through B for 2 a kg, arriving at 16:00, or by plane for 5, arriving at 10:00.
SERVICES = """service,from,to,mode,departs,minutes,cost_per_kg
ab,A,B,Truck,08:00,240,1
bc,B,C,Truck,12:00,240,1
ac,A,C,Plane,09:00,60,5
"""


def orders(*rows):
    return "order,from,to,placed,weight_kg,urgent,category\n" + "\n".join(rows)


def typed(services=SERVICES, **tables):
    """A network from the text of CSV files. Clock times fall on DAY."""
    read = {
        name: pd.read_csv(io.StringIO(text), dtype=str)
        for name, text in (tables | {"services": services}).items()
    }
    return memory.network([read], memory.Hints(day=DAY))


@cache
def demo():
    return memory.network([example.demo()])


def plan(network, kind=PARCELS, run=None, over=None, **options):
    """The problem and its checked result. `over` is those of a hubs plan."""
    earlier = over and {"hubs": Earlier("chosen", "hubs", DAY, over[0].options, over[1], pd.Series())}
    options |= {"hubs": "chosen"} if over else {}
    problem = memory.problem(kind, network, kind.options(**options), earlier)
    return problem, memory.solve(kind, problem, run or Run(workers=2))


def ways(result):
    return result["legs"].sort_values("seq").groupby("order")["service"].agg(" ".join).to_dict()


def drawn(seed, cities=6, services=22, count=12, hubs=0, capacities=False):
    """A random network with ties, free and instant services, loops, and cities that nothing reaches."""
    draw, names = random.Random(seed), "ABCDEFGHIJ"[:cities]
    modes, categories = ("Truck", "Plane", "Ship"), ("Food", "Liquid", "Books")
    tables = {
        "cities": [{"city": name, "big": draw.random() < 0.45} for name in names],
        "services": [
            {
                "service": f"s{number}",
                "from": draw.choice(names),
                "to": draw.choice(names),
                "mode": draw.choice(modes),
                "departs": draw.randrange(12) * 7200,
                "seconds": draw.choice((0, 1, 2, 2, 4, 6, 9, 30)) * 3600,
                "cost_per_kg": draw.choice((0, 1, 1, 2, 2.5, 3, 3, 4, 5, 9)),
            }
            for number in range(services)
        ],
        "orders": [
            {
                "order": str(number),
                "from": draw.choice(names),
                "to": draw.choice(names),
                "placed": pd.Timestamp(DAY) + pd.Timedelta(hours=draw.randrange(-10, 40)),
                "weight_kg": draw.choice((0, 0.1, 1, 1, 2, 2, 3, 5)),
                "urgent": draw.random() < 0.3,
                "category": draw.choice((*categories, None)),
            }
            for number in range(count)
        ],
        "hubs": [
            {
                "city": name,
                "build_cost": draw.choice((0, 0.5, 2)),
                "capacity_kg": draw.choice((2, 3, 5)) if capacities else None,
                "refuses": draw.sample(categories, draw.randrange(2)),
                "open": number == 0 and draw.random() < 0.2,
            }
            for number, name in enumerate(draw.sample(names, hubs))
        ],
    }
    layouts = registry.layouts()
    return Network(
        "drawn",
        DAY,
        {name: frames.conform(layouts[name], pd.DataFrame(tables.get(name))) for name in HUBS.reads},
    )


def drawn_rules(seed):
    draw = random.Random(-seed)
    return {
        "rate": (draw.choice((0, 0.3, 0.5, 0.5, 1, 2.5)),),
        "urgent_rate": draw.choice((1, 2)),
        "transfer_minutes": draw.choice((0, 0, 120, 1500)),
        "max_legs": draw.choice((None, None, 1, 2, 3)),
        "standard_bans": draw.random() < 0.5,
        "substations": draw.random() < 0.3,
        "stage_legs": draw.choice(((), (), (), (), (1, 4, 2), (1, 1, 1), (2, 0, 2), (0, 2, 1))),
    }
