from contextlib import ExitStack

import pytest

from tests.report.browser import CHROMIUM, chromium, opened


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("there is no chromium on the PATH")
    with chromium() as running:
        yield running


@pytest.fixture
def show(browser, tmp_path):
    """From a report's HTML to its page in the browser."""
    with ExitStack() as pages:

        def show(html):
            (tmp_path / "report.html").write_text(html, encoding="utf-8")
            return pages.enter_context(opened(browser, tmp_path / "report.html"))

        yield show
