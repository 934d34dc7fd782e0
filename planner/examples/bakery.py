"""The tutorial's files: a bakery's workbooks for two days, and the rounds that it drives. All is made up."""

from datetime import time
from pathlib import Path

import pandas as pd
import xlsxwriter

Rows = list[tuple[object, ...]]

FILES = ("monday.xlsx", "tuesday.xlsx", "rounds.csv")

# Each customer's address, position, window and note, and its trays on Monday and on Tuesday.
_CUSTOMERS = (
    ("Station Café", "2 Station Approach", 53.9581, -1.0931, "05:30-06:30", "Side door", 8, 9),
    ("Minster Tea Rooms", "14 Chapter Row", 53.9619, -1.0815, "07:00-09:00", "", 6, 6),
    (
        "Riverside Hotel",
        "1 Wharf Street",
        53.9552,
        -1.0842,
        "05:30-06:30",
        "Kitchen bell, ring twice",
        12,
        14,
    ),
    ("Acomb Stores", "88 Front Lane", 53.9556, -1.1275, "06:00-08:00", "", 5, 0),
    ("Holgate Deli", "31 Mill Rise", 53.9540, -1.1068, "07:00-09:00", "", 4, 4),
    ("Poppleton Farm Shop", "Orchard Lane", 53.9790, -1.1490, "07:30-09:30", "Leave in the porch", 7, 8),
    ("Clifton School", "School Green", 53.9712, -1.0968, "06:30-07:45", "Gate code 2468", 10, 10),
    ("Rawcliffe Garage", "5 Ring Way", 53.9875, -1.1102, "05:30-08:00", "", 3, 3),
    ("Haxby Pantry", "12 The Village", 54.0150, -1.0730, "07:00-09:00", "", 6, 5),
    ("Heworth Corner Shop", "40 East Walk", 53.9660, -1.0585, "06:00-08:00", "", 4, 6),
    ("Campus Kitchen", "Lakeside Road", 53.9470, -1.0510, "06:00-07:00", "Loading bay B", 14, 12),
    ("Fulford Arms", "120 Main Way", 53.9380, -1.0725, "08:00-10:00", "Nobody in before 8", 5, 5),
    ("Bishopthorpe Bistro", "7 Ferry Court", 53.9215, -1.0950, "07:30-09:30", "", 4, 0),
    ("Dringhouses Nursery", "3 Common Edge", 53.9400, -1.1085, "07:00-08:30", "No nuts", 3, 3),
    ("Osbaldwick Canteen", "Unit 9, Link Park", 53.9575, -1.0330, "06:00-09:00", "", 0, 7),
)
_VANS: Rows = [
    (
        "Van",
        "Shift start",
        "Shift end",
        "Max trays",
        "Return to depot",
        "Day rate",
        "Cost per km",
        "Hourly rate",
    ),
    *(
        (name, time(5), time(11), trays, "yes", 25, 0.35, 14)
        for name, trays in (("Blue", 50), ("Red", 50), ("White", 40))
    ),
]
_DEPOT: Rows = [("Name", "Lat", "Lon"), ("Bakery", 53.9765, -1.0770)]
_ROUNDS = {"Blue": (1, 3, 2, 11, 12), "Red": (7, 8, 9, 6), "White": (10, 4, 5, 14, 13)}


def _orders(day: int, title: str) -> Rows:
    header = (
        "Order no",
        "Customer",
        "Address",
        "Phone",
        "Lat",
        "Lon",
        "Trays",
        "Time window",
        "Unloading (min)",
        "Notes",
    )
    rows: Rows = [(title,), (), header]
    for number, (name, address, lat, lon, window, note, *trays) in enumerate(_CUSTOMERS, 1):
        if trays[day]:
            order, phone = 1000 + 100 * day + number, f"01632 960{number:03}"
            rows.append(
                (order, name, address, phone, lat, lon, trays[day], window, 3 + trays[day] // 3, note)
            )
    return rows


def write_workbook(path: Path, sheets: dict[str, Rows]) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
            sheet.autofit()


def write(folder: Path) -> None:
    monday, tuesday, rounds = (folder / name for name in FILES)
    write_workbook(monday, {"Orders": _orders(0, "Monday's orders"), "Vans": _VANS, "Depot": _DEPOT})
    write_workbook(tuesday, {"Orders": _orders(1, "Tuesday's orders")})
    driven = [(van, 1000 + number) for van, numbers in _ROUNDS.items() for number in numbers]
    pd.DataFrame(driven, columns=["Van", "Order no"]).to_csv(rounds, index=False)
