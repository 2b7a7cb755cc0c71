import re

import pytest
from logs import rushes, served

from sgpricing.cli._main import main

NAME = "<img src=x onerror=alert(1)> $x$ {body} é"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    log = served(*rushes(1, days=20)).rename(columns={"in": NAME}).assign(site="</td><b>A")
    log.loc[5, "done"] = log.done[5] + (log.done[400] - log.done[5])  # draws a finding
    log.to_csv(folder / "R&amp;D.csv", index=False)
    flags = [
        "--start",
        "begin",
        "--end",
        "done",
        "--a",
        "6",
        "--b",
        "0.04",
        "--c",
        "0.8",
        "--S-p",
        "0.6",
        "--skip-bad-rows",
    ]
    flags += [
        "--arrival",
        NAME,
        "--where",
        "site=</td><b>A",
        "--report",
        str(folder / "offer.html"),
    ]
    assert main(["quote", str(folder / "R&amp;D.csv"), *flags]) == 0
    return folder / "offer.html"


@pytest.mark.parametrize("width", [375, 1100])
def test_the_page_stands_alone_and_names_stay_text(report, open_page, width):
    page = open_page(report.as_uri(), viewport={"width": width, "height": 800})
    text = page.inner_text("body")
    assert NAME in text and "site=</td><b>A" in text and "R&amp;D.csv" in page.title()
    assert text.startswith("Make this offer") and "Cut-off" in text
    first = page.locator("section", has_text="What it assumes")
    box, screen = first.bounding_box(), text[: text.index("The tests")]
    assert "rest on the stated market" in first.inner_text() and box["y"] < 800
    assert not re.search(r"--|_|beta|primary|secondary|replay", screen.split("The offer")[1])
    assert page.locator("img, b, script, link, [src]").count() == 0
    charts = page.get_by_role("img").all()
    assert len(charts) == 2 and "The promise" in charts[0].text_content()
    for chart in charts:
        box = chart.bounding_box()
        assert 300 < box["width"] <= width and box["height"] > 100
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.problems == []
