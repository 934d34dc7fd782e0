"""Operators' workbooks in their owners' words, each with its next day. All are made up."""

from datetime import date, datetime, time
from typing import NamedTuple

MONDAY, TUESDAY = "2026-11-09", "2026-11-10"


class Operator(NamedTuple):
    first: dict  # by sheet, its rows
    second: dict
    plan: tuple  # the words after `planner plan`


def _furniture_orders(day, first):
    return [
        (
            "Order #",
            "Customer",
            "Delivery date",
            "Slot",
            "Items",
            "Weight (kg)",
            "Cube (m3)",
            "Needs",
            "Time on site (mins)",
        ),
        (f"SO-{first}", "C14", day, "8am-12pm", "Three-seat sofa", 85, 2.4, "two-man", 25),
        (f"SO-{first + 1}", "C22", day, "8am-12pm", "Wardrobe, flat", 120, 0.9, "two-man; assembly", 60),
        (f"SO-{first + 2}", "C31", day, "1pm-5pm", "Two lamps", 6, 0.2, None, 5),
        (f"SO-{first + 3}", "C40", day, None, "Dining table", 55, 1.6, None, 15),
    ]


FURNITURE = Operator(
    {
        "Orders": _furniture_orders(date(2026, 11, 9), 501),
        "Customers": [
            ("Customer no", "Address", "Postcode", "Mobile", "Latitude", "Longitude", "Opening hours"),
            ("C14", "3 Elm Close", "AB1 2CD", "07700 900014", 52.215, 0.115, None),
            ("C22", "Flat 9, Quay House", "AB1 7EF", "07700 900022", 52.198, 0.141, None),
            ("C31", "The Old Dairy", "AB4 0GH", "07700 900031", 52.242, 0.162, None),
            ("C40", "Corner Café", "AB2 5JK", "07700 900040", 52.181, 0.098, "14:00-16:00"),
        ],
        "Warehouse": [("Name", "Latitude", "Longitude"), ("Showroom", 52.205, 0.122)],
        "Trucks": [
            ("Reg", "Payload (kg)", "Load space (m3)", "Equipment", "Cost per km"),
            ("AB21 XYZ", 1100, 17, "two-man; assembly", 0.6),
            ("AB19 QRS", 600, 6, None, 0.3),
        ],
        "Drivers": [
            ("Driver", "Truck", "Shift start", "Shift end", "Back to base"),
            ("Crew A", "AB21 XYZ", time(7, 30), time(12, 30), "Y"),
            ("Crew B", "AB19 QRS", time(12), time(18), "Y"),
        ],
    },
    {"Orders": _furniture_orders(date(2026, 11, 10), 505)[:4]},
    ("couriers", "--speed-kmh", "30"),
)


def _shipments(day, first):
    early, tonight = datetime(2026, 11, day, 6), datetime(2026, 11, day, 18)
    terms = ("Cargo ready", "Deadline", "Gross weight (kg)", "Goods", "Express")
    return [
        ("Consignment no", "Shipper", "Ship from", "Ship to", *terms),
        (f"CN{first}", "Valve Works", "Hamburg", "Milan", early, None, 420, "machinery", "no"),
        (f"CN{first + 1}", "Lab Supply", "Hamburg", "Milan", early, tonight, 12, "samples", "yes"),
        (f"CN{first + 2}", "Paper Mill", "Basel", "Milan", early, None, 900, "paper", "no"),
    ]


_TERMS = ("Operating days", "Transit (hrs)", "Rate per kg (EUR)", "Minimum charge")
FORWARDER = Operator(
    {
        "Shipments": _shipments(9, 7001),
        "Timetable": [
            ("Service", "Origin", "Destination", "Transport", "ETD", *_TERMS),
            ("HB-1", "Hamburg", "Basel", "rail", time(19), "Mon-Fri", 11, 0.08, 30),
            ("BM-1", "Basel", "Milan", "truck", time(8), "Mon-Sat", 6, 0.11, 25),
            ("HM-9", "Hamburg", "Milan", "air", time(10, 30), "daily", 2, 1.9, 90),
        ],
        "Terminals": [
            ("Terminal", "Lat", "Lon"),
            ("Hamburg", 53.55, 9.99),
            ("Basel", 47.56, 7.59),
            ("Milan", 45.46, 9.19),
        ],
    },
    {"Shipments": _shipments(10, 7004)},
    ("parcels",),
)


def _streets(salt):
    return [
        ("Section", "Street name", "Between", "And", "Length (m)", "One way", "Salt (kg)", "Ward"),
        ("S1", "High Street", "Cross", "Church", 410, "N", 160 * salt, "Central"),
        ("S2", "School Lane", "Church", "School", 330, "N", 130 * salt, "North"),
        ("S3", "Mill Road", "School", "Mill", 410, "Y", 170 * salt, "North"),
        ("S4", "Bridge Street", "Mill", "Cross", 330, "N", 140 * salt, "Central"),
        ("S5", "Depot Road", "Yard", "Cross", 270, "N", None, "South"),
    ]


WINTER = Operator(
    {
        "Streets": _streets(1),
        "Junctions": [
            ("Corner", "Lat", "Lon"),
            ("Cross", 54.5, -1.5),
            ("Church", 54.5, -1.4937),
            ("School", 54.503, -1.4937),
            ("Mill", 54.503, -1.5),
            ("Yard", 54.4976, -1.5),
        ],
        "Salt barns": [("Salt barn", "Nearest junction", "Gritters"), ("South barn", "Yard", 2)],
    },
    {"Streets": _streets(2)},
    ("streets", "--capacity-kg", "700", "--start", "04:00"),
)


def _bookings(first, later):
    hotel, airport, station = (
        ("Park Hotel", 50.72, -3.53),
        ("Airport", 50.731, -3.415),
        ("Station", 50.729, -3.543),
    )
    hospital, home = ("Hospital", 50.717, -3.506), ("Care home", 50.74, -3.52)
    trips = (
        ("Room 12", *hotel, *airport, time(6 + later), time(6 + later, 10), 3, 40, None),
        ("Ward 4", *hospital, *home, time(9), time(9, 20), 1, 30, "wheelchair"),
        ("Lunch party", *station, *hotel, time(13), time(13, 10), 6, None, None),
    )
    ends = (f"{end}{axis}" for end in ("Pickup", "Drop-off") for axis in ("", " lat", " lon"))
    terms = ("Pickup time", "Collect by", "Pax", "Max ride (min)", "Requires")
    rows = ((f"B{first + n}", f"01632 96010{n}", *trip) for n, trip in enumerate(trips))
    return [("Booking ref", "Tel", "Passenger", *ends, *terms), *rows]


TAXI = Operator(
    {
        "Bookings": _bookings(31, 0),
        "Drivers": [
            ("Driver", "Car", "Seats", "On duty", "Off duty", "Lat", "Lon", "Features"),
            ("D1", "Saloon", 4, time(5), time(13), 50.725, -3.527, None),
            ("D2", "Minibus", 8, time(8), time(16), 50.725, -3.527, "wheelchair"),
        ],
    },
    {"Bookings": _bookings(34, 1)},
    ("couriers", "--speed-kmh", "35"),
)

OPERATORS = {"furniture": FURNITURE, "forwarder": FORWARDER, "winter": WINTER, "taxi": TAXI}
