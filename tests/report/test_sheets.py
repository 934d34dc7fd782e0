"""Driver sheets and basemaps, in a real browser."""

import base64
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

import planner as api
from planner.examples import bakery
from tests.loaders.test_files import workbook
from tests.operators.workbooks import MONDAY, WINTER
from tests.planners.couriers.days import table

HOSTILE = "<img src=x onerror=alert(1)>&amp;" + "W" * 90
PIXEL = base64.b64decode("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7")
QUICKLY = {"day": MONDAY, "iterations": 500, "workers": 1}


@pytest.fixture(scope="module")
def bread(tmp_path_factory):
    bakery.write(folder := tmp_path_factory.mktemp("bakery"))
    return api.solve("couriers", folder / "monday.xlsx", speed_kmh=25, **QUICKLY)


@contextmanager
def on_phone(browser, path):
    page, asked = browser.new_page(offline=True, viewport={"width": 360, "height": 740}), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(path.as_uri())
    yield page
    assert (
        asked == [path.as_uri()]
        and page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
    )
    page.close()


def test_a_sheet_reads_on_a_phone_and_prints_on_a_page(browser, bread, tmp_path):
    files, stops = bread.export(tmp_path, "sheets"), bread.tables["stops"]
    assert {each.name for each in files} == {f"{each}.html" for each in stops["courier"]} | {"skipped.csv"}
    courier = stops["courier"].mode()[0]
    own = stops[stops["courier"] == courier]
    with on_phone(browser, tmp_path / f"{courier}.html") as page:
        for shown, (_, stop) in zip(page.locator("li.stop").all(), own.iterrows(), strict=True):
            wanted = (f"{stop['starts']:%H:%M}", stop["Customer"], stop["Address"], stop["Phone"], "trays")
            assert all(each in shown.inner_text() for each in wanted)
            link = shown.get_by_text("Map", exact=True)
            assert f"mlat={stop['lat']}&mlon={stop['lon']}" in link.get_attribute("href")
            assert link.bounding_box()["height"] >= 40
            assert shown.locator(".when b").bounding_box()["height"] < 30  # the time is on one line
        assert page.locator("a[href^='tel:01632']").count() == len(own)
        page.emulate_media(media="print")
        assert (
            page.locator(".tick").first.is_visible() and not page.get_by_text("Directions").first.is_visible()
        )
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1
        page.emulate_media(media="screen")


def test_users_text_stays_text_on_a_sheet(browser, tmp_path):
    tables = {
        "deliveries": pd.DataFrame(
            {"delivery": [HOSTILE, "2"], "to_x": 5, "to_y": 5, HOSTILE: HOSTILE, "phone": '1" onclick="x'}
        ),
        "couriers": table("courier x y capacity", ("../A", 0, 0, 1), ("a", 0, 0, 1)),
    }
    files = api.solve("couriers", tables, **QUICKLY).export(tmp_path / "out", "sheets")
    assert [each.name for each in files] == ["A.html", "a~2.html", "skipped.csv"]
    for path in files[:2]:
        with on_phone(browser, path) as page:
            assert HOSTILE in page.inner_text("main") and not page.locator("img, a").count()


def text_of(path):
    return " ".join(
        re.sub("<style>.*</style>|<[^>]+>", " ", path.read_text(encoding="utf-8"), flags=re.S).split()
    )


def test_a_street_sheet_gives_each_turn(tmp_path):
    (tmp_path / "winter.xlsx").write_bytes(workbook(**WINTER.first))
    sheet, _ = api.solve("streets", tmp_path / "winter.xlsx", **QUICKLY).export(tmp_path, "sheets")[::-1]
    turns = re.findall(r"(Start on|Turn left|Turn right|Straight on)(?: into| along)? (\w+)", text_of(sheet))
    assert [" ".join(each) for each in turns] == [
        *("Start on Depot", "Turn right High", "Turn left School", "Turn left Mill", "Turn left Bridge"),
        "Straight on Depot",
    ]
    assert "Ward North Serve 170 kg" in text_of(sheet)


def test_a_journey_has_a_sheet_and_parcels_have_none(tmp_path):
    roads = {
        "roads": table("from to minutes name", ("A", "B", 5, "High Street"), ("B", "C", 5, "High Street"))
    }
    _, sheet = api.solve("routes", roads, origin="A", destination="C", arrive_by="9:00").export(
        tmp_path, "sheets"
    )
    assert "08:50 Leave A 08:50 Start on High Street 09:00 1 of 1 Arrive at C" in text_of(sheet)
    with pytest.raises(api.InputError, match="has no drivers"):
        api.solve("pipeline", {"capsules": table("from to", (1, 2))}).export(tmp_path, "sheets")


def test_an_earlier_plans_sheet_is_not_left_in_silence(bread, tmp_path):
    first, *_ = bread.export(tmp_path, "sheets")
    first.rename(tmp_path / "Green.html")
    with pytest.warns(UserWarning, match=r"not of this plan: Green\.html"):
        bread.export(tmp_path, "sheets")


def test_tiles_lie_under_their_own_positions(browser, bread, tmp_path):
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(PIXEL)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png"
        page = browser.new_page()
        page.goto(bread.report(tmp_path / "map.html", basemap=url).as_uri())
        page.locator("body[data-ready]").wait_for()
        # The bakery's pixel, found by the figure's axes and by the tile that covers it.
        by_axes, by_tiles, loaded = page.evaluate("""async () => {
          const plot = document.querySelector(".basemap").parentNode, { xaxis, yaxis } = plot._fullLayout;
          const images = [...plot.querySelectorAll(".basemap img")];
          await Promise.all(images.map((image) => image.decode()));
          const [lon, lat] = [-1.077, 53.9765], z = images[0].src.split("/").at(-3);
          const column = (lon + 180) / 360 * 2 ** z;
          const row = (0.5 - Math.log(Math.tan(Math.PI / 4 + lat * Math.PI / 360)) / (2 * Math.PI)) * 2 ** z;
          const name = `${z}/${Math.floor(column)}/${Math.floor(row)}.png`;
          const tile = images.find((image) => image.src.endsWith(name));
          const box = tile.getBoundingClientRect(), frame = plot.querySelector("svg").getBoundingClientRect();
          return [[xaxis._offset + xaxis.l2p(lon), yaxis._offset + yaxis.l2p(lat)],
                  [box.x - frame.x + box.width * (column % 1), box.y - frame.y + box.height * (row % 1)],
                  images.length];
        }""")
        page.close()
        server.shutdown()
    assert by_tiles == pytest.approx(by_axes, abs=1.5) and 4 < loaded < 60


def test_a_basemap_is_only_on_request_and_only_an_address(bread, tmp_path):
    assert "openstreetmap" not in bread.report(tmp_path / "plain.html").read_text(encoding="utf-8")[:3000]
    assert (
        "https://tile.openstreetmap.org"
        in bread.report(tmp_path / "map.html", basemap=True).read_text(encoding="utf-8")[:3000]
    )
    for url in (
        "tiles",
        "https://x.test/tiles.png",
        "javascript://x/{z}/{x}/{y}",
        'https://x";script-src */{z}/{x}/{y}',
    ):
        with pytest.raises(api.InputError, match="--basemap must be"):
            bread.report(tmp_path / "bad.html", basemap=url)
