"""The built book, served on loopback, in the system's Chromium with the outside world cut off."""

import os
import shutil
import threading
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from serve import book_server

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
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
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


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


@pytest.fixture
def open_page(browser):
    """Opens a page whose `problems` lists its errors, failed loads and outside requests."""
    contexts = []

    def opened(address, block="", **options):
        context = browser.new_context(**options)
        context.set_default_timeout(PATIENCE)
        contexts.append(context)
        page = context.new_page()
        page.problems = []

        def route(route):
            parts = urlsplit(route.request.url)
            if parts.scheme != "file" and parts.hostname != "127.0.0.1":
                page.problems.append(f"outside request: {route.request.url}")
                route.abort()
            elif block and block in parts.path:
                route.abort()
            else:
                route.continue_()

        def note(text):
            if "THEBE_JS_URL" not in text:  # the theme declares it twice, to no effect
                page.problems.append(text)

        context.route("**/*", route)
        page.on("pageerror", lambda error: note(str(error)))
        page.on("console", lambda m: m.type == "error" and note(f"{m.text} {m.location['url']}"))
        page.goto(address)
        return page

    yield opened
    for context in contexts:
        context.close()
