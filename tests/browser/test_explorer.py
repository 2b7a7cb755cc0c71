import math
import re
from itertools import pairwise
from pathlib import Path
from urllib.parse import urlencode

import pandas as pd
import pytest
from oracles import instances
from playwright.sync_api import expect
from watching import watched

from sgpricing import Facility, LinearDemand, Regime, solve

NAMES = ["lambda_p", "mu", "sigma", "a", "b", "c", "S_p"]
RESULTS = ["lambda_s", "beta", "price", "S_s", "W_p", "revenue", "shadow_price"]


@pytest.fixture
def explorer(open_page, site, local_pyodide):
    def opened(query="", **options):
        page = open_page(f"{site}/explorer.html?{query}", **options)
        expect(page.locator("#explorer-form")).to_have_attribute("data-state", "ready")
        return page

    return opened


@pytest.fixture(scope="module")
def running(context_with, site, local_pyodide):
    page = watched(context_with({}).new_page())
    page.goto(f"{site}/explorer.html")
    expect(page.locator("#explorer-form")).to_have_attribute("data-state", "ready")
    expect(page.locator("#explorer-cautions")).to_be_empty()
    return page, page.evaluate("[...new FormData(document.getElementById('explorer-form'))]")


@pytest.fixture
def page(running):
    """An explorer that shows the example again. Python takes seconds to start in a new one."""
    page, example = running
    page.set_viewport_size({"width": 1280, "height": 720})
    type_in(page, **{name: value for name, value in example if name in [*NAMES, "unit"]})
    expect(output(page, "revenue")).to_have_text("492.75")
    return page


def type_in(page, unit="hour", **fields):
    page.select_option("select[name=unit]", unit)
    for name, value in fields.items():
        page.fill(f"input[name={name}]", value)


def output(page, name):
    return page.locator(f"output[name={name}]")


def slide(page, name, key):
    """Press a key on a slider. Returns its field's number, once that has been answered."""
    slider = page.locator(f"input[data-for={name}]")
    slider.press(key)
    text = page.locator(f"input[name={name}]").input_value()
    expect(slider).to_have_attribute("aria-valuetext", text)
    return float(text)


def test_it_equals_cpython_in_every_regime(page):
    seen, cases = set(), {}
    for case in [*instances(200, seed=1), *instances(200, seed=1, extreme=True)]:
        contract = solve(Facility(*case[:3]), LinearDemand(*case[3:6]), case[6])
        cases[contract.regime, case[1] < 0.1] = case, contract
    for case, contract in cases.values():
        for name, value in zip(NAMES, case, strict=True):
            page.fill(f"input[name={name}]", repr(value))
        expect(page.locator("#explorer-code")).to_contain_text(
            f"S_p={case[6]!r}".removesuffix(".0")
        )
        seen.add(contract.regime)
        expect(output(page, "regime")).to_have_text(contract.regime)
        for name in RESULTS:
            shown = float(output(page, name).get_attribute("title") or "nan")
            assert shown == pytest.approx(getattr(contract, name), rel=1e-5, abs=0, nan_ok=True)
    assert seen == set(Regime)
    assert page.problems == []


VERSION_1 = "lambda_p=8&mu=10&sigma=0.1&S_p=6&a=100&b=0.2&c=0.1"


@pytest.mark.parametrize(
    ("link", "revenue", "quote"),
    [
        ("a=100", "906.96", "25.3412 time units"),  # what it leaves out is the paper's example
        (VERSION_1, "906.96", "25.3412 time units"),
        (f"{VERSION_1}&unit=day", "906.96", "25.3412 days"),
        (f"{VERSION_1}&unit=day&highest_price=1000&discount=1", "1,813.93", "25.3412 days"),
    ],
    ids=["version 1, in part", "version 1", "version 2", "version 3"],
)
def test_a_stored_link_keeps_its_meaning(explorer, link, revenue, quote):
    page = explorer(link)
    expect(output(page, "revenue")).to_have_text(revenue)
    expect(output(page, "S_s")).to_have_text(quote)


def test_results_are_worded_for_people(page):
    type_in(page, c="100", S_p="1")
    expect(output(page, "beta")).to_have_text("always first")
    expect(output(page, "S_s")).to_have_text("0.1 hours (6 minutes)")


@pytest.mark.parametrize("a", ["100", "100000", "1000000000"])
def test_a_tip_has_more_digits_than_its_result(page, a):
    def digits(text):
        return len(re.sub(r"\D", "", text.split()[0].partition("e")[0]).strip("0"))

    type_in(page, a=a, S_p="6")
    expect(page.locator("#explorer-code")).to_contain_text(re.compile(f"a={a},.*S_p=6", re.S))
    for name in ("price", "revenue", "S_s", "lambda_s"):
        result = output(page, name)
        assert digits(result.get_attribute("title")) > digits(result.inner_text()), name


