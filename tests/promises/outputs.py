"""What the imported planner prints and writes. A release and today's code are both looked at through this."""

import csv
import json
import shlex
import tempfile
from contextlib import suppress
from pathlib import Path

from python_calamine import CalamineWorkbook

import planner as api


def keys(value, path=""):
    """Each path into a JSON value, as `.plans[].objective`, with its type. A null may be of any type."""
    if isinstance(value, dict):
        parts = [keys(each, f"{path}.{key}") for key, each in value.items()]
    else:
        parts = [keys(each, f"{path}[]") for each in value] if isinstance(value, list) else []
    names = {dict: "object", list: "list", str: "text", bool: "boolean", int: "number", float: "number"}
    found = {path: names.get(type(value))}
    for part in parts:
        for inner, kind in part.items():
            found[inner] = found.get(inner) or kind
    return found


def json_keys(planner, scenario):
    """Of the commands that read the stored graph. The last step breaks a plan."""
    commands = [*scenario["json"], f"networks show {scenario['networks'][0]}"]
    commands += [f"plans show {plan}" for plan in scenario["plans"]]
    found = {command: keys(planner.json(*shlex.split(command))) for command in commands}
    planner.edit(scenario["broken"]["by"])
    return found | {"check": keys(planner.json("check", scenario["broken"]["plan"], code=1))}


def server_keys(planner):
    return {command: keys(planner.json("db", command)) for command in ("start", "status")}


def query_answers(planner, scenario):
    found = {}
    for name, parameters in scenario["queries"].items():
        rows = planner.query(name, **parameters)
        assert rows, f"{name} gives no rows"
        found[name] = {"columns": list(rows[0]), "rows": len(rows)}
    return found


def figures(printed):
    """Of `plan --json`. The couriers' objective only counts deliveries, so their driving is held too."""
    held = ["kind", "planned", "skipped", "objective"] + ["driving_seconds"] * (printed["kind"] == "couriers")
    return {name: printed[name] for name in held}


def exports(plan):
    """Each table's columns in each format, and the values of the CSV and GeoJSON files."""
    with api.connect() as db, tempfile.TemporaryDirectory() as folder:
        opened = db.open(plan)
        for format in ("csv", "json", "xlsx"):
            opened.export(Path(folder, format), format)
        with suppress(api.InputError):  # a plan with no positions has no map
            opened.export(Path(folder, "geojson"), "geojson")
        files = {file.relative_to(folder).as_posix(): file for file in sorted(Path(folder).glob("*/*"))}
        columns = {f"python/{name}": list(table) for name, table in opened.tables.items()}
        values = {}
        for name, file in files.items():
            if file.suffix == ".xlsx":
                book = CalamineWorkbook.from_path(file)
                for sheet in book.sheet_names:
                    columns[f"{name}/{sheet}"] = book.get_sheet_by_name(sheet).to_python()[0]
                continue
            text = file.read_text(encoding="utf-8")
            if file.suffix == ".csv":
                columns[name], *values[name] = csv.reader(text.splitlines(keepends=True))
            elif file.suffix == ".geojson":
                values[name] = json.loads(text)["features"]
            else:
                columns[name] = list(next(iter(json.loads(text)), {}))
    return {"columns": columns, "values": values}
