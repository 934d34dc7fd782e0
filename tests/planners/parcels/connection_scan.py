"""Earliest arrivals by a plain connection scan, straight from a GTFS feed's files."""

import csv
import io
import math
import random
import zipfile
from bisect import bisect_left
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pandas as pd

from planner.planners.parcels import export

# Each is a few days before a holiday or a change of the clocks.
DAYS = {
    "sample": date(2007, 6, 1),
    "cairns": date(2014, 6, 6),
    "region-nord": date(2019, 1, 4),
    "sao-paulo": date(2019, 2, 15),
}
_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ORDER_DAYS, _DUE_DAYS = 3, 3


class Feed:
    """Its connections on the days from `day` on. Every order is due within them."""

    def __init__(self, path, day):
        with zipfile.ZipFile(path) as archive:
            texts = {name: archive.read(name).removeprefix(b"\xef\xbb\xbf") for name in archive.namelist()}
        self.files = defaultdict(list)
        for name, text in texts.items():
            self.files[name.removesuffix(".txt")] = list(csv.DictReader(io.StringIO(text.decode("latin-1"))))
        self.day, self.zone = day, ZoneInfo(self.files["agency"][0]["agency_timezone"])
        self.stops = {stop["stop_id"]: stop for stop in self.files["stops"]}
        self.connections = []
        calls, starts = defaultdict(list), defaultdict(list)
        for row in sorted(self.files["stop_times"], key=lambda row: int(row["stop_sequence"])):
            calls[row["trip_id"]].append(row)
        for row in self.files["frequencies"]:
            span = _seconds(row["start_time"]), _seconds(row["end_time"]), int(row["headway_secs"])
            starts[row["trip_id"]] += range(*span)
        hops = {trip: list(pairwise(self._timed(rows))) for trip, rows in calls.items()}
        for on in (day + timedelta(days) for days in range(-1, _ORDER_DAYS + _DUE_DAYS + 1)):
            zero, active = (
                int(datetime.combine(on, time(12), self.zone).timestamp()) - 43_200,
                self._active(on),
            )
            for trip in (each["trip_id"] for each in self.files["trips"] if each["service_id"] in active):
                own = hops[trip][0][0][2]
                for start in starts[trip] or [own]:
                    shift, run = zero + start - own, len(self.connections)
                    for number, ((here, _, leaves, on_, _), (there, arrives, _, _, off)) in enumerate(
                        hops[trip]
                    ):
                        self.connections.append(
                            (leaves + shift, arrives + shift, run, number, here, there, on_, off)
                        )
        self.connections.sort()

    def _active(self, on):
        text = f"{on:%Y%m%d}"
        active = {
            row["service_id"]
            for row in self.files["calendar"]
            if row["start_date"] <= text <= row["end_date"] and row[_WEEK[on.weekday()]] == "1"
        }
        for row in self.files["calendar_dates"]:
            if row["date"] == text:
                (active.add if row["exception_type"] == "1" else active.discard)(row["service_id"])
        return active

    def _timed(self, rows):
        """City, arrival, departure, pickup and drop-off. A blank time is interpolated by distance."""
        stops, way = [self.stops[row["stop_id"]] for row in rows], [0]
        for one, other in pairwise(stops):
            way.append(way[-1] + _angle(one, other))
        known = [at for at, row in enumerate(rows) if row["arrival_time"]]
        for at, (row, stop) in enumerate(zip(rows, stops, strict=True)):
            if row["arrival_time"]:
                arrives, leaves = _seconds(row["arrival_time"]), _seconds(row["departure_time"])
            else:
                before, after = known[bisect_left(known, at) - 1], known[bisect_left(known, at)]
                start, end = _seconds(rows[before]["departure_time"]), _seconds(rows[after]["arrival_time"])
                arrives = leaves = round(
                    start + (end - start) * (way[at] - way[before]) / (way[after] - way[before])
                )
            city = stop.get("parent_station") or stop["stop_id"]
            yield city, arrives, leaves, row.get("pickup_type") != "1", row.get("drop_off_type") != "1"

    def orders(self, count, seed):
        draw, cities = random.Random(seed), sorted({each[4] for each in self.connections})
        start = datetime.combine(self.day, time())
        placed = [start + timedelta(seconds=draw.randrange(_ORDER_DAYS * 86_400)) for _ in range(count)]
        ends = pd.DataFrame([draw.sample(cities, 2) for _ in placed], columns=["from", "to"])
        return ends.assign(placed=placed, due=[each + timedelta(_DUE_DAYS) for each in placed], weight_kg=1)

    def earliest(self, source, target, placed):
        """In seconds since 1970, or None."""
        local = placed.to_pydatetime()
        start, due = (
            each.replace(tzinfo=self.zone).timestamp() for each in (local, local + timedelta(_DUE_DAYS))
        )
        best = defaultdict(lambda: math.inf, {source: start})
        boarded, at = {}, bisect_left(self.connections, (start,))
        while at < len(self.connections) and self.connections[at][0] <= min(best[target], due):
            # Connections that take no time can follow one another in any order, so they are scanned again.
            now, again, end = self.connections[at][0], False, at
            while end < len(self.connections) and self.connections[end][0] == now:
                _, arrives, run, number, here, there, pickup, drop_off = self.connections[end]
                if pickup and best[here] <= now and number < boarded.get(run, math.inf):
                    boarded[run] = number
                if drop_off and boarded.get(run, math.inf) <= number and arrives < best[there]:
                    best[there], again = arrives, again or arrives == now
                end += 1
            at = at if again else end
        return best[target] if best[target] <= due else None


def arrivals(problem, result):
    """The plan's, from its export, for each order in turn."""
    shipments = export.tables(problem, result)["shipments"]
    found = {row.order: datetime.fromisoformat(row.arrives).timestamp() for row in shipments.itertuples()}
    return [found.get(order) for order in problem.network["orders"]["order"]]


def _seconds(text):
    hours, minutes, seconds = map(int, text.split(":"))
    return 3600 * hours + 60 * minutes + seconds


def _angle(one, other):
    (lon, lat), (far_lon, far_lat) = (
        [math.radians(float(stop[axis])) for axis in ("stop_lon", "stop_lat")] for stop in (one, other)
    )
    up, across = math.sin((far_lat - lat) / 2) ** 2, math.sin((far_lon - lon) / 2) ** 2
    return math.asin(math.sqrt(up + math.cos(lat) * math.cos(far_lat) * across))
