"""Random timetables as users would type them, and their answers by enumeration, from those same rows."""

import random
import re
from collections import Counter
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from itertools import pairwise
from operator import lt
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd

from planner import memory

# A Wednesday. Europe's clocks go forward on the Sunday after, and America's did two weeks before.
DAY = date(2026, 3, 25)
HORIZON = 70
_WEEKS = {None: range(7), "Mon-Fri": range(5), "Mo,We,Fr": (0, 2, 4), "67": (5, 6), ".2.4..7": (1, 3, 6)}
_ZONES = ("Europe/Berlin", "Europe/Berlin", "Europe/London", "America/New_York", "Asia/Tokyo")
_BANS = {("Plane", "Liquid"), ("Ship", "Food")}


class Ride(NamedTuple):
    row: dict
    date: date
    departs: datetime
    arrives: datetime


class Way(NamedTuple):
    rides: tuple
    cost: float
    arrives: datetime
    score: float


def drawn(seed, cities=5, trips=11, count=10, capacities=False, hubs=0):
    """Rows by table, with every rule in some of them."""
    draw, names = random.Random(seed), "ABCDEFG"[:cities]
    zoned = draw.random() < 0.5

    def maybe(value, chance=0.3):
        return value if draw.random() < chance else None

    def day():
        return DAY + timedelta(draw.randrange(-1, 8))

    tables = {"services": [], "exceptions": [], "orders": []}
    tables["cities"] = [
        {
            "city": name,
            "big": draw.random() < 0.5,
            "transfer_minutes": maybe(draw.choice((0, 60, 600))),
            "timezone": draw.choice(_ZONES) if zoned else None,
        }
        for name in names
    ]
    for trip in range(trips):
        stops, first = [draw.choice(names) for _ in range(draw.choice((2, 2, 2, 3, 4)))], day()
        calendar = {
            "days": draw.choice((None, *_WEEKS)),
            "valid_from": maybe(first, 0.2),
            "valid_to": maybe(first + timedelta(draw.randrange(9)), 0.2),
        }
        for number in range(len(stops) - 1):
            # Across zones, an arrival in place of minutes is kept to rows that no other follows.
            by_arrival = draw.random() < 0.3 and not (zoned and len(stops) > 2)
            tables["services"].append(
                {
                    "service": f"s{trip}.{number}",
                    "from": stops[number],
                    "to": stops[number + 1],
                    "mode": draw.choice(("Truck", "Truck", "Plane", "Ship")),
                    "departs": f"{draw.randrange(12) * 2:02}:30",
                    "minutes": None if by_arrival else draw.choice((0, 60, 120, 120, 360, 1800)),
                    "arrives": f"{draw.randrange(24):02}:45{maybe('+2') or ''}" if by_arrival else None,
                    "cost_per_kg": draw.choice((0, 1, 1, 2, 2.5, 3, 5, 9)),
                    "min_charge": maybe(draw.choice((2, 5, 12))),
                    "capacity_kg": maybe(draw.choice((3, 5, 6)), 0.8 * capacities),
                    "trip": f"t{trip}" if len(stops) > 2 else None,
                    "no_pickup": maybe(True, 0.05),
                    "no_drop_off": maybe(True, 0.05),
                    **(calendar if number == 0 else {}),
                }
            )
    told = {(maybe(f"s{draw.randrange(trips)}.0", 0.7), day()): draw.random() < 0.4 for _ in range(5)}
    tables["exceptions"] = [{"service": name, "date": on, "runs": runs} for (name, on), runs in told.items()]
    for number in range(count):
        placed = datetime.combine(DAY, time()) + timedelta(hours=draw.randrange(24 if capacities else 120))
        due = placed + timedelta(hours=draw.randrange(30 * capacities, 130))
        tables["orders"].append(
            {
                "order": str(number),
                "from": draw.choice(names[: 2 if capacities else None]),
                "to": draw.choice(names),
                "placed": placed,
                "due": maybe(due, 1 if capacities else 0.6),
                "weight_kg": draw.choice((2, 2.5, 3, 4) if capacities else (0, 0.1, 1, 2, 3, 5, 20)),
                "urgent": draw.random() < 0.3,
                "category": draw.choice(("Food", "Liquid", "Books")),
            }
        )
    if hubs:
        tables["hubs"] = [
            {"city": name, "build_cost": draw.choice((0, 0.5, 2)), "refuses": maybe("Food")}
            for name in draw.sample(names, hubs)
        ]
    return tables


