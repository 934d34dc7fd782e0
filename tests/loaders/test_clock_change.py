"""A change of the clocks within a load's times is named."""

import pytest

from tests.loaders.loading import ORDERS, Heard, load


def said(first, last, zone="Europe/Berlin", **more):
    heard = Heard()
    load({"orders": f"{ORDERS}1,A,B,{first},1\n2,A,B,{last},1\n", **more}, heard, timezone=zone, day=None)
    return " ".join(line for line in heard.lines if "clocks" in line)


@pytest.mark.parametrize(
    ("first", "last", "change"),
    [
        ("2027-03-28T01:50+01:00", "2027-03-28T03:10+02:00", "from 02:00 to 03:00 on 2027-03-28."),
        ("2027-03-28 2:30", "2027-03-28 9:00", "from 02:00 to 03:00 on 2027-03-28."),  # there is no 2:30
        ("2026-10-25T02:40+02:00", "2026-10-25T02:10+01:00", "from 03:00 to 02:00 on 2026-10-25."),
        ("2026-10-01 9:00", "2027-04-01 9:00", "on 2026-10-25 and from 02:00 to 03:00 on 2027-03-28."),
    ],
)
def test_a_change_is_named(first, last, change):
    assert change in said(first, last)


def test_the_end_of_a_window_counts():
    heard = Heard()
    deliveries = "from,to,ready,windows\nA,B,2027-03-27 20:00,2027-03-27 22:00 - 2027-03-28 06:00\n"
    load({"deliveries": deliveries}, heard, timezone="Europe/Berlin", day=None)
    assert "from 02:00 to 03:00 on 2027-03-28" in heard


def test_times_on_one_side_of_a_change_raise_no_warning():
    assert not said("2027-03-28 3:00", "2027-03-29 9:00")
    assert not said("2027-03-27 9:00", "2027-03-28 1:59")


@pytest.mark.parametrize("zone", ["+01:00", "UTC", "Asia/Shanghai", None])
def test_a_clock_that_never_changes_raises_no_warning(zone):
    assert not said("2027-03-27 9:00", "2027-03-29 9:00", zone)


def test_cities_with_zones_spare_only_parcels_the_warning():
    span, cities = ("2027-03-27 9:00", "2027-03-29 9:00"), "city,timezone\nA,Europe/Berlin\nB,Europe/Berlin\n"
    assert not said(*span, cities=cities)
    assert said(*span, cities=cities, deliveries="from,to,ready\nP,Q,9:00\n")