def test_a_slider_follows_its_field_though_there_is_no_answer(page):
    type_in(page, lambda_p="200", mu="150")
    expect(page.locator("#error-mu")).to_contain_text("can handle only 150")
    page.locator("input[data-for=mu]").press("ArrowRight")
    expect(page.locator("input[name=mu]")).to_have_value("153.5")


@pytest.mark.parametrize("mu_key", ["Home", "End"])
@pytest.mark.parametrize(("name", "start"), [("lambda_p", 8), ("sigma", 0.1), ("S_p", 0.45)])
def test_a_slider_moves_by_small_steps_after_mu_has_moved(page, mu_key, name, start):
    slide(page, "mu", mu_key)
    values = [start, *(slide(page, name, "ArrowLeft") for _ in range(3))]
    assert all(0.7 * before < after < before for before, after in pairwise(values)), values


def test_back_undoes_a_preset(page):
    type_in(page, S_p="6")
    page.get_by_role("link", name="very impatient").click()
    expect(output(page, "revenue")).to_have_text("293.34")
    page.go_back()
    expect(output(page, "revenue")).to_have_text("906.96")
    expect(output(page, "S_s")).to_have_text("25.3412 hours")


def test_on_a_short_screen_the_foot_of_the_chart_stays_in_view_under_a_warning(page):
    page.set_viewport_size({"width": 1366, "height": 657})
    type_in(page, S_p="6")
    expect(page.locator("#explorer-cautions")).to_contain_text("little margin")
    for name in ("a", "b"):
        slider = page.locator(f"input[data-for={name}]")
        slider.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
        expect(page.locator("#explorer-key")).to_be_in_viewport(ratio=0.9)


def test_a_chart_is_in_view_of_every_slider(page):
    page.set_viewport_size({"width": 1366, "height": 768})
    page.get_by_label("price", exact=True).check()
    for slider in page.locator("#explorer-form").get_by_role("slider").all():
        slider.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
        expect(page.locator("#explorer-charts svg.price")).to_be_in_viewport(ratio=0.9)


def test_bad_input_is_explained_beside_its_field_and_stays_text(explorer):
    markup = "<img src=x id=z>"
    page = explorer(urlencode({"mu": markup, "unit": "hour"}))
    expect(page.locator("#error-mu")).to_contain_text(
        f"μ must be a number such as 2.5, or a time such as 4 min, got '{markup}'"
    )
    assert page.locator("#z").count() == 0
    expect(output(page, "revenue")).to_have_text("–")

    page.fill("input[name=mu]", "0,1")
    expect(page.locator("#error-mu")).to_contain_text("can handle only 0.1.")
    page.fill("input[name=mu]", "10,0")
    for bad, words in [
        ("", "a number"),
        ("-1", "0 or more"),
        ("nan", "nan"),
        ("inf", "no optimum"),
    ]:
        page.fill("input[name=S_p]", bad)
        expect(page.locator("#error-S_p")).to_contain_text(words)
    page.fill("input[name=S_p]", "0,45")
    expect(output(page, "revenue")).to_have_text("492.75")
    assert page.problems == []


def test_every_bad_field_is_marked(page):
    type_in(page, lambda_p="x", mu="0", sigma="-1", a="", b="0", c="1,000", S_p="-1")
    expect(page.locator("#error-S_p")).to_contain_text("0 or more")
    assert page.locator("input[aria-invalid=true]").count() == 7
    assert page.locator(".message:not(:empty)").count() == 7


@pytest.mark.parametrize(("name", "value"), [("mu", "5"), ("lambda_p", "20")])
def test_on_a_phone_an_overload_is_reported_at_the_field_in_use(page, name, value):
    page.set_viewport_size({"width": 375, "height": 500})
    label = page.locator(f"#label-{name}")
    label.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    page.fill(f"input[name={name}]", value)
    expect(page.locator("#explorer-brief")).to_contain_text("overload")
    expect(page.locator(".message:not(:empty)")).to_have_id(f"error-{name}")
    expect(page.locator(f"#error-{name}")).to_be_in_viewport()


