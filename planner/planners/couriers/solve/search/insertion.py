"""The cheapest way into the routes. A position takes constant time, and only the best so far takes more."""

import numpy as np

from planner.kit.kernel import Index, Record, inlined, outlined
from planner.kit.random import uniform
from planner.planners.couriers.solve.search.loads import has_room
from planner.planners.couriers.solve.search.records import PLAIN, RELOAD_AFTER, Int32s, Records, Search
from planner.planners.couriers.solve.search.route import is_changed, used
from planner.planners.couriers.solve.search.trial import added_value
from planner.planners.couriers.solve.search.windows import NEVER, drive, tabulated

ANY = 1 << 30


@inlined
def _first_gap(tour: Records, count: int, leaves: int) -> Index:
    """The first visit after which a courier could still be elsewhere at `leaves`. `latest` never falls."""
    low, span = 0, count + 1
    while span > 1:
        half = span >> 1
        low += half * (tour[low + half].latest < leaves)
        span -= half
    return low


@inlined
def _weights(route: Record, params: Record) -> tuple[float, float, float]:
    """The value of a second of driving, of a metre, and of a second of the day."""
    weight = params.cost_weight
    return (
        weight * route.per_drive + params.per_drive,
        weight * route.per_metre,
        weight * route.per_second + params.per_second,
    )


@outlined
def _offer(search: Search, row: int, number: int, first: int, second: int, cost: float, extra: float) -> None:
    """`cost` is that of the driving, and `extra` whatever else is held against the position."""
    flags, counters, choice = search.flags[0], search.counters[0], search.choices[0]
    if uniform(counters) < search.params[0].blink:
        return
    closely = flags.limits or counters.banned or search.params[0].timed
    delivery, route = search.deliveries[number], search.draft.routes[row]
    may_reload = (
        route.reloads < route.max_reloads and delivery.first == delivery.last and not delivery.carried
    )
    for reload in range(PLAIN, RELOAD_AFTER + 1 if may_reload and route.count + route.busy else PLAIN + 1):
        if closely:
            cost = added_value(search, row, number, first, second, reload)
        if cost + extra < choice.cost:
            choice.cost, choice.row, choice.first, choice.second, choice.reload = (
                cost + extra,
                row,
                first,
                second,
                reload,
            )
        if cost < np.inf and not flags.small:
            break


@inlined
def _scan_single(search: Search, row: int, number: int, extra: float, quick: bool) -> None:
    tour, route, params = search.draft.visits[row], search.draft.routes[row], search.params[0]
    stop, choice, count = search.stops[search.deliveries[number].last], search.choices[0], route.count
    site, opens, closes, service = stop.site, stop.opens, min(stop.closes, route.ends), stop.service
    per_drive, per_metre, per_second = _weights(route, params)
    inward, outward = search.durations.inward[site], search.durations.outward[site]
    # Driving beyond `absorbed` lengthens the day, and beyond `most` makes it too long.
    absorbed = max(0, route.duration - route.work) - service
    most = min(route.max_seconds, params.cap) - route.work - service
    low = at = max(0, _first_gap(tour, count, opens + service)) if search.flags[0].windowed else 0
    least, onward, ahead, lines = (
        choice.cost - extra,
        np.int64(0),
        0.0,
        not (quick or len(search.durations.outward)),
    )
    while at <= count and tour[at].leaves <= closes:
        before, after = tour[at], tour[at + 1]
        if at == low or not lines:  # else the way back to the last gap's end is the way from this one's start
            onward, ahead = drive(search, route, inward, quick, before.site, site, before.leaves, before.site)
        there, behind = onward, ahead
        leaves = max(before.leaves + there, opens) + service
        onward, ahead = drive(search, route, outward, quick, site, after.site, leaves, after.site)
        added = there + onward - after.drive
        cost = per_drive * added + per_metre * (behind + ahead - after.metres)
        if (
            (cost < least) & (leaves + onward <= after.latest)
            and leaves <= closes + service
            and added <= most
        ):
            if cost + per_second * max(0, added - absorbed) < least:
                _offer(search, row, number, at, at, cost, extra)
            least = choice.cost - extra
        at += 1
    search.counters[0].effort += 2 + at - low


@outlined
def _measure_gaps(search: Search, route: Record, tour: Records, dropoff: Record, low: int) -> Index:
    """The drop-off's cost in each gap from `low` on, and the least from there. Gives the last gap."""
    quick = tabulated(search, route)
    gaps, closes, at = search.gaps, min(dropoff.closes, route.ends), max(0, low)
    to_dropoff, from_dropoff = search.durations.inward[dropoff.site], search.durations.outward[dropoff.site]
    per_drive, per_metre, _ = _weights(route, search.params[0])
    while at <= route.count and tour[at].leaves <= closes:
        before, after, gap = tour[at], tour[at + 1], gaps[at]
        gap.cost = np.inf
        if max(before.leaves, dropoff.opens) + dropoff.service <= after.latest:
            gap.there, behind = drive(
                search, route, to_dropoff, quick, before.site, dropoff.site, before.leaves, before.site
            )
            starts = max(before.leaves + gap.there, dropoff.opens)
            if starts <= closes and starts + dropoff.service <= after.latest:
                gap.onward, ahead = drive(
                    search,
                    route,
                    from_dropoff,
                    quick,
                    dropoff.site,
                    after.site,
                    starts + dropoff.service,
                    after.site,
                )
                if starts + dropoff.service + gap.onward <= after.latest:
                    gap.cost = per_drive * (gap.there + gap.onward - after.drive)
                    gap.cost += per_metre * (behind + ahead - after.metres)
        at += 1
    least = np.inf
    for back in range(at - 1, low - 1, -1):
        least = gaps[back].least = min(least, gaps[back].cost)
    search.counters[0].effort += at - low
    return at - 1


