"""The names that operators give to their sheets and columns, beyond those that the first release knew.

Users' files may already hold them, meaning something else, so each counts as a column with a `since`. A
duration, a length or a weight may have its unit after the header.
"""

SINCE = 1  # the edition that knew them first


def _split(text: str) -> tuple[str, ...]:
    return tuple(each.strip() for each in text.split(","))


def _headers(**columns: str) -> dict[str, tuple[str, ...]]:
    return {name.removesuffix("_"): _split(headers) for name, headers in columns.items()}


def _positions(prefix: str, *ends: str) -> dict[str, str]:
    axes = {"lon": ("lon", "lng", "long", "longitude"), "lat": ("lat", "latitude"), "x": ("x",), "y": ("y",)}
    return {
        prefix + axis: ", ".join(f"{end} {word}" for end in ends for word in words)
        for axis, words in axes.items()
    }


VEHICLES = "van, truck, lorry, vehicle, car, cab, taxi, bike"
SITES = "customer, client, shop, store, site, stop, branch, outlet, account"
_NUMBERED = ("", " no", " number", " id", " ref", " code")


def _numbered(nouns: str) -> str:
    return ", ".join(noun + ending for noun in _split(nouns) for ending in _NUMBERED)


_WORK = _numbered("shipment, consignment, booking, job") + ", ref, reference"
_BOOKED = "pickup time, pickup at, collection time"
BOOKED = _split(_BOOKED)
_HOURS = "hours, open, open hours, opening hour, business hours, delivery hours, receiving hours"