def test_presets_sliders_links_and_csv(page, explorer):
    page.get_by_role("link", name="very impatient").click()
    expect(output(page, "revenue")).to_have_text("293.34")

    page.locator("input[data-for=S_p]").press("Home")
    expect(output(page, "revenue")).to_have_text("273.57")
    page.wait_for_url("**S_p=2&**")
    expect(output(explorer(page.url.partition("?")[2]), "revenue")).to_have_text("273.57")

    assert page.locator("#explorer-charts circle").count() == 4
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    curve = pd.read_csv(download.value.path())
    assert math.isclose(curve.revenue.max(), 293.34494, rel_tol=1e-7)


@pytest.mark.parametrize("block", ["pyodide.mjs", "pyodide.asm.wasm", "package.zip", "worker.js"])
def test_without_python_it_says_why_and_answers_only_the_example(
    open_page, site, local_pyodide, block
):
    page = open_page(f"{site}/explorer.html?S_p=1&unit=hour", block=block)
    expect(page.locator("#explorer-status")).to_contain_text("could not start")
    expect(output(page, "revenue")).to_have_text("–")
    page.fill("input[name=S_p]", "0.45")
    expect(page.locator("#explorer-heading")).to_contain_text("the paper's example")
    expect(output(page, "revenue")).to_have_text("492.75")


def test_while_python_loads_no_stale_answer_is_shown(open_page, site, local_pyodide):
    page, held = open_page(f"{site}/index.html"), []
    page.context.route("**/package.zip*", lambda route: held.append(route))
    page.goto(f"{site}/explorer.html")
    expect(output(page, "revenue")).to_have_text("492.75")
    page.fill("input[name=S_p]", "6")
    expect(output(page, "revenue")).to_have_text("–")
    expect(page.locator("#explorer-advice")).to_be_empty()
    expect(page.locator("#explorer-charts")).to_be_hidden()
    while not held:
        page.wait_for_timeout(50)
    held[0].continue_()
    expect(output(page, "revenue")).to_have_text("906.96")


def test_units_and_guesses(explorer):
    page = explorer("lambda_p=8&mu=10&sigma=0.1&S_p=0.45&a=100&b=0.2&c=0.1")  # no unit is named
    expect(output(page, "revenue")).to_have_text("492.75")
    expect(page.locator("#unit-S_p")).to_have_text("time units")
    page.select_option("select[name=unit]", "day")
    expect(page.locator("#explorer-advice")).to_contain_text("4.5 days")
    labels = page.locator("#explorer-form :is(label, .field > span, .results span, svg)")
    assert "hour" not in " ".join(labels.all_text_contents())

    page.get_by_label("highest price").fill("1000")
    expect(page.locator("input[name=b]")).to_have_value("0.1")
    page.wait_for_url("**b=0.1&c=0.05**")
    shared = explorer(page.url.partition("?")[2])
    expect(output(shared, "revenue")).to_have_text(output(page, "revenue").inner_text())
    expect(shared.get_by_label("highest price")).to_have_value("1000")
    shared.fill("input[name=a]", "200")  # the market is still given by its highest price
    expect(shared.locator("input[name=b]")).to_have_value("0.2")
    expect(shared.locator("#explorer-key")).to_contain_text("dynamic priority")


def test_on_a_phone_the_bar_warns_and_leaves_the_field_in_view(page):
    page.set_viewport_size({"width": 375, "height": 500})
    type_in(page, S_p="6")
    bar = page.locator("#explorer-brief")
    expect(bar).to_contain_text("little margin")
    for field in page.locator("#explorer-form input[type=text]").all():
        field.evaluate("e => e.scrollIntoView({block: 'end', behavior: 'instant'})")  # under it
        field.focus()
        page.wait_for_function(
            "([a, b]) => a.getBoundingClientRect().bottom <= b.getBoundingClientRect().top",
            arg=[field.element_handle(), bar.element_handle()],
        )

    page.fill("input[name=lambda_p]", "1200 per hour")
    assert page.locator("input[name=lambda_p]").evaluate("e => e.scrollWidth <= e.clientWidth")


def test_a_chapter_opens_its_own_numbers(open_page, site, local_pyodide):
    page = open_page(f"{site}/paper/03_theorems.html")
    page.get_by_role("link", name="numbers in the explorer").click()
    expect(output(page, "revenue")).to_have_text("330.01")


def test_from_a_file_and_without_javascript(open_page, site):
    path = Path(__file__).parents[2] / "_build/html/book/explorer.html"
    expect(open_page(path.as_uri()).locator("#explorer-status")).to_contain_text("make serve")
    page = open_page(f"{site}/explorer.html", java_script_enabled=False)
    expect(page.locator("#explorer-charts svg")).to_have_count(4)
    expect(output(page, "revenue")).to_have_text("492.75")
