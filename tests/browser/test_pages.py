import json
import re
from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
PAGES = re.findall(r"book/([\w/]+)", (ROOT / "_toc.yml").read_text())
PHONE = {"viewport": {"width": 375, "height": 720}, "color_scheme": "dark"}

# Content that lies beyond the screen's edge, with no scrolling box to reach it by.
OUT_OF_REACH = """() => {
  const scroller = (e) => e && (["auto", "scroll"].includes(getComputedStyle(e).overflowX)
    && e.getBoundingClientRect().right <= innerWidth && e.closest("article")
    ? e : scroller(e.parentElement));
  const content = document.querySelectorAll("article :is(mjx-math, table, img, pre, svg, p)");
  return [...content].filter((e) => {
    const box = e.getBoundingClientRect();
    return box.width && (box.left < 0 || (box.right > innerWidth + 1 && !scroller(e)));
  }).map((e) => e.outerHTML.slice(0, 80) + e.textContent.slice(0, 80));
}"""

# Boxes that scroll with no cue beside them, or have a cue and do not scroll.
MISCUED = """() => [...document.querySelectorAll("div.math, .pst-scrollable-table-container")]
  .filter((box) => box.scrollWidth > box.clientWidth + 1 !== !!box[box.matches(".math")
    ? "nextElementSibling" : "previousElementSibling"]?.matches(".scroll-cue"))
  .map((box) => box.textContent)"""


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", PAGES)
def test_a_page_on_a_phone_in_the_dark(open_page, site, name):
    page = open_page(f"{site}/{name}.html", **PHONE)
    page.locator("body[data-fitted]").wait_for()
    assert page.locator("mjx-merror, article .math:not(:has(mjx-container))").count() == 0
    prose = " ".join(page.locator("article p").all_text_contents())
    assert not re.search(r"\{(eval|cite|prf)|\$\w|:::", prose)
    assert page.locator("article .beyond").count() == name.startswith("beyond/")
    assert page.evaluate(OUT_OF_REACH) == []
    assert page.evaluate(MISCUED) == []
    tables = " ".join(page.locator("article .cell_output :is(td, th)").all_text_contents())
    assert not re.search(r"\b(nan|NaN|inf|lambda_s[13])\b", tables)
    assert "assert " not in page.locator("article").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    images = page.eval_on_selector_all(
        "article img", "all => all.map(i => [i.naturalWidth, i.alt])"
    )
    assert all(width and len(alt.split()) > 5 for width, alt in images)
    for link in set(page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")):
        parts = urlsplit(link)
        if parts.hostname == "127.0.0.1":
            target = ROOT / "_build/html" / unquote(parts.path[1:])
            assert target.is_file(), link
            assert not parts.fragment or unquote(parts.fragment) in anchors(target), link
    assert page.problems == []


def test_maths_is_typeset_from_a_file(open_page, site):
    page = open_page((ROOT / "_build/html/book/paper/02_model.html").as_uri())
    expect(page.locator("div.math mjx-container").first).to_be_visible()
    assert page.problems == []


def test_search_by_keyboard(open_page, site):
    page = open_page(f"{site}/index.html")
    page.keyboard.press("Control+k")
    page.keyboard.type("conjecture")
    page.keyboard.press("Enter")
    expect(page.locator("ul.search a", has_text="A proof of the conjecture").first).to_be_visible()


@pytest.mark.parametrize(
    ("words", "place"),
    [
        ("errata", "scorecard.html"),
        ("27", "paper/03_theorems.html#eq-27"),
        ("eq. (16)", "paper/03a_kkt.html#eq-16"),
        ("bibtex", "manual/cite.html"),
        ("Table 1", "paper/04a_example.html#table-1"),
        ("Table 2", "paper/05_sensitivity.html#table-2"),
        ("Theorem 2", "paper/03_theorems.html#theorem-2"),
        ("Theorem 3.2", "paper/03_theorems.html#theorem-2"),
        ("eq (27)", "paper/03_theorems.html#eq-27"),
        ("Figure 3.2", "paper/03_theorems.html#figure-revenue-contours"),
        ("Table 3.2", "paper/03_theorems.html#table-candidate-rates"),
        ("Proposition 20.1", "beyond/20_incentive_compatibility.html#honest-waits"),
        ("non-preemptive", "manual/notation.html#term-non-preemptive"),
        ("nonconvex", "manual/notation.html#term-non-convex"),
        ("utilization", "manual/notation.html#term-traffic-intensity"),
        ("QoS", "manual/notation.html#term-qos-level"),
        ("KKT", "manual/notation.html#term-kkt-conditions"),
        ("NLP", "manual/notation.html#term-non-convex"),
        ("FIFO", "manual/notation.html#term-fcfs"),
        ("M/M/1", "manual/notation.html#term-m-g-1"),
    ],
)
def test_a_search_puts_the_right_place_first(open_page, site, words, place):
    page = open_page(f"{site}/../search.html?{urlencode({'q': words})}")
    expect(page.locator("ul.search a").first).to_have_attribute("href", f"book/{place}")
    excerpt = page.locator("ul.search li").first.locator(".context").inner_text()
    assert len(excerpt) > 20 and not re.search(r"\\|\.ipynb|\.pdf|Show the", excerpt)
    assert page.problems == []


def test_each_term_of_the_glossary_is_found_and_is_on_the_page_that_it_links_to(open_page, site):
    links = open_page(f"{site}/manual/notation.html").eval_on_selector_all(
        "#glossary td:first-child a", "all => all.map(a => [a.textContent, a.pathname])"
    )
    assert len(links) > 20
    page = open_page(f"{site}/../search.html?q=queue")
    expect(page.locator("ul.search a").first).to_be_visible()
    for terms, path in links:
        chapter = (ROOT / "_build/html" / path[1:]).read_text(encoding="utf-8").lower()
        for term in terms.split(", "):
            assert term.lower() in chapter.partition("<article")[2], term
            found = page.evaluate("q => Search._performSearch(...Search._parseQuery(q))", term)
            assert found[-1][2].startswith("#term-"), term  # the best result is the last


def test_on_a_desktop_no_equation_of_the_paper_scrolls(open_page, site):
    for name in ("paper/02_model", "paper/03_theorems", "paper/03a_kkt"):
        page = open_page(f"{site}/{name}.html")
        page.locator("body[data-fitted]").wait_for()
        assert page.locator("div.math + .scroll-cue").count() == 0


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_lower_heading_is_smaller_and_no_bolder(open_page, site, scheme):
    page = open_page(f"{site}/paper/04_algorithm.html", color_scheme=scheme)
    font = "e => ['fontSize', 'fontWeight'].map((key) => parseFloat(getComputedStyle(e)[key]))"
    fonts = [page.locator(f"article h{level}").first.evaluate(font) for level in (1, 2, 3)]
    for (size, weight), (lower_size, lower_weight) in pairwise(fonts):
        assert lower_size < size and lower_weight <= weight


@pytest.mark.parametrize("name", ["paper/02_model", "manual/command_line", "scorecard"])
def test_on_paper_nothing_is_cut_off(open_page, site, name):
    page = open_page(f"{site}/{name}.html", viewport={"width": 718, "height": 1000})  # A4
    page.locator("body[data-fitted]").wait_for()
    page.emulate_media(media="print")
    cut_off = page.eval_on_selector_all(
        "article :is(pre, div.math, .pst-scrollable-table-container)",
        "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent)",
    )
    assert cut_off == []


def test_the_dark_theme_prints_as_the_light_one_and_then_returns(open_page, site):
    page = open_page(f"{site}/paper/02_model.html", color_scheme="dark")
    page.evaluate("""() => addEventListener("beforeprint", () => {
      const style = (selector) => getComputedStyle(document.querySelector(selector));
      window.printed = [style("html").colorScheme, style("figure img").filter];
    })""")
    page.pdf(page_ranges="1")
    assert page.evaluate("printed") == ["light", "none"]
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_the_sidebar_opens_on_a_phone(open_page, site):
    page = open_page(f"{site}/index.html", **PHONE)
    page.locator("button.primary-toggle:visible").press("Enter")
    page.locator("dialog[open]").get_by_role("link", name="The optimal contract").click()
    expect(page.locator("article h1")).to_contain_text("The optimal contract")


def test_the_side_bar_shows_all_of_the_paper_and_folds_the_rest(open_page, site):
    page = open_page(f"{site}/index.html", viewport={"width": 1366, "height": 768})
    for name in PAGES[1:]:
        link = page.locator(f".bd-docs-nav a[href='{name}.html']")
        if name.startswith(("checks/", "beyond/", "manual/")):
            expect(link).to_be_hidden()
        else:
            expect(link).to_be_in_viewport()


def test_the_contents_close_after_a_tap(open_page, site):
    page = open_page(f"{site}/paper/02_model.html", **PHONE)
    page.locator("button.secondary-toggle:visible").press("Enter")
    page.locator("dialog[open]").get_by_role("link", name="Exercises").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#exercises > h2")).to_be_in_viewport()


def test_on_a_phone_a_theorem_shows_its_answers_and_code_keeps_its_lines(open_page, site):
    page = open_page(f"{site}/paper/03_theorems.html", **PHONE)
    page.locator("body[data-fitted]").wait_for()
    assert page.locator("#theorem-5 .pst-scrollable-table-container.more-to-the-right").count() == 0
    listing = page.locator(".cell_output pre", has_text="def root")
    expect(listing).to_have_css("white-space", "pre")
    assert page.locator("mjx-container[tabindex='0']").count() == 0  # or Tab stops at each formula


def test_the_link_to_table_1_lands_on_the_table(open_page, site):
    page = open_page(f"{site}/paper/04a_example.html#table-1")
    page.locator("body[data-fitted]").wait_for()
    expect(page.locator("#table-ten-contracts caption")).to_be_in_viewport()


def test_wide_content_can_be_scrolled_by_keyboard(open_page, site):
    page = open_page(f"{site}/paper/04a_example.html", **PHONE)
    box = page.locator(".pst-scrollable-table-container[tabindex='0']", has_text="886.96")
    expect(page.locator(".scroll-cue").last).to_be_visible()
    box.focus()
    page.keyboard.press("ArrowRight")
    page.wait_for_function("box => box.scrollLeft > 0", arg=box.element_handle())


def test_a_chapter_downloads_as_a_notebook(open_page, site):
    page = open_page(f"{site}/paper/04a_example.html")
    address = page.locator("a.btn-download-source-button").evaluate("a => a.href")
    assert json.loads(page.request.get(address).text())["nbformat"] == 4


def test_an_equation_is_two_clicks_away(open_page, site):
    page = open_page(f"{site}/index.html")
    page.locator(".bd-sidebar-primary").get_by_role("link", name="Index to the paper").click()
    links = page.locator("#equations a[href*='#eq-']")
    expect(links).to_have_text([f"({number})" for number in range(1, 47)])
    links.get_by_text("(27)").click()
    equation = page.locator("#eq-27 + div.numbered")
    expect(equation).to_contain_text("(27)")
    expect(equation).to_be_in_viewport()


def test_a_link_to_a_proof_lands_on_the_proof(open_page, site):
    page = open_page(f"{site}/scorecard.html")
    page.locator("#verdict-theorem-1-and-corollary-1").get_by_text("written proof").click()
    expect(page.locator(":target")).to_contain_text("Proof")
    expect(page.locator(":target")).to_contain_text("Either way it earns less")


def test_a_verdict_has_an_address_and_its_evidence_opens_its_own_check(open_page, site):
    page = open_page(f"{site}/scorecard.html")
    page.locator("#verdict-lemma-1").get_by_role("link", name="Link to this verdict").click()
    page.locator(":target").get_by_role("link", name="Z3").click()
    check = page.locator(".cell:has(#check-lemma-1) details pre")
    expect(check).to_contain_text('"Lemma 1"')
    expect(check).to_be_in_viewport()


def test_the_verdict_on_the_conjecture_leads_to_chapter_8(open_page, site):
    page = open_page(f"{site}/scorecard.html")
    page.locator("#verdict-the-conjecture").get_by_text("Z3 on the code").click()
    expect(page.locator(":target")).to_contain_text("Deciding the conjecture")


def test_a_link_to_an_equation_in_a_folded_proof_opens_the_proof(open_page, site):
    page = open_page(f"{site}/beyond/21_unequal_service_times.html")
    proof = page.locator(".admonition:has(#eq-e12)")
    expect(proof).to_contain_class("toggle-hidden")
    page = open_page(f"{site}/beyond/21_unequal_service_times.html#eq-e12")
    expect(page.locator("#eq-e12 + div.numbered")).to_be_in_viewport()


def test_a_correction_is_beside_the_print_or_under_it_on_a_phone(open_page, site):
    for options, beside in [({}, True), (PHONE, False)]:
        page = open_page(f"{site}/scorecard.html", **options)
        page.evaluate("MathJax.startup.promise")
        pair = page.locator(".tag_side-by-side .cell_output ul").first.locator("li")
        printed, corrected = (each.bounding_box() for each in pair.all())
        assert (printed["y"] == corrected["y"]) == beside
        assert min(printed["width"], corrected["width"]) > 280
