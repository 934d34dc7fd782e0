"""The answers by trying everything, straight from the tables and the words of the rules."""

import re
from collections import Counter
from itertools import combinations, product

import pandas as pd

DAY = 86_400
_BANS = {("Plane", "Liquid"), ("Ship", "Food")}


def walks(network, order, options):
    """Every permitted sequence of services. With substations a small city may be passed before and after."""
    big = set(network["cities"]["city"][network["cities"]["big"]])
    staged = options.substations or options.stage_legs
    services = network["services"].to_dict("records")
    if options.standard_bans:
        services = [each for each in services if (each["mode"], order["category"]) not in _BANS]

    def permitted(legs):
        sizes = "".join("B" if city in big else "s" for city in [order["from"], *(leg["to"] for leg in legs)])
        if not staged or not (stages := re.fullmatch("(s*)B(B*)(s*)", sizes)):
            return not staged
        return all(len(stage) <= cap for stage, cap in zip(stages.groups(), options.stage_legs, strict=False))

    def extend(legs, city, passed, seen):
        if legs and city == order["to"] and permitted(legs):
            yield legs
        elif len(legs) != options.max_legs:
            for leg in services:
                state = (leg["to"], bool(staged and (passed or leg["to"] in big)))
                if leg["from"] == city and state not in seen:
                    yield from extend([*legs, leg], *state, seen | {state})

    start = (order["from"], bool(staged and order["from"] in big))
    return [[]] if order["from"] == order["to"] else list(extend([], *start, {start}))


def timed(order, legs, options, waits=None):
    """The day of each departure, and the days from placing to arrival to the power of the rate."""
    now = placed = int((order["placed"] - pd.Timestamp(0)).total_seconds())
    days = []
    for number, leg in enumerate(legs):
        now += options.transfer_minutes * 60 * (number > 0)
        now += (leg["departs"] - now) % DAY + (waits[number] * DAY if waits else 0)
        days.append(now // DAY)
        now += leg["seconds"]
    return days, ((now - placed) / DAY) ** (options.urgent_rate if order["urgent"] else options.rate[0])


def least_scores(network, options):
    """By order, of those that have an itinerary."""
    scores = {}
    for order in network["orders"].to_dict("records"):
        for legs in walks(network, order, options):
            score = (
                sum(leg["cost_per_kg"] for leg in legs) * order["weight_kg"] * timed(order, legs, options)[1]
            )
            scores[order["order"]] = min(score, scores.get(order["order"], score))
    return scores


def least_total(network, options, lanes=None):
    """Over every set of hubs and pick of services, or else over `lanes` with no build costs."""
    hubs = {hub["city"]: hub for hub in network["hubs"].to_dict("records")}
    menus = [_menu(network, order, options, hubs) for order in network["orders"].to_dict("records")]
    menus = [menu for menu in menus if menu]
    if lanes is not None:
        return _share(menus, set(lanes), hubs)
    useful = {service for menu in menus for _, gathered, _ in menu for service in gathered}
    services = network["services"][[each in useful for each in network["services"]["service"]]]
    offers = services.groupby(["from", "to"])["service"].agg(list).to_dict()
    totals = []
    for size in range(len(hubs) + 1 if options.max_hubs is None else options.max_hubs + 1):
        for opened in combinations(hubs, size):
            if all(city in opened for city, hub in hubs.items() if hub["open"]):
                cost = sum(hubs[city]["build_cost"] for city in opened if not hubs[city]["open"])
                picks = product(*(each for (hub, _), each in offers.items() if hub in opened))
                totals += [cost + _share(menus, set(picked), hubs) for picked in picks]
    return min(totals)


def _menu(network, order, options, hubs):
    """Each way's score, the services that it is gathered onto, and the kg that it takes by hub and day."""
    menu, limited = [], network["hubs"]["capacity_kg"].notna().any()
    for legs in walks(network, order, options):
        may = [leg["from"] in hubs and order["category"] not in hubs[leg["from"]]["refuses"] for leg in legs]
        # At each leg: full price (None), or gathered after waiting so many days more.
        for picks in product(*((None, *range(3 if limited else 1)) if each else (None,) for each in may)):
            days, factor = timed(order, legs, options, [pick or 0 for pick in picks])
            cost, room, gathered = 0, Counter(), set()
            for leg, day, pick in zip(legs, days, picks, strict=True):
                cost += leg["cost_per_kg"] * (1 if pick is None else options.discount)
                if pick is not None:
                    room[leg["from"], day] += order["weight_kg"]
                    gathered.add(leg["service"])
            menu.append((cost * order["weight_kg"] * factor, gathered, room if limited else Counter()))
    menu.sort(key=lambda way: (way[0], len(way[1])))
    return menu and menu[: 1 + next(at for at, way in enumerate(menu) if not way[1])]


def _share(menus, picked, hubs):
    menus = [[way for way in menu if way[1] <= picked] for menu in menus]
    best = sum(menu[-1][0] for menu in menus)

    def place(at, score, used):
        nonlocal best
        if score + sum(menu[0][0] for menu in menus[at:]) >= best:
            return
        if at == len(menus):
            best = score
            return
        for more, _, room in menus[at]:
            if all(used[slot] + kg <= hubs[slot[0]]["capacity_kg"] + 1e-9 for slot, kg in room.items()):
                place(at + 1, score + more, used + room)

    place(0, 0, Counter())
    return best
