"""The columns of a real timetable, with the headers that people use for them."""

from typing import Any

import pandas as pd

from planner.core.times import DAY
from planner.loaders import limits
from planner.loaders.cells import weekdays
from planner.loaders.spec import Cell, Column, Load, Rule, Table
from planner.planners.parcels.store import TIMETABLES


def _rule(name: str, cell: Cell, headers: str = "", **more: Any) -> Column:
    return Column(name, cell, synonyms=_split(headers), since=TIMETABLES, **more)


def _split(headers: str) -> tuple[str, ...]:
    return tuple(filter(None, headers.split(", ")))


WEEKDAYS = tuple(_rule(names[:3], Cell.FLAG, ", ".join(names.split()[1:])) for names in weekdays.NAMES)

OF_CITIES = (
    _rule(
        "transfer_seconds",
        Cell.SECONDS,
        "transfer time, transfer, min transfer time, minimum transfer time, connection time, "
        "minimum connection time, umsteigezeit, umschlagzeit, 中转时间",
    ),
    _rule("timezone", Cell.ZONE, "tz, zeitzone, 时区"),
)

OF_SERVICES = (
    _rule(
        "days",
        Cell.WEEKDAYS,
        "operating days, days of operation, weekdays, weekday, day, days of week, day of week, service days, "
        "running days, runs on, departure days, calendar, verkehrstage, wochentage, tage, "
        "班期, 运行日, 星期",
    ),
    *WEEKDAYS,
    _rule(
        "valid_from",
        Cell.DATE,
        "start date, first date, effective from, effective date, gültig ab, gültig von, 生效日期, 开始日期",
    ),
    _rule(
        "valid_to",
        Cell.DATE,
        "valid until, valid till, valid through, end date, last date, effective to, effective until, "
        "expires, expiry date, gültig bis, 失效日期, 结束日期",
    ),
    _rule(
        "arrives",
        Cell.CLOCK,
        "arrival, arrival time, arr, eta, ankunft, 到达时间",
        maximum=limits.DURATION_DAYS * DAY,
    ),
    _rule(
        "min_charge",
        Cell.NUMBER,
        "minimum charge, min cost, minimum cost, min price, minimum price, min fee, minimum fee, "
        "mindestpreis, 最低收费, 起步价",
        units={"$": 1},
    ),
    _rule(
        "capacity_kg",
        Cell.NUMBER,
        "capacity, max load, max load kg, payload, payload kg, kapazität, kapazität kg, 容量, 载重",
    ),
    _rule("trip", Cell.ID, "fahrt"),
    _rule("calendar_id", Cell.ID),
    _rule("departs_day", Cell.INTEGER, maximum=limits.DURATION_DAYS),
    _rule("feed_timezone", Cell.ZONE),
    _rule("no_pickup", Cell.FLAG),
    _rule("no_drop_off", Cell.FLAG),
)

DUE = _rule(
    "due",
    Cell.MOMENT,
    "due by, deadline, deliver by, delivery deadline, latest, latest arrival, latest delivery, arrive by, "
    "required by, promised, frist, fällig, liefertermin, 截止时间, 最晚送达",
)

EXCEPTIONS = Table(
    "exceptions",
    Column("exception", Cell.ID),
    (
        Column("service", Cell.ID, synonyms=("tool", "班次")),
        Column("trip", Cell.ID),
        Column("calendar_id", Cell.ID),
        Column("date", Cell.DATE, required=True, synonyms=_split("day, datum, 日期")),
        Column("runs", Cell.FLAG, required=True, synonyms=_split("running, operates, fährt, verkehrt, 运行")),
    ),
    aliases=("holidays", "ausnahmen", "feiertage", "节假日"),
    rules=(
        Rule("trip", "no trip beside a service", lambda rows: rows["service"].notna() & rows["trip"].notna()),
    ),
    since=TIMETABLES,
)


def whole(load: Load, table: str, *names: str) -> pd.DataFrame:
    """These columns of the stored rows, and then of the new ones."""
    both = [load.stored(table), load.tables.get(table)]
    return pd.concat([each.reindex(columns=names) for each in both if each is not None], ignore_index=True)