def drawn_rules(seed):
    draw = random.Random(-seed)
    return {
        "rate": (draw.choice((0, 0.3, 0.5, 0.5, 1, 2.5)),),
        "transfer_minutes": draw.choice((0, 0, 120, 1500)),
        "max_legs": draw.choice((None, None, 1, 2, 3)),
        "standard_bans": draw.random() < 0.4,
        "substations": draw.random() < 0.15,
        "stage_legs": draw.choice(((),) * 10 + ((1, 4, 2), (2, 1, 1))),
        "prefer": draw.choice(("score", "score", "cheapest", "fastest")),
        "allow_late": draw.random() < 0.4,
    }


def network(tables):
    frames = {name: pd.DataFrame(rows, dtype=object) for name, rows in tables.items()}
    return memory.network([frames], memory.Hints(day=DAY))


class Enumeration:
    """Every itinerary that gets off in no city twice. With `waits`, also on each later run in time."""

    def __init__(self, tables, options, waits=False):
        self.tables, self.options, self.waits = tables, options, waits
        self.cities = {city["city"]: city for city in tables["cities"]}
        trips = {}
        for row in tables["services"]:
            trips.setdefault(row["trip"] or row["service"], []).append(row)
        dates = [DAY + timedelta(days) for days in range(-12, HORIZON)]
        self.trips = [
            [self._run(rows, on) for on in dates if self._runs(rows[0], on)] for rows in trips.values()
        ]

    def instant(self, city, local):
        return local.replace(tzinfo=ZoneInfo(self.cities[city]["timezone"] or "UTC")).astimezone(UTC)

    def _runs(self, row, on):
        told = {each["service"]: each["runs"] for each in self.tables["exceptions"] if each["date"] == on}
        valid = (row["valid_from"] or on) <= on <= (row["valid_to"] or on)
        return told.get(row["service"], valid and told.get(None, on.weekday() in _WEEKS[row["days"]]))

    def _times(self, row, on, later):
        """`later` are the days from `on` to the departure, and to the arrival."""

        def at(city, clock, days):
            return self.instant(
                row[city], datetime.combine(on + timedelta(days), time.fromisoformat(clock[:5]))
            )

        departs = at("from", row["departs"], later[0])
        if row["arrives"] is None:
            return departs, departs + timedelta(minutes=row["minutes"])
        return departs, at("to", row["arrives"], later[1])

    def _run(self, rows, on):
        """The days between its rows are those of a week in which no clock changes."""
        rides, usual, ready, days = [], DAY - timedelta(7), None, 0
        for row in rows:
            if ready:
                days = next(
                    each for each in range(days, 30) if self._times(row, usual, (each, 0))[0] >= ready
                )
            ahead = (2,) if "+" in (row["arrives"] or "") else range(-2, 3)
            later = next(
                (days, days + n) for n in ahead if not lt(*self._times(row, usual, (days, days + n))[::-1])
            )
            ready = self._times(row, usual, later)[1]
            departs, arrives = self._times(row, on, later)
            rides.append(Ride(row, on, departs, max(departs, arrives)))
        return rides

    def due(self, order):
        return self.instant(order["to"], order["due"] or datetime(2100, 1, 1))

    def ways(self, order, lanes=()):
        placed = self.instant(order["from"], order["placed"])
        rate = 1 if order["urgent"] else self.options.rate[0]
        refusing = {hub["city"] for hub in self.tables.get("hubs", ()) if hub["refuses"] == order["category"]}

        def price(row):
            return row["cost_per_kg"] * (
                0.7 if row["service"] in lanes and row["from"] not in refusing else 1
            )

        if order["from"] == order["to"]:
            return [Way((), 0, placed, 0)]
        found = []
        for legs in self._extend(order, [], placed, {(order["from"], self._passed(order, []))}):
            cost = sum(
                max(
                    order["weight_kg"] * sum(price(ride.row) for ride in leg),
                    *(r.row["min_charge"] or 0 for r in leg),
                )
                for leg in legs
            )
            arrives = legs[-1][-1].arrives
            score = cost * ((arrives - placed) / timedelta(1)) ** rate
            found.append(Way(tuple(ride for leg in legs for ride in leg), cost, arrives, score))
        return found

    def _sizes(self, order, legs):
        cities = [order["from"], *(ride.row["to"] for leg in legs for ride in leg)]
        return "".join("B" if self.cities[city]["big"] else "s" for city in cities)

    def _passed(self, order, legs):
        """With substations a city may be passed before the trunk and after it."""
        sizes = self._sizes(order, legs)
        return bool(self.options.substations or self.options.stage_legs) and "B" in sizes

    def _permitted(self, order, legs):
        if not (self.options.substations or self.options.stage_legs):
            return True
        stages = re.fullmatch("(s*)B(B*)(s*)", self._sizes(order, legs))
        caps = zip(stages.groups(), self.options.stage_legs, strict=False) if stages else ()
        return bool(stages) and all(len(stage) <= cap for stage, cap in caps)

    def _extend(self, order, legs, ready, seen):
        city = legs[-1][-1].row["to"] if legs else order["from"]
        if legs and city == order["to"] and self._permitted(order, legs):
            yield legs
        elif len(legs) != self.options.max_legs:
            for leg in self._legs(order, city, ready):
                end = leg[-1].row["to"]
                state, minutes = (
                    (end, self._passed(order, [*legs, leg])),
                    self.cities[end]["transfer_minutes"],
                )
                transfer = timedelta(minutes=self.options.transfer_minutes if minutes is None else minutes)
                if state not in seen:
                    yield from self._extend(order, [*legs, leg], leg[-1].arrives + transfer, seen | {state})

    def _legs(self, order, city, ready):
        def carries(row):
            banned = self.options.standard_bans and (row["mode"], order["category"]) in _BANS
            return not banned and order["weight_kg"] <= (row["capacity_kg"] or 1e9)

        for runs in filter(None, self.trips):
            rows = [ride.row for ride in runs[0]]
            for on in (at for at, row in enumerate(rows) if row["from"] == city and not row["no_pickup"]):
                for off in range(on, len(rows)):
                    if rows[off]["no_drop_off"] or not all(map(carries, rows[on : off + 1])):
                        continue
                    for leg in (run[on : off + 1] for run in runs if run[on].departs >= ready):
                        if self.waits and leg[-1].arrives > self.due(order):
                            break
                        if all(a.arrives <= b.departs for a, b in pairwise(leg)):
                            yield leg
                            if not self.waits:
                                break

    def best(self, order, lanes=()):
        """None if the order is skipped."""
        ways, prefer = self.ways(order, lanes), self.options.prefer
        punctual = [way for way in ways if way.arrives <= self.due(order)]
        if not punctual and self.options.allow_late:
            punctual, prefer = ways, "fastest"

        def rank(way):
            first = {"score": way.score, "cheapest": way.cost, "fastest": 0}[prefer]
            return round(first, 9), way.arrives, way.cost

        return min(punctual, key=rank, default=None)

    def most_and_least(self, measure):
        """Over every way to share out the departures: the orders served, and their total."""
        menus = []
        for order in self.tables["orders"]:
            ways, menu = [way for way in self.ways(order) if way.arrives <= self.due(order)], []
            for way in sorted(ways, key=partial(measure, order)):
                room = {
                    (r.row["service"], r.date, r.row["capacity_kg"])
                    for r in way.rides
                    if r.row["capacity_kg"]
                }
                if not any(better <= room for _, better in menu):
                    menu.append((measure(order, way), room))
            menus += [(order["weight_kg"], menu)] if menu else []
        best = (0, 0)

        def place(at, served, total, used):
            nonlocal best
            if (-served - len(menus) + at, total + sum(menu[0][0] for _, menu in menus[at:])) >= best:
                return
            if at == len(menus):
                best = -served, total
                return
            kg, menu = menus[at]
            for value, room in menu:
                if all(used[slot] + kg <= slot[2] for slot in room):
                    place(at + 1, served + 1, total + value, used + Counter(dict.fromkeys(room, kg)))
            place(at + 1, served, total, used)

        place(0, 0, 0, Counter())
        return -best[0], best[1]
