"""An example's tables, written again as people save and type them.

A typing changes the texts of a table, and a saving turns all tables into files.
"""

import csv
import io
import re
from datetime import datetime, timedelta

import pandas as pd

from planner import registry
from planner.loaders.cells.columns import NUMERIC, TIMES
from planner.loaders.headers.matching import Glossary
from planner.loaders.spec import Cell
from tests.loaders.test_files import workbook

GLOSSARIES = {table.name: Glossary(table) for schema in registry.schemas() for table in schema.tables}
DATED = r"(?:(\d{4})-(\d\d)-(\d\d)[ T])?(\d+):(\d\d)(?::(\d\d))?"


def as_text(table):
    return pd.read_csv(io.StringIO(table.to_csv(index=False)), dtype=str, keep_default_na=False)


def columns(name, table):
    """Our column for each header that is one."""
    found = GLOSSARIES[name].match(list(table)).found
    return {table.columns[at]: meaning.column for at, meaning in found.values()}


def retyping(kinds, change):
    def retype(name, table):
        chosen = [header for header, column in columns(name, table).items() if column.cell in kinds]
        return table.assign(**{each: table[each].map(lambda text: text and change(text)) for each in chosen})

    return retype


def moment(text):
    """A datetime, or a timedelta if it has no date."""
    year, month, day, *clock = (int(each or 0) for each in re.fullmatch(DATED, text).groups())
    since = timedelta(hours=clock[0], minutes=clock[1], seconds=clock[2])
    return datetime(year, month, day) + since if year else since


def times(date, clock):
    def write(text):
        when = moment(text)
        if isinstance(when, datetime):
            return when.strftime(date + clock)
        return text if when.days else (datetime.min + when).strftime(clock)

    return retyping(TIMES, write)


def serial(text):
    when = moment(text)
    return f"{(when - datetime(1899, 12, 30) if isinstance(when, datetime) else when) / timedelta(1):.9f}"


def flags(yes, no):
    return retyping([Cell.FLAG], lambda text: yes if text.lower() in ("yes", "true", "1") else no)


def headers(change):
    return lambda name, table: table.rename(columns={each: change(each) for each in columns(name, table)})


def in_unit(ours, theirs, factor):
    def convert(name, table):
        for header in [each for each in table if re.search(f"(^|(?<!per)_){ours}$", each)]:
            converted = table[header].map(lambda text: text and repr(float(text) * factor))
            table = table.assign(**{header: converted}).rename(
                columns={header: header[: -len(ours)] + theirs}
            )
        return table

    return convert


def totalled(label):
    def total(name, table):
        numeric = [header for header, column in columns(name, table).items() if column.cell in NUMERIC]
        sums = {each: f"{pd.to_numeric(table[each]).sum():g}" for each in numeric}
        return pd.concat([table, pd.DataFrame([sums | {table.columns[0]: label}])]).fillna("")

    return total


def with_units_row(name, table):
    split = [re.fullmatch(r"(.*?)(?:(?<!per)_(m|kg|minutes))?", each).groups() for each in table]
    if not any(unit for _, unit in split):
        return table
    rows = [[unit or "" for _, unit in split], *table.to_numpy()]
    return pd.DataFrame(rows, columns=[stem for stem, _ in split])


def grouped(group, mark):
    return retyping(NUMERIC, lambda text: f"{float(text):_}".replace(".", mark).replace("_", group))


TYPINGS = {
    "upper case": headers(str.upper),
    "title case": headers(lambda each: f" {each.replace('_', ' ').title()} "),
    "camel case": headers(lambda each: re.sub("_(.)", lambda at: at[1].upper(), each)),
    "units in brackets": headers(lambda each: re.sub(r"(?<!per)_(m|kg|minutes)$", r" (\1)", each)),
    "units in a row": with_units_row,
    "columns reversed": lambda name, table: table.iloc[:, ::-1],
    "padded": lambda name, table: " " + table + "\xa0",
    "total": totalled("Total"),
    "total in Chinese": totalled("合计"),
    "thousands": grouped(",", "."),
    "thousands with spaces": grouped("\u202f", ","),
    "seconds": in_unit("minutes", "seconds", 60),
    "hours": in_unit("minutes", "hours", 1 / 60),
    "km": in_unit("m", "km", 1 / 1000),
    "AM and PM": times("%b %d, %Y ", "%I:%M:%S %p"),
    "Chinese dates": times("%Y年%m月%d日 ", "%H:%M:%S"),
    "one offset": times("%Y-%m-%dT", "%H:%M:%S+08:00"),
    "serial numbers": retyping(TIMES, serial),
    "1 and 0": flags("1", "0"),
    "TRUE and FALSE": flags("TRUE", "FALSE"),
    "是 and 否": flags("是", "否"),
    "whole ids as floats": retyping([Cell.ID], lambda text: re.sub(r"^[1-9]\d*$", r"\g<0>.0", text)),
}


def rows(table):
    return [list(table), *table.to_numpy().tolist()]


def with_margins(name, table):
    header, first, *rest = rows(table)
    return [
        [f"{name.title()}, week 46"],
        [],
        header,
        first,
        [""] * len(header),
        *rest,
        [],
        ["Printed on Monday"],
    ]


def delimited(encoding="utf-8", suffix="csv", lay_out=lambda name, table: rows(table), **dialect):
    def save(tables):
        files = {}
        for name, table in tables.items():
            csv.writer(text := io.StringIO(), **dialect).writerows(lay_out(name, table))
            files[f"{name}.{suffix}"] = text.getvalue().encode(encoding)
        return files

    return save


def typed(name, table):
    """As a spreadsheet holds what is typed into it."""
    for kinds, change in (
        (NUMERIC, float),
        (TIMES, moment),
        ([Cell.FLAG], lambda text: text.lower() in ("yes", "true", "1")),
        ([Cell.ID], lambda text: float(text) if re.fullmatch(r"[1-9]\d*", text) else text),
    ):
        table = retyping(kinds, change)(name, table.astype(object))
    return table.astype(object).mask(table.isna() | table.eq(""), None)


def each_file(suffix, write):
    return lambda tables: {f"{name}.{suffix}": write(name, table) for name, table in tables.items()}


def continental(tables):
    save = delimited("utf-8-sig", delimiter=";")
    return save({name: grouped(".", ",")(name, table) for name, table in tables.items()})


SAVINGS = {
    "UTF-16 with tabs": delimited("utf-16", "txt", delimiter="\t"),
    "all quoted, with a BOM": delimited("utf-8-sig", quoting=csv.QUOTE_ALL),
    "semicolons and decimal commas": continental,
    "title, empty rows and a footer": delimited(lay_out=with_margins),
    "names of an export": lambda tables: delimited()(
        {f"Export {name.upper()} (1)": table for name, table in tables.items()}
    ),
    "one workbook": lambda tables: {
        "monday.xlsx": workbook(
            **{name.title(): with_margins(name, typed(name, table)) for name, table in tables.items()}
        )
    },
    "workbooks of text": each_file("xlsx", lambda name, table: workbook(Sheet1=rows(table))),
    "JSON": each_file("json", lambda name, table: table.mask(table.eq("")).to_json(orient="records")),
    "Parquet": each_file("parquet", lambda name, table: table.to_parquet()),
}
