"""Why a delivery is skipped. A reason reads `cause: details`, and then `(rule)` unless the day is plain.

Where nobody could make a delivery, its rule is the first of `in_order` that no courier keeps together with
those before it. Where there is no room, it is one that the tour of the courier named would break.
"""

import re

from planner.planners.couriers.problem.numbering import dropoff_of, pickup_of
from planner.planners.couriers.problem.rules import OPEN, Rules, Stops

NO_COURIERS = "no couriers"
NO_ORDER = "its order does not arrive"
IMPOSSIBLE = "no courier could make it, even with nothing else to do"
NO_ROOM = "no room in this plan"
NOT_IN_ROUNDS = "it is in none of the rounds"
NOT_WORTH = "its prize is not worth its cost"

COURIER, SKILLS, RELOADS, SHIFT, BREAK = "courier", "skills", "reloads", "shift", "break"
WINDOWS, HOURS, WINDOWS_AND_HOURS = "windows", "opening hours", "windows and opening hours"
MAX_RIDE, MAX_STOPS, MAX_KM = "max_ride_minutes", "max_stops", "max_km"
MAX_HOURS, MAX_DRIVING = "max_hours", "max_driving_hours"
FEWEST, BALANCE = "--fewest-couriers", "--balance"
LIMITS = (MAX_RIDE, MAX_STOPS, MAX_KM, MAX_HOURS, MAX_DRIVING, BREAK)

ALONE = "could make it with nothing else to do"
_NAMED = re.compile(f"courier (.*) {ALONE}", re.DOTALL)
_RULE = re.compile(r" \(([^()]+)\)\Z")


def capacity(size: str) -> str:
    """The column that limits the size of this name."""
    return f"capacity_{re.sub('[()]', '', size)}" if size else "capacity"


def in_order(rules: Rules) -> tuple[str, ...]:
    return (COURIER, SKILLS, *map(capacity, rules.loads.names), RELOADS, WINDOWS, SHIFT, *LIMITS)


def window_rule(stops: Stops, rules: Rules, delivery: int) -> str:
    """What a user calls the times at which its stops may start."""
    found = set()
    for stop in (pickup_of(delivery), dropoff_of(delivery)):
        if stops.place[stop] < 0 or stops.closes[stop] >= OPEN:
            continue
        hours = rules.hours.get(int(stops.place[stop]), ())
        windows = rules.windows.get(stop, ((stops.opens[stop], stops.closes[stop]),))
        edges = {edge for window in hours for edge in window}
        if hours and stops.opens[stop] > stops.closes[stop]:
            return WINDOWS_AND_HOURS
        found |= {HOURS if edge in edges else WINDOWS for window in windows for edge in window}
    return WINDOWS_AND_HOURS if len(found) > 1 else min(found, default=WINDOWS)


def parts(reason: str) -> tuple[str, str | None, str | None]:
    """Its cause, and the courier and the rule that it names."""
    cause, _, details = reason.partition(": ")
    courier, rule = _NAMED.match(details), _RULE.search(details)
    return cause, courier[1] if courier else None, rule[1] if rule else None