@inlined
def _scan_pair(search: Search, row: int, number: int, extra: float, quick: bool) -> None:
    """Visits between the two stops are pushed later one at a time; those beyond need only `latest`."""
    tour, route, durations = search.draft.visits[row], search.draft.routes[row], search.durations
    delivery, counters, choice, gaps = (
        search.deliveries[number],
        search.counters[0],
        search.choices[0],
        search.gaps,
    )
    pickup, dropoff, count = search.stops[delivery.first], search.stops[delivery.last], route.count
    to_pickup, from_pickup = search.durations.inward[pickup.site], search.durations.outward[pickup.site]
    to_dropoff, from_dropoff = search.durations.inward[dropoff.site], search.durations.outward[dropoff.site]
    per_drive, per_metre, _ = _weights(route, search.params[0])
    closes, last = min(dropoff.closes, route.ends), -NEVER
    room = np.inf if search.flags[0].profile else route.capacity - route.base - pickup.size
    # Room that is held for long is lost to other deliveries.
    hold = counters.hold * pickup.size / route.capacity
    low = _first_gap(tour, count, pickup.opens + pickup.service)
    if low + counters.reach < count and tour[low + counters.reach + 1].latest < dropoff.opens:
        low = _first_gap(tour, count, dropoff.opens) - counters.reach
    for at in range(max(0, low), count + 1):
        before, after = tour[at], tour[at + 1]
        if before.leaves > pickup.closes:
            break
        counters.effort += 1
        if before.load > room or before.leaves + pickup.service > after.latest:
            continue
        seconds, metres = drive(
            search, route, to_pickup, quick, before.site, pickup.site, before.leaves, before.site
        )
        time = max(before.leaves + seconds, pickup.opens) + pickup.service
        if time > pickup.closes + pickup.service or time > after.latest:
            continue
        added = per_drive * (seconds - after.drive) + per_metre * (metres - after.metres)
        seconds, metres = drive(search, route, from_pickup, quick, pickup.site, after.site, time, after.site)
        cost, arrives = added + per_drive * seconds + per_metre * metres, max(time + seconds, after.opens)
        if durations.metric and (cost + extra >= choice.cost or arrives > after.latest):
            continue
        counters.effort += 2
        to, held, together = at, 0.0, np.inf
        if max(time, dropoff.opens) + dropoff.service <= after.latest:
            seconds, metres = drive(
                search, route, to_dropoff, quick, pickup.site, dropoff.site, time, pickup.site
            )
            time, added = max(time + seconds, dropoff.opens), added + per_drive * seconds + per_metre * metres
            if time <= closes and time + dropoff.service <= after.latest:
                seconds, metres = drive(
                    search,
                    route,
                    from_dropoff,
                    quick,
                    dropoff.site,
                    after.site,
                    time + dropoff.service,
                    after.site,
                )
                if time + dropoff.service + seconds <= after.latest:
                    together = added + per_drive * seconds + per_metre * metres
        while True:
            if together + held + extra < choice.cost:
                _offer(search, row, number, at, to, together, held + extra)
            to += 1
            visit = tour[to]
            if to > count or visit.load > room or arrives > visit.latest or arrives + visit.service > closes:
                break
            if last == -NEVER:
                last = _measure_gaps(search, route, tour, dropoff, to)
            held += hold * (visit.leaves - tour[to - 1].leaves)
            if to > last or cost + held + gaps[to].least + extra >= choice.cost:
                break
            time, after = arrives + visit.service, tour[to + 1]
            starts, arrives = max(time + gaps[to].there, dropoff.opens), max(time + after.leg, after.opens)
            fitting = starts <= closes and starts + dropoff.service + gaps[to].onward <= after.latest
            together = cost + gaps[to].cost if fitting else np.inf
            counters.effort += 1


@outlined
def cheapest(search: Search, number: int, among: Int32s, opening: float) -> None:
    """Improve on `search.choices[0]`. `opening` is the share of an idle courier's fixed cost that counts."""
    routes, delivery, counters, params = (
        search.draft.routes,
        search.deliveries[number],
        search.counters[0],
        search.params[0],
    )
    first, last, kind = search.stops[delivery.first], search.stops[delivery.last], -1
    needed, width = 1 + (delivery.first != delivery.last), search.draft.visits.shape[1]
    counters.effort += 4 + len(among) // 2
    for listed in among:
        row = max(0, listed)  # which spares the test for a negative index
        route, extra = routes[row], 0.0
        if (
            route.starts > first.closes
            or route.ends < last.opens
            or not has_room(search, route, row, delivery)
        ):
            continue
        if route.count + 4 > width or route.count - route.reloads + needed > route.max_stops:
            continue
        if (
            search.flags[0].skills
            and not delivery.carried
            and not search.allowed[delivery.group, route.courier]
        ):
            continue
        if not used(route):
            if route.kind == kind or counters.spare <= 0:
                continue
            kind, extra = route.kind, opening * params.cost_weight * route.fixed + params.courier_cost
        if search.flags[0].change_cost and is_changed(delivery, route):
            extra += params.cost_weight * search.flags[0].change_cost
        if needed == 2:
            _scan_pair(search, row, number, extra, tabulated(search, route))
        elif tabulated(search, route):  # the constant lets the compiler make a lean copy of the loop
            _scan_single(search, row, number, extra, True)
        else:
            _scan_single(search, row, number, extra, False)
