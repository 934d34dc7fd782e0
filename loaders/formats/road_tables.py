"""Road tables as pgRouting, OSMnx and GIS programs write them, put into our own columns."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.loaders.formats.osm.times import limit
from planner.loaders.headers.matching import Glossary
from planner.loaders.headers.vocabulary import key
from planner.loaders.read import sheet as sheets
from planner.loaders.read.sheet import Sheet

SHARE, PIECE = "_share", "_piece"  # of a line that was cut where others meet it

_SHARED_OUT = (
    "length_m",
    "seconds",
    "return_seconds",
    "toll",
    "demand_kg",
    "service_seconds",
    "service_cost",
)
_SERVICES = ("once", "zigzag", "sides", "choose")
_FROM_OSM = (("u", "v", "key"), ("highway", "osmid"), ("highway", SHARE), ("fclass", SHARE))
_AGAINST = ("-1", "-1.0", "reverse", "reversed")
_YES = ("yes", "true", "1", "1.0", "y", "t")
_UNITS = {1: "seconds", 60: "minutes", 3600: "hours"}
_FIGURE = re.compile(r"\d+(?:[.,]\d+)?(?:e-?\d+)?")


def adapted(glossary: Glossary, sheet: Sheet) -> Sheet:
    """A sheet of any other kind is given back as it is."""
    if glossary.table.name not in ("roads", "junctions") or not sheet.header or not len(sheet.rows):
        return sheet
    table = _Table(glossary, sheet)
    if glossary.table.name == "junctions":
        _osmnx_nodes(table)
    elif table.ours("from") and table.ours("to"):
        if any(table.has(*names) for names in _FROM_OSM):
            _osm_tags(table)
        if table.has("reverse_cost"):
            _pgrouting(table)
        elif table.has("u", "v", "key"):
            _osmnx(table)
        _against(table)
        _pieces(table)
    return table.sheet


class _Table:
    """A sheet's columns as text, by header. Rows keep their numbers, so a fault still names the user's."""

    def __init__(self, glossary: Glossary, sheet: Sheet) -> None:
        self.glossary, self.sheet = glossary, sheet

    @property
    def header(self) -> list[str]:
        return list(self.sheet.header or [])

    def _at(self, name: str) -> int | None:
        return next((at for at, each in enumerate(self.header) if key(each) == key(name)), None)

    def has(self, *names: str) -> bool:
        return all(self._at(name) is not None for name in names)

    def ours(self, column: str) -> str:
        """The header that gives one of our columns, if any does."""
        found = self.glossary.match(self.header).found.get(column)
        return self.header[found[0]] if found else ""

    def __getitem__(self, name: str) -> pd.Series:
        if not name or (at := self._at(name)) is None:
            return pd.Series("", range(len(self.sheet.rows)), dtype="str")
        return pd.Series(self.sheet.columns[at].text.take(self.sheet.columns[at].codes), dtype="str")

    def put(self, name: str, text: pd.Series, like: str = "") -> None:
        """Its numbers are written as those of the column `like`, or else as its own were."""
        header, columns, at, model = (
            self.header,
            list(self.sheet.columns),
            self._at(name),
            self._at(like or name),
        )
        cells = sheets.from_values(text.tolist())
        if model is not None and columns[model].typed.any():
            cells = cells._replace(typed=np.ones(len(cells.text), bool))
        place = slice(len(header), None) if at is None else slice(at, at + 1)
        header[place], columns[place] = [name], [cells]
        self.sheet = replace(self.sheet, header=header, columns=columns)

    def rename(self, name: str, new: str) -> None:
        at = self._at(name)
        self.sheet = replace(
            self.sheet, header=[new if n == at else each for n, each in enumerate(self.header)]
        )

    def drop(self, *names: str) -> None:
        kept = [at for at, each in enumerate(self.header) if key(each) not in map(key, names)]
        header, columns = [self.header[at] for at in kept], [self.sheet.columns[at] for at in kept]
        self.sheet = replace(self.sheet, header=header, columns=columns)

    def put_reverse(self, text: pd.Series) -> None:
        """In the unit of the forward time."""
        unit = self.glossary.match(self.header).found["seconds"][1].unit
        self.put(f"return_{_UNITS.get(int(unit or 1), 'seconds')}", text, self.ours("seconds"))


def _numbers(text: pd.Series) -> pd.Series:
    return pd.to_numeric(text.str.replace(",", "."), errors="coerce")


def _osmnx_nodes(table: _Table) -> None:
    if table.has("osmid") and not table.ours("junction"):
        table.rename("osmid", "junction")
        if (
            table.has("x", "y")
            and not table.ours("lon")
            and _numbers(table["x"]).abs().max() <= 180
            and _numbers(table["y"]).abs().max() <= 90
        ):
            table.rename("x", "lon")
            table.rename("y", "lat")


def _osm_tags(table: _Table) -> None:
    """Some have our columns' names. OSMnx gives a list where it joined ways that differ."""
    if table.has("service") and not table["service"].str.lower().isin(_SERVICES).any():
        table.rename("service", "osm_use")
    if table["toll"].str.contains("yes|no").any():
        table.rename("toll", "osm_charges")
    if key(speed := table.ours("speed_kmh")) == "maxspeed":
        limits = table[speed].str.replace(r"[\[\]']", "", regex=True).str.replace(", ", ";")
        table.put("speed_kmh", limits.map({each: str(limit(each) or "") for each in limits.unique()}))
        table.rename(speed, "osm_maxspeed")
    if table.has(kind := "fclass" if table.has("fclass") else "highway") and not table.ours("class"):
        table.put("class", table[kind].str.extract(r"(\w+)")[0].fillna(""))
    if table.has("tunnel") and not table.ours("no_stopping"):
        table.put("no_stopping", table["tunnel"].str.contains("yes|^T$").map({True: "yes", False: ""}))


