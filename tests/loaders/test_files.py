"""Formats, encodings, and what surrounds a table in its file."""

import io
import json
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.loaders import limits
from tests.loaders.loading import ORDERS, Heard, load, read, refusal

ROWS = "007,A,B,9:00,1.5\n8,B,A,10:00,2\n"
RECORDS = [
    {"order": "007", "from": "A", "to": "B", "placed": "9:00", "weight_kg": 1.5},
    {"order": 8, "from": "B", "to": "A", "placed": "10:00", "weight_kg": 2},
]


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(data := io.BytesIO())
    return data.getvalue()


def assert_the_two_orders(loaded):
    pd.testing.assert_frame_equal(loaded.tables["orders"], load({"orders": ORDERS + ROWS}).tables["orders"])


@pytest.mark.parametrize(
    "files",
    [
        {"orders": "sep=;\n" + (ORDERS + ROWS).replace(",", ";")},
        {"orders": (ORDERS + ROWS).replace("\n", "\r")},
        {"orders": (ORDERS + ROWS).replace("\n", "\r\r\n") + "\x1a"},
        {"orders": (ORDERS + ROWS).replace("\n", ",,\n")},
        {"orders": ORDERS + '007, "A", "B", 9:00, 1.5\n8,B,A,10:00,2'},
        {"orders": "Orders, November\n\n" + ORDERS + ",,,,\n" + ROWS + "Total,,,,3.5\n\nPrinted on Monday\n"},
        {"orders": ORDERS + ROWS + ",,,,3.5\n"},
        {"orders": ORDERS + ROWS + ",,,Total,3.5\nAverage,,,,1.75\n"},
        {"orders": ORDERS + ROWS + "Total of all orders,2,,,3.5\n"},
        {"orders": ORDERS + "---,---,---,---,---\n" + ROWS + "合 计,,,,3.5\n"},
        {"orders": ORDERS + ",,,hh:mm,kg\n" + ROWS},
        {"orders": "order,from,to,placed,weight\n,,,,(g)\n007,A,B,9:00,1500\n8,B,A,10:00,2000\n"},
        {"orders": "order,Route,,placed,weight\n,from,to,,kg\n" + ROWS},
        {"orders": "".join(f'"{line}"\n' for line in (ORDERS + ROWS).split())},
        {"orders.xlsx": workbook(orders=[[line] for line in (ORDERS + ROWS).split()])},
        {"orders.txt": (ORDERS + ROWS).replace(",", "   ")},
        {"orders": "# from the shop\n" + ORDERS + ROWS.replace("\n", "\n" + ORDERS, 1)},
        {"orders.txt": (ORDERS + ROWS).replace(",", "\t").encode("utf-16")},
        {"orders.xls": (ORDERS + ROWS).replace(",", "\t")},
        {"ORDER (1).CSV": ORDERS + ROWS, "notes.txt": "Ring Ann.", "~$orders.xlsx": "lock", "logo.png": ""},
        {"export.csv": ORDERS + ROWS},
        {"orders 10": ORDERS + ROWS.split("\n")[1], "orders 2": ORDERS + ROWS.split("\n")[0]},
        {"orders.json": json.dumps(RECORDS)},
        {"all.json": json.dumps({"version": 1, "orders": RECORDS})},
        {"orders.json": pd.DataFrame(RECORDS).to_json()},
        {"orders.json": pd.DataFrame(RECORDS).to_json(orient="split")},
        {"orders.json": json.dumps([list(RECORDS[0]), *(list(each.values()) for each in RECORDS)])},
        {"orders.jsonl": "\n".join(map(json.dumps, RECORDS))},
        {"orders.parquet": pd.DataFrame(RECORDS).astype({"order": str}).to_parquet()},
        {
            "shop.xlsx": workbook(
                Orders=[["Monday"], [], list(RECORDS[0]), *(list(r.values()) for r in RECORDS)]
            )
        },
    ],
    ids=lambda files: next(iter(files)),
)
def test_each_form_gives_the_same_orders(files):
    assert_the_two_orders(load(files))


def test_a_zip_is_a_folder_and_no_name_leads_out_of_it(tmp_path):
    path = tmp_path / "shop.zip"
    path.write_bytes(zipped({"../../shop/orders.csv": ORDERS + ROWS, "__MACOSX/._orders.csv": "\0"}))
    assert_the_two_orders(read(path))
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((each, "北京 Zürich") for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("gbk", "北京 上海"),
        ("gbk", "深圳 东莞 亳州"),
        ("cp1252", "Zürich Besançon"),
        ("cp1252", "Évry Ávila Straße L’Aquila"),
    ],
)
def test_encodings_that_can_be_told(encoding, names):
    text = "city,name\n" + "".join(f"{at},{name}\n" for at, name in enumerate(names.split()))
    assert load({"cities": text.encode(encoding)}).tables["cities"]["name"].tolist() == names.split()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Łódź Kraków"),
        ("cp1250", "Plzeň Brno"),
        ("cp1251", "Москва Казань"),
        ("cp932", "東京 大阪"),
        ("cp949", "서울 부산"),
        ("cp950", "臺北 高雄"),
        ("cp1253", "Αθήνα Πάτρα"),
        ("mac_roman", "Zürich Genève"),
    ],
)
def test_other_code_pages_are_never_misread_in_silence(encoding, names):
    files = {"cities": ("city\n" + names.replace(" ", "\n")).encode(encoding)}
    heard = Heard()
    try:
        load(files, heard)
    except InputError as error:
        heard.note(str(error))
    assert "--encoding" in heard
    assert load(files, encoding=encoding).tables["cities"]["city"].tolist() == names.split()


