"""Whatever a file holds, a load gives tables or an InputError; and what is written plainly reads back."""

import json
from contextlib import suppress
from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import exports, registry
from planner.core import frames
from planner.core.errors import InputError
from planner.loaders.cells import numbers, stamps, values
from planner.loaders.headers import matching, vocabulary
from planner.loaders.read import sheet
from tests.loaders.loading import DAY, ORDERS, load, read
from tests.loaders.test_files import RECORDS, ROWS, workbook, zipped

pytestmark = pytest.mark.slow

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
many = settings(quick, max_examples=5 * quick.max_examples)

TABLES = [table for schema in registry.schemas() for table in schema.tables]
PIECES = [
    *"0123456789 .,:;-+/e'\"TZhm()$\n\0²٣𝟗İß年月日",
    "PM",
    "Nov",
    "2026-11-11",
    "999999",
    "inf",
    "days",
    "yes",
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=8)
SOUND = st.sampled_from(["1", "2", "0", "9:00", "", "1e12", "1e-300"])
FILES = {
    "orders.csv": ("Title\n" + ORDERS + ROWS + '"9",北京,Köln,9:00,"1,5"\nTotal,,,,5\n').encode(),
    "orders.json": json.dumps({"orders": RECORDS}).encode(),
    "orders.parquet": pd.DataFrame(RECORDS).astype(str).to_parquet(),
    "orders.xlsx": workbook(orders=[list(RECORDS[0]), list(RECORDS[0].values())]),
    "orders.zip": zipped({"orders.csv": ORDERS + ROWS}),
}


def survives(loading, *arguments):
    with suppress(InputError):
        for name, table in loading(*arguments).tables.items():
            assert len(frames.conform(registry.layouts()[name], table)) == len(table)


@many
@given(TEXTS)
def test_no_text_breaks_a_reader_of_cells(text):
    cells = sheet.from_values([text])
    assert len(numbers.parse(cells, vocabulary.SECONDS | {"": 60}).point) == 1
    assert not stamps.parse(cells.text, None).seconds[0] < 0
    with suppress(InputError):
        assert isinstance(values.moment(text, DAY, "--now"), datetime)


@many
@given(st.integers(0, 10**12), st.sampled_from(["", " ", "'", "other"]), st.sampled_from(".,"))
def test_a_number_reads_back_however_it_is_grouped(cents, group, mark):
    group = {".": ",", ",": "."}[mark] if group == "other" else group
    text = f"{cents // 100:_}".replace("_", group) + f"{mark}{cents % 100:02}"
    assert numbers.parse(sheet.from_values([text]), {"": 1}).read(None)[0] == cents / 100


@many
@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2068, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%y", "%d %b %Y", "%A, %B %d, %Y", "%Y%m%d"]),
    st.sampled_from(["%H:%M:%S", "%I:%M:%S %p"]),
)
def test_a_moment_reads_back(moment, day, time):
    found = stamps.parse(sheet.from_values([moment.strftime(f"{day} {time}")]).text, "dmy")
    assert pd.Timestamp(found.days[0] * 86_400 + found.seconds[0], unit="s") == moment.replace(microsecond=0)


@quick
@given(st.data(), st.sampled_from(TABLES), st.sampled_from([TEXTS | SOUND, SOUND]))
def test_no_cells_break_a_table(data, table, cells):
    names = [each.name for each in matching.columns(table) if each.required or data.draw(st.booleans())]
    rows = data.draw(st.lists(st.tuples(*[cells] * len(names)), max_size=3))
    survives(read, {table.name: pd.DataFrame(rows, columns=names)})


@many
@given(
    st.sampled_from(list(FILES)),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 3), st.binary(max_size=3))),
)
def test_no_damage_to_a_file_breaks_its_reader(tmp_path_factory, name, damage):
    content = bytearray(FILES[name])
    for where, length, patch in damage[:4]:
        at = int(where * len(content))
        content[at : at + (length or len(patch))] = patch
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(content)
    survives(read, path)


@quick
@given(
    st.recursive(
        st.none() | st.floats() | TEXTS,
        lambda inner: (
            st.lists(inner)
            | st.dictionaries(st.sampled_from(["from", "to", "roads", "0", "columns", "data"]), inner)
        ),
        max_leaves=8,
    )
)
def test_no_shape_of_json_breaks_its_reader(value):
    survives(load, {"roads.json": json.dumps(value)})


@quick
@given(
    st.lists(st.text("ab7 ,;\"|\n'é北", max_size=6), min_size=1, max_size=4),
    st.sampled_from(["csv", "json", "xlsx"]),
)
def test_text_that_we_export_loads_again(tmp_path_factory, texts, format):
    names = [f"a{text}z" for text in texts]
    cities = pd.DataFrame({"city": range(len(names)), "name": names})
    (file,) = exports.write_tables({"cities": cities}, tmp_path_factory.getbasetemp(), format)
    assert read(file).tables["cities"]["name"].tolist() == names
