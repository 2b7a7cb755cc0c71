"""The built book, served on loopback, in the system's Chromium with the outside world cut off."""

import os
import shutil
import threading
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from watching import watched

from machinery.serve import book_server

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# Work that only pays off in a browser that stays open.
BRIEF = [
    "--disable-gpu",
    "--disable-features=SpareRendererForSitePerProcess,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
    "--js-flags=--no-wasm-tier-up --no-wasm-dynamic-tiering",
]
OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
# In milliseconds. It only ends a test that is stuck, so a busy machine must never reach it.
PATIENCE = 120_000
expect.set_options(timeout=PATIENCE)


def unavailable(reason):
    (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        unavailable("no browser: install Chromium, or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET, *BRIEF, OFFLINE])


@pytest.fixture(scope="module")
def site(browser, built):
    """The address of the built book."""
    with book_server(built / "html", port=0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/book"
        server.shutdown()


@pytest.fixture(scope="module")
def local_pyodide(site):
    if not list(SITE.glob("_static/pyodide-*/pyodide.mjs")):
        unavailable("the book was built without npm, so it holds no Pyodide")


@pytest.fixture(scope="module")
def context_with(browser):
    """A context for each set of options. Its pages share a cache, and so load much faster."""
    contexts = {}

    def context(options):
        if repr(options) not in contexts:
            contexts[repr(options)] = browser.new_context(**options)
            contexts[repr(options)].set_default_timeout(PATIENCE)
        return contexts[repr(options)]

    return context


@pytest.fixture
def open_page(context_with):
    """Opens a page that is watched for problems."""
    pages = []

    def opened(address, block="", **options):
        pages.append(page := watched(context_with(options).new_page()))
        if block:
            page.context.route(lambda url: block in url, lambda route: route.abort())
        page.goto(address)
        return page

    yield opened
    for page in pages:
        page.context.unroute_all(behavior="ignoreErrors")
        page.close()