HEADERS = {
    "deliveries": _headers(
        delivery=f"{_WORK}, {_numbered('drop, ride, trip')}, stop no, stop id",
        from_="collect from, collection point, pickup point, pickup from place, pick up from, ship from",
        to="deliver to, delivery point, drop off point, drop off at, ship to, going to",
        ready="ready from, ready by, available from, pickup after, collect after, earliest pickup, "
        f"{_BOOKED}",
        pickup_by="collect by, pickup before, pickup no later than, latest collection, pickup deadline",
        earliest="not before, deliver after, earliest delivery, earliest time, earliest arrival, from time, "
        "time from, window from, window opens, delivery from, opens, open from",
        latest="not after, no later than, deliver before, due by, needed by, arrive by, latest delivery, "
        "latest arrival, to time, time to, window to, window closes, delivery by, closes, open until",
        windows="opening hours, opening times, slot, time slot, delivery slot, delivery windows, "
        f"deliver between, {_HOURS}",
        pickup_windows="pickup time window, pickup slot, collection window, collection slot",
        dropoff_seconds="service, service time, service duration, stop, stop time, time on site, "
        "time at stop, time at door, on site, unload, unloading, unloading time, unload time, "
        "dwell, dwell time",
        pickup_seconds="loading, loading time, load time, boarding, boarding time",
        max_ride_seconds="max ride time, longest ride, maximum ride, maximum ride time, max time on board",
        size="passengers, pax, people, party size, seats",
        size_kg="gross weight, order weight, mass",
        size_m3="cube, cbm, order volume",
        skills="needs, requires, requirements, skills needed, skills required, equipment, equipment needed",
        courier=f"driver, rider, technician, crew, assigned to, assigned driver, assigned van, {VEHICLES}",
        **_positions("to_", "", "delivery", "customer", "drop"),
        **_positions("from_", "collection", "collect"),
    ),
    "couriers": _headers(
        courier=f"{_numbered(VEHICLES)}, van name, vehicle name, truck name, reg, registration, call sign, "
        "technician, crew",
        name="driver name",
        at="depot, yard, garage, start depot, home depot, based at, starts from, start from, start point",
        starts="shift from, shift starts, shift begins, available from, on duty, on from, leaves, clock in",
        ends="shift to, shift ends, shift finish, finish, finishes, finish time, available until, "
        "available to, off duty, until, back by, clock out",
        capacity="seats, passengers, max passengers, pax",
        capacity_kg="payload, max payload, max load, load limit, carries",
        capacity_m3="load space, load volume, cube, cbm",
        returns="return to depot, returns to depot, back to depot, return to base, returns to base, "
        "back to base, ends at depot",
        ends_at="end depot, finish at, finishes at, finish place, end point",
        skills="equipment, features, capabilities, qualifications",
        fixed_cost="day rate, daily rate, daily cost, cost per day, fixed costs, vehicle cost",
        cost_per_km="per km, rate per km, price per km, km rate",
        cost_per_hour="per hour, hourly rate, rate per hour, wage per hour, hourly wage",
        max_seconds="maximum, max shift, longest day, maximum working, shift, shift length",
        max_km="maximum distance, range, maximum",
        max_stops="maximum stops, max drops",
        count="number of vehicles, number of vans, number of trucks, how many",
        **_positions("at_", "depot", "yard", "garage"),
    ),
    "breaks": _headers(
        courier=VEHICLES,
        earliest="from, not before, earliest start",
        latest="to, until, not after, latest start",
        seconds="length, lasts",
    ),
    "places": _headers(
        place=_numbered(f"{SITES}, depot, yard, warehouse"),
        name="customer name, shop name, site name, stop name, depot name",
        windows=f"time window, delivery window, {_HOURS}",
        setup_seconds="parking, parking time",
    ),
    "orders": _headers(
        order=_WORK,
        from_="ship from, collect from, origin depot, origin port, origin terminal, port of loading",
        to="ship to, deliver to, destination depot, destination port, destination terminal, "
        "port of discharge",
        placed="ready, ready at, ready from, ready time, ready date, cargo ready, available from, received, "
        "booked, booked at, order date, date placed",
        urgent="express, rush",
        weight_kg="gross weight, total weight, mass",
        category="goods, type of goods, goods type, cargo, cargo type",
    ),
    "services": _headers(
        service=_numbered("flight, sailing, train"),
        mode="transport, by, means of transport",
        departs="leaves, leaves at, dep, etd",
        seconds="transit, journey, journey time, takes",
        cost_per_kg="rate per kg, per kg, freight rate per kg",
    ),
    "cities": _headers(city=_numbered("town, terminal, port, branch, depot") + ", code"),
    "hubs": _headers(build_cost="opening cost, fixed cost", open="already open, existing"),
    "bans": _headers(category="goods, cargo", mode="transport"),
    "appointments": _headers(
        appointment=_numbered("booking, job, visit, meeting"),
        arrive_by="be there by, due by, arrival, arrival time, not after, no later than",
        depart_at="leave, leaves, leaves at, set off, set off at, pickup time",
        stay_seconds="service, service time, time on site, visit, visit length",
        **_positions("to_", ""),
    ),
    "junctions": _headers(junction=_numbered("corner, crossing, crossroads")),
    "roads": _headers(
        road=_numbered("section, segment"),
        from_="start junction, from corner, start corner, between",
        to="end junction, to corner, end corner, and",
        demand_kg="salt, grit, waste, refuse, salt needed, grit needed",
        service="treatment",
        service_seconds="gritting, gritting time, treatment time, collection time, sweeping time",
        toll="toll charge, toll cost",
        closed="road closed",
    ),
    "traffic": _headers(starts="from time, time from, time of day"),
    "depots": _headers(
        depot=_numbered("salt barn, barn, garage"),
        junction="location, at junction, nearest junction, corner",
        max_vehicles="gritters, lorries, trucks, vans, number of vehicles",
        vehicle_cost="cost per gritter, cost per lorry, cost per truck",
    ),
    "facilities": _headers(
        junction="location, at junction, nearest junction, corner",
        seconds="visit, visit time, tipping, tipping time, loading, loading time, unloading, unloading time, "
        "reload, refill, turnaround",
    ),
    "vehicles": _headers(
        vehicle=f"{_numbered(VEHICLES + ', gritter, sweeper')}, reg, registration, fleet no, fleet number",
        depot="garage, based at, home depot",
        count="number of vehicles, how many, quantity",
        capacity_kg="payload, max load, max weight, hopper",
        shift_seconds="max, max working, working, shift length, max shift",
        cost="daily cost, cost per day, day rate, daily rate",
    ),
    "demands": _headers(road=_numbered("section, segment"), kg="salt, grit, waste, refuse, amount"),
    "stations": _headers(station=_numbered("stop, terminal")),
    "pipes": _headers(length="length steps, number of steps"),
    "capsules": _headers(capsule=f"{_WORK}, {_numbered('pod')}", ready="ready at, ready from, not before"),
}

# What a sheet's name may stand for. Its columns and the sheets beside it decide which.
WORK_SHEETS = _split("order, shipment, job, booking, consignment, drop, ride, visit, collection, run sheet")
FLEET_SHEETS = _split(f"{VEHICLES}, fleet, driver")
CUSTOMER_SHEETS = _split(f"{SITES}, addresses, branches")
DEPOT_SHEETS = _split("depot, warehouse, yard, garage, barn")
SITE_SHEETS = (*DEPOT_SHEETS, "terminal", "town", "port")

ONLY_WITH_UNIT = _split("stop, service, visit, journey, maximum, on site, shift")
OPENS = _split("opens, opens at, open from, opening time")
CLOSES = _split("closes, closes at, open until, closing time")
COUNTED = _split(
    "trays, crates, boxes, cases, cartons, parcels, packages, pieces, bags, kegs, cages, totes, units"
)
