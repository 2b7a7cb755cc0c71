import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]


@pytest.fixture
def lab(browser, tmp_path):
    """JupyterLab with the MyST extension, on a copy of the book's sources."""
    home = tmp_path
    for folder in ("book", "data"):
        shutil.copytree(ROOT / folder, home / folder)
    # One notebook with the example's opening, and every statement of the paper's chapters.
    sample = nbformat.read(ROOT / "book/paper/04a_example.ipynb", as_version=4)
    last = next(k for k, cell in enumerate(sample.cells) if "the owner quotes" in cell.source)
    sample.cells[last + 1 :] = [
        nbformat.v4.new_markdown_cell(block)
        for path in sorted(
            [*ROOT.glob("book/paper/*.ipynb"), *ROOT.glob("book/checks/0[78]*.ipynb")]
        )
        for cell in nbformat.read(path, as_version=4).cells
        for block in re.findall(
            r"(?ms)^:::\{prf.*?^:::$|^[^\n]*\{(?:cite|prf:ref)[^\n]*", cell.source
        )
        if "{eval}" not in block
    ]
    sample.cells.append(nbformat.v4.new_markdown_cell("The end."))
    nbformat.write(sample, home / "book/paper/sample.ipynb")
    yield from serve(home, "book/paper")


@pytest.fixture
def stock_lab(browser, built, tmp_path):
    """A JupyterLab without the MyST extension, on the unzipped plain edition."""
    shutil.unpack_archive(built / "html/notebooks.zip", tmp_path)
    (tmp_path / "CONFIG/labconfig").mkdir(parents=True)
    off = {"disabledExtensions": {"jupyterlab-myst": True}}
    (tmp_path / "CONFIG/labconfig/page_config.json").write_text(json.dumps(off))
    yield from serve(tmp_path, "sgpricing-notebooks")


def serve(home, folder):
    """Yields a function that gives a notebook's address."""
    private = {f"JUPYTER_{kind}_DIR": str(home / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    command = [
        *(
            sys.executable,
            "-m",
            "jupyterlab",
            "--no-browser",
            "--allow-root",
            "--expose-app-in-browser",
        ),
        *(
            "--ip=127.0.0.1",
            "--port=0",
            "--LabApp.news_url=None",
            "--LabApp.extension_manager=readonly",
        ),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with subprocess.Popen(command, cwd=home, env=os.environ | private) as server:
        try:
            deadline = time.monotonic() + 300
            while not list(home.glob("RUNTIME/jpserver-*.html")):
                assert server.poll() is None and time.monotonic() < deadline, "no JupyterLab"
                time.sleep(0.2)
            info = json.loads(next(home.glob("RUNTIME/jpserver-*.json")).read_text())
            yield (
                lambda name: (
                    f"{info['url']}lab/workspaces/{name}/tree/{folder}/{name}.ipynb?token={info['token']}"
                )
            )
        finally:
            server.terminate()


NOTEBOOK = "window.jupyterapp?.shell.currentWidget"


def opened(open_page, address, height):
    page = open_page(address, viewport={"width": 1366, "height": height})
    idle = f'{NOTEBOOK}?.sessionContext?.session?.kernel?.status === "idle"'
    page.wait_for_function(idle, polling=500)
    return page


def run_all(page):
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")


def test_a_downloaded_chapter_reads_well_and_its_slider_works(open_page, stock_lab):
    page = opened(open_page, stock_lab("04a_example"), 6000)
    assert not page.evaluate("jupyterapp.listPlugins().some((name) => name.includes('myst'))")
    expect(page.locator("p", has_text="the owner quotes a price of 477.84 rupees")).to_be_visible()
    expect(page.locator("details p", has_text="All seven change")).to_be_hidden()
    expect(page.locator(".cm-line", has_text="check(").first).to_be_hidden()

    run_all(page)
    result = page.locator(".widget-html-content").last
    expect(result).to_contain_text("906.963")
    # Running a cell opens a collapsed output, but must not give away an answer.
    answer = page.locator(".jp-OutputArea pre", has_text="Price with time in minutes")
    expect(answer).to_have_count(1)
    expect(answer).to_be_hidden()
    assert all(row.bounding_box()["height"] < 50 for row in result.locator("tr").all())
    handle = page.locator(".widget-slider", has_text="S_p").locator(".noUi-handle")
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] - 200, box["y"], steps=5)
    page.mouse.up()
    expect(result).to_contain_text("no-capacity")
    expect(page.locator("blockquote", has_text="With your numbers")).to_have_count(0)

    moving = page.locator(".widget-vbox", has_text="Promise (hours)")
    picture = moving.locator("img").get_attribute("src")
    moving.locator(".noUi-handle").press("Home")
    expect(moving).to_contain_text("Nothing is sold")
    expect(moving.locator("img")).not_to_have_attribute("src", picture)
    # What a screen 900 high has left, below the browser's and JupyterLab's own bars.
    assert all(box.bounding_box()["height"] < 680 for box in page.locator(".widget-vbox").all())


def test_a_link_within_a_notebook_leads_to_its_place(open_page, stock_lab):
    page = opened(open_page, stock_lab("04a_example"), 900)
    page.locator("p", has_text="It pays to fill the server").locator("a", has_text="Figure").click()
    expect(page.locator("p", has_text="time, the queue and the newcomers")).to_be_in_viewport()


def test_a_link_leads_to_its_place_in_a_notebook_that_is_not_yet_open(open_page, stock_lab):
    page = opened(open_page, stock_lab("index"), 900)
    page.get_by_role("link", name="Table 1", exact=True).click()
    expect(page.locator("td", has_text="[477.85]")).to_be_in_viewport()


def test_a_source_notebook_shows_its_statements_and_gets_its_values(open_page, lab):
    # jupyterlab-myst handles only the cells that it has drawn, so all must be in view.
    page = opened(open_page, lab("sample"), 12000)
    page.wait_for_function(
        f"""{NOTEBOOK}.content.widgets.every((c) => c.model.type === "code"
          || c.mystModel?.mdast)""",
        polling=500,
    )
    run_all(page)
    quote = page.locator(".jp-MarkdownCell", has_text="the owner quotes")
    expect(quote).to_contain_text("a price of 477.84 rupees and")
    expect(page.locator(".jp-MarkdownCell .myst").last).to_contain_text("The end.")
    prose = " ".join(page.locator(".jp-MarkdownCell .myst").all_inner_texts())
    assert not re.search(r":::|prf:|\{cite|\{eval|nonumber|Unknown|Error", prose)
    assert page.locator(".katex-error").count() == 0
