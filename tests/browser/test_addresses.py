"""Every page and anchor of every release still leads to its place."""

import re
from collections import defaultdict

import pytest
from playwright.sync_api import expect
from released import interface

from machinery.redirects import MOVED

ANCHORS = defaultdict(list)
for line in sorted(interface.released()):
    if line.startswith("page book/"):
        name, _, anchor = line.removeprefix("page ").partition(".html")
        ANCHORS[name] += [anchor[1:]] if anchor else []


@pytest.mark.parametrize("old", ANCHORS)
def test_a_page_has_all_its_anchors(built, old):
    moved = MOVED.get(old, {"page": old, "anchors": {}})
    assert (built / f"html/{old}.html").is_file()
    html = (built / f"html/{moved['page']}.html").read_text(encoding="utf-8")
    wanted = {moved["anchors"].get(each, each) for each in [*ANCHORS[old], *moved["anchors"]]}
    assert wanted - set(re.findall(r' id="([^"]+)"', html)) == set()


def test_a_redirect_keeps_the_query_and_the_anchor(open_page, site):
    page = open_page(f"{site}/../index.html", block="_static")  # the pages need not be drawn
    page.wait_for_url(f"{site}/index.html")
    for old, moved in MOVED.items():
        anchor = [ANCHORS[old][0], *moved["anchors"]][-1]
        page.goto(f"{site}/../{old}.html?a=1&b=%20#{anchor}", wait_until="commit")
        new = f"{moved['page'].removeprefix('book/')}.html?a=1&b=%20"
        expect(page).to_have_url(f"{site}/{new}#{moved['anchors'].get(anchor, anchor)}")


def test_an_old_figure_is_the_same_figure(open_page, site):
    page = open_page(f"{site}/03_theorems.html#theorem-2")
    expect(page.locator(":target")).to_contain_text("Theorem 3.2")
    page.goto(f"{site}/03_theorems.html#id3")
    expect(page.locator(":target")).to_contain_text("The regimes, not to scale")


def test_a_redirect_needs_no_javascript(open_page, site):
    page = open_page(f"{site}/05_example.html", java_script_enabled=False)
    page.wait_for_url(f"{site}/paper/04a_example.html")