def test_a_spreadsheets_own_types():
    placed = [time(9, 5), datetime(2026, 11, 12, 9, 5), timedelta(hours=25), datetime(2026, 11, 13).date()]
    rows = [[7.0 + at, 1, "02", each, 1.234, at == 0] for at, each in enumerate(placed)]
    book = workbook(orders=[[*RECORDS[0], "urgent"], *rows])
    table = load({"shop.xlsx": book}, decimal=",").tables["orders"]
    assert table.loc[0, ["order", "from", "to", "weight_kg", "urgent"]].tolist() == [
        "7",
        "1",
        "02",
        1.234,
        True,
    ]
    assert table["placed"].dt.strftime("%d %H:%M").tolist() == [
        "11 09:05",
        "12 09:05",
        "12 01:00",
        "13 00:00",
    ]


def test_a_cell_merged_down_holds_for_each_of_its_rows():
    book = openpyxl.load_workbook(io.BytesIO(workbook(roads=[["from", "to", "toll"], "AB2", "BC", "CD"])))
    book["roads"].merge_cells("C2:C3")
    book.save(data := io.BytesIO())
    assert load({"a.xlsx": data.getvalue()}).tables["roads"]["toll"].tolist()[::2] == [2, 2, 0]


def test_rows_that_only_look_like_margins_are_data():
    assert len(load({"roads": "from,to\nS,T\nTotal,Count\nT,S\n"}).tables["roads"]) == 6
    assert len(load({"capsules": "from,to,ready\n1,2,4\n2,3,5\n3,5,\n"}).tables["capsules"]) == 3
    cities = load({"cities": 'city\n"Paris, TX"\n"Rome, GA"\n'}).tables["cities"]
    assert cities["city"].tolist() == ["Paris, TX", "Rome, GA"]


def test_an_error_or_an_uncomputed_formula_is_no_empty_cell():
    said = refusal(
        {"a.xlsx": workbook(roads=[["from", "to", "toll"], ["A", "B", "#DIV/0!"], ["A", "B", "=1+1"]])}
    )
    assert "a.xlsx, sheet roads, row 2, column toll: found '#DIV/0!'" in said
    assert "row 3, column toll: found '#FORMULA!'" in said


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"orders": ""}, "it is empty"),
        ({"orders": ORDERS}, "nothing to load"),
        ({"orders": ROWS}, "need the column from"),
        ({"orders": ORDERS + '1,"A,B,9:00,1\n' + ROWS}, "row 2 opens a quote"),
        ({"orders": ORDERS + ROWS + '1,A,B,9:00,"1'}, "row 4 opens a quote"),
        ({"orders": ORDERS + "1,A,B,9:00,1,5\n"}, "row 2: expected 5 cells"),
        ({"orders": ORDERS + ROWS + "9,A,B"}, "row 4, column placed: found nothing"),
        (
            {"orders": (ORDERS + "1,Zürich,Genève,9:00,1\n2,").encode() + b"\xff,B,9:00,1\n"},
            "line 3 has the byte",
        ),
        ({"orders.xls": "<html><table>"}, "web page"),
        ({"orders.xlsx": workbook(orders=[["a"]])[:900]}, "not a whole workbook"),
        ({"orders.parquet": b"PAR1 and no more"}, "not a whole Parquet"),
        ({"orders.json": '[{"from": }]'}, "line 1, column 11"),
        ({"orders.json": '[{"to": 1, "to": 2}]'}, "'to' twice"),
        ({"orders.json": "[" * 100_000}, "nested too deeply"),
        ({"orders": ORDERS + ROWS, "orders - Copy": ORDERS + ROWS}, "the same rows as"),
        ({"orders": ORDERS + ",,,,g\n" + ROWS}, "column weight_kg: found nothing"),
        ({"logo.png": ""}, "holds no CSV"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(files, cause):
    assert cause in refusal(files)


def test_a_mistyped_path_gets_a_suggestion(tmp_path):
    (tmp_path / "orders.csv").touch()
    with pytest.raises(InputError, match=r"Did you mean .*orders\.csv"):
        read(tmp_path / "order.csv")


@pytest.mark.parametrize(("limit", "most"), [("FILE_BYTES", 20), ("ROWS", 2), ("COLUMNS", 4), ("CELLS", 9)])
def test_past_a_limit_a_file_is_refused(monkeypatch, limit, most):
    monkeypatch.setattr(limits, limit, most)
    assert "the limit" in refusal({"orders": ORDERS + ROWS})


def test_what_would_unpack_too_large_is_refused_unopened(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNZIPPED_BYTES", 10**5)
    (tmp_path / "a.zip").write_bytes(zipped({"orders.csv": ORDERS + ROWS * 10**4}))
    with pytest.raises(InputError, match="unzips to over"):
        read(tmp_path / "a.zip")
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "from"
    book.save(data := io.BytesIO())
    assert "stray cell" in refusal({"orders.xlsx": data.getvalue()})
