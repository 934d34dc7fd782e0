"""Double 11 from files and back to files, with no database: python -m benchmarks.report"""

import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import planner
from benchmarks.measure import DATA, peak_mb, table
from benchmarks.processes import multiplied
from tests.report.browser import chromium, opened


def read(folder: Path) -> dict[str, object]:
    from planner import memory
    from planner.core.progress import Progress
    from planner.loaders.spec import Hints

    began = time.perf_counter()
    rows = memory.read_sources([folder], Hints(), Progress()).rows
    return {"orders read": rows["orders"], "seconds": time.perf_counter() - began, "peak MB": peak_mb()}


def read_afresh(folder: Path) -> dict[str, object]:
    """In a process of its own, so that the peak is this reading's."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(read, folder).result()


def write(plan: planner.Plan, format: str, folder: Path) -> dict[str, object]:
    began = time.perf_counter()
    files = (
        [plan.report(folder / "plan.html")] if format == "report" else plan.export(folder / format, format)
    )
    size = sum(each.stat().st_size for each in files)
    return {"written": format, "seconds": time.perf_counter() - began, "MB": size / 1e6}


def browse(report: Path) -> list[dict[str, object]]:
    """Medians of five, from the request until every figure and table is drawn, and for a first search."""
    opening, searching = [], []
    with chromium() as browser:
        for _ in range(5):
            with opened(browser, report) as page:
                opening.append(int(page.get_attribute("body", "data-ready")) / 1000)
                began = time.perf_counter()
                page.fill("#planned input", "123456")
                assert page.locator("#planned td").first.inner_text() == "123456"
                searching.append(time.perf_counter() - began)
    spent = {"open": opening, "search": searching}
    return [{"in Chromium": name, "seconds": statistics.median(each)} for name, each in spent.items()]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        table([read_afresh(DATA / "double11"), read_afresh(multiplied(10, folder))])
        plan = planner.solve("parcels", DATA / "double11")
        table([write(plan, format, folder) for format in ("report", "csv", "json", "xlsx")])
        table(browse(folder / "plan.html"))


if __name__ == "__main__":
    main()
