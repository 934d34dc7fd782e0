"""Opens a report in headless Chromium, offline. The report's benchmark uses it too."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Playwright's own waiting would run a large script of its own on the page's thread, and count as the page's.
_DRAWN = """new Promise((drawn, failed) => {
  setInterval(() => document.body.dataset.ready && drawn(), 20);
  addEventListener("unhandledrejection", (event) => failed(event.reason));
  setTimeout(() => failed(Error("the page was never drawn")), 120000);
})"""


@contextmanager
def chromium():
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def opened(browser, path):
    """The page once it is drawn. It must log no error, open no dialog and ask for nothing else."""
    page = browser.new_page(offline=True, viewport={"width": 1180, "height": 900})
    page.set_default_timeout(120_000)  # speed is the benchmark's concern
    troubles = []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == path.as_uri() or troubles.append(request.url))
    try:
        page.goto(path.as_uri())
        page.evaluate(_DRAWN)
        yield page
    finally:
        page.close()
        assert not troubles, troubles
