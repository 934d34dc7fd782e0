"""A plan's stops, reloads and breaks as one table, in the order driven."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from planner.core.times import to_seconds
from planner.planners.couriers.problem.numbering import BREAK, RELOAD, UNKNOWN, pickup_of

TIMES = ("departs", "arrives", "starts")


def numbered(
    tables: Mapping[str, pd.DataFrame], deliveries: pd.DataFrame, couriers: pd.DataFrame, day: date
) -> pd.DataFrame:
    """With `owner` (a courier's row, or -1), `stop` (see `numbering`), and times in seconds.

    A reload has its `place`, and a break its `break` and `seconds`. A break departs and arrives as it starts.
    """
    stops = tables["stops"]
    delivery = pd.Index(deliveries["delivery"]).get_indexer(stops["delivery"])
    number = np.where(delivery < 0, UNKNOWN, pickup_of(delivery) + stops["action"].eq("dropoff").to_numpy())
    parts = [stops.assign(stop=number)]
    if len(reloads := tables.get("reloads", ())):
        parts.append(pd.DataFrame(reloads).assign(action="reload", stop=RELOAD))
    if len(breaks := tables.get("taken_breaks", ())):
        taken = pd.DataFrame(breaks)
        parts.append(
            taken.assign(action="break", stop=BREAK, departs=taken["starts"], arrives=taken["starts"])
        )
    rows = pd.concat(parts, ignore_index=True)
    return rows.assign(
        owner=pd.Index(couriers["courier"]).get_indexer(rows["courier"]),
        **{column: to_seconds(rows[column], day) for column in TIMES},
    ).sort_values(["owner", "seq"], ignore_index=True)