def _osmnx(table: _Table) -> None:
    """Each row is one direction. A street's two are one road."""
    for theirs, column in (("length", "length_m"), ("travel_time", "seconds")):
        if table.ours(column) == theirs:
            table.rename(theirs, column)
    if table.has("geometry") and not table.ours("bends"):
        inner = table["geometry"].str.extract(r"^LINESTRING ?\([^,]*,(.*),[^,]*\)$")[0]
        table.put("bends", inner.fillna("").str.replace(",", ";"))
    oneway = table[table.ours("oneway")]
    ways = table["osmid"].map(lambda ids: " ".join(sorted(re.findall(r"\w+", ids))))
    rows = pd.DataFrame(
        {"u": table["u"], "v": table["v"], "way": ways, "metres": _numbers(table[table.ours("length_m")])}
    )
    waiting: dict[tuple[str, str, str], list[int]] = {}
    twin = np.full(len(rows), -1)
    rows = rows[(ways != "") & ~oneway.str.lower().isin([*_YES, *_AGAINST])].sort_values(
        "metres", kind="stable"
    )
    for row, u, v, way, _ in rows.itertuples():
        if others := waiting.get((v, u, way)):
            first, second = sorted((others.pop(0), row))
            twin[first] = second
        else:
            waiting.setdefault((u, v, way), []).append(row)
    paired = twin >= 0

    def of_twin(header: str) -> pd.Series:
        return table[header].take(twin).reset_index(drop=True).where(paired, "")

    if not table.ours("oneway"):
        table.put("oneway", pd.Series(np.where(paired, "no", "yes")))
    if time := table.ours("seconds"):
        table.put_reverse(of_twin(time))
    for header in filter(None, map(table.ours, ("demand_kg", "service_seconds", "service_cost"))):
        more = _numbers(of_twin(header)) > _numbers(table[header]).fillna(-1)
        table.put(header, table[header].mask(more, of_twin(header)))
    table.sheet = table.sheet.take(np.setdiff1d(np.arange(len(twin)), twin))


def _pgrouting(table: _Table) -> None:
    """osm2pgrouting keeps degrees in `cost`, and the seconds in `cost_s`."""
    unit = "_s" * table.has("cost_s", "reverse_cost_s")
    cost, reverse = table[f"cost{unit}"], table[f"reverse_cost{unit}"]
    if _numbers(reverse).isna().all():
        return
    if table.has("cost") and not table.ours("seconds"):
        table.put("seconds", cost, f"cost{unit}")
        table.drop(f"cost{unit}")
    if {"one_way", "oneway"} <= set(table.header):
        table.rename("one_way", "osm_direction")
    time, oneway = table.ours("seconds"), table.ours("oneway") or "oneway"
    said = table[oneway].str.lower()
    no_forward = (_numbers(cost) < 0) | (_numbers(table[time]) < 0) | said.isin(_AGAINST)
    no_back = (_numbers(reverse) < 0) | said.isin(_YES)
    table.put(oneway, said.replace("unknown", "").mask(no_back, "yes").mask(no_forward & ~no_back, "-1"))
    if (no_forward & no_back).any():
        closed = table.ours("closed") or "closed"
        table.put(closed, table[closed].mask(no_forward & no_back, "yes"))
    if time:
        table.put(time, table[time].mask(no_forward, reverse.mask(no_back, "")))
        table.put_reverse(reverse.mask(no_forward | no_back, ""))
        table.drop(*["reverse_cost_s"] * bool(unit))
    else:
        warning = "reverse_cost only closes directions here, as no forward time or cost gives it a unit."
        table.sheet = replace(table.sheet, warnings=(*table.sheet.warnings, warning))


def _against(table: _Table) -> None:
    """A road that runs against the way it is written is turned round."""
    oneway = table.ours("oneway")
    if (
        not oneway
        or not table.sheet.columns[table.header.index(oneway)].matches(f"(?i)^({'|'.join(_AGAINST)})$").any()
    ):
        return
    against = table[oneway].str.lower().isin(_AGAINST)
    tails, heads = table[table.ours("from")], table[table.ours("to")]
    table.put(table.ours("from"), tails.mask(against, heads))
    table.put(table.ours("to"), heads.mask(against, tails))
    table.put(oneway, table[oneway].mask(against, "yes"))
    if bends := table.ours("bends"):
        table.put(
            bends, table[bends].mask(against, table[bends].map(lambda text: ";".join(text.split(";")[::-1])))
        )


def _pieces(table: _Table) -> None:
    """Each piece of a line gets its share of the line's figures, and an id of its own."""
    if SHARE not in table.header:
        return
    shares, pieces = _numbers(table[SHARE]).tolist(), table[PIECE]
    table.drop(SHARE, PIECE)
    if ids := table.ours("road"):
        table.put(ids, table[ids].mask((pieces != "") & (table[ids] != ""), table[ids] + "-" + pieces))
    for header in filter(None, map(table.ours, _SHARED_OUT)):
        table.put(header, pd.Series(map(_scaled, table[header], shares)))


def _scaled(text: str, share: float) -> str:
    figure = _FIGURE.match(text)
    if share == 1 or not figure or ":" in text:
        return text
    return f"{float(figure[0].replace(',', '.')) * share:.6f}{text[figure.end() :]}"
