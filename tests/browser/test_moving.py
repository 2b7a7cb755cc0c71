"""The figures that move, and the code that the pages show."""

import pytest
from playwright.sync_api import expect

MOVING = [
    "paper/01a_queues",
    "paper/02_model",
    "paper/03_theorems",
    "paper/04_algorithm",
    "paper/04a_example",
    "paper/05_sensitivity",
]
SCREENS = {
    "desktop": {"viewport": {"width": 1366, "height": 768}},
    "phone": {"viewport": {"width": 375, "height": 720}, "color_scheme": "dark"},
}
FRAMES = "(figure) => JSON.parse(figure.querySelector('.moving').dataset.frames)"
AT_EVERY_STOP = """async (figure) => {
  const [slider, picture, words] = ["input", "img", ".moving-words"].map(
    (selector) => figure.querySelector(selector));
  const stops = [];
  for (let stop = 0; stop <= slider.max; stop++) {
    slider.value = stop;
    slider.dispatchEvent(new Event("input"));
    await picture.decode();
    const height = Math.round(picture.getBoundingClientRect().height);
    const spoken = slider.ariaValueText;
    stops.push({picture: picture.src, height, words: words.innerText, spoken});
  }
  return stops;
}"""


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("name", MOVING)
def test_each_stop_has_its_picture_and_words_in_view_of_the_control(open_page, site, name, screen):
    page = open_page(f"{site}/{name}.html", **SCREENS[screen])
    figures = page.locator("figure:has(.moving)").all()
    assert figures
    for figure in figures:
        slider, picture = figure.get_by_role("slider"), figure.locator("img")
        slider.press("Home")
        slider.press("ArrowRight")
        expect(picture).to_have_attribute("src", figure.evaluate(FRAMES)[1]["src"])
        stops = figure.evaluate(AT_EVERY_STOP)
        assert len({stop["picture"] for stop in stops}) == len(stops) > 15
        assert all(stop["words"] and stop["words"] in stop["spoken"] for stop in stops)
        assert len({stop["height"] for stop in stops}) == 1  # or the control would jump away
        top, control = picture.bounding_box()["y"], figure.locator(".moving").bounding_box()
        assert control["y"] + control["height"] - top < page.viewport_size["height"] - 60
    assert page.problems == []


def test_a_frame_says_what_the_model_gives(open_page, site):
    page = open_page(f"{site}/paper/02_model.html")
    page.get_by_role("slider").press("End")
    expect(page.locator(".moving-value")).to_have_text("∞")
    expect(page.locator(".moving-words")).to_contain_text(
        "1.00 hours, and secondary customers 0.100"
    )


def test_the_link_to_the_pdf_says_which_stop_it_gives(open_page, site):
    page = open_page(f"{site}/paper/02_model.html")
    page.get_by_role("slider").press("End")
    link = page.locator("figure:has(.moving) a.vector")
    expect(link).to_have_text("Download as PDF, at Priority β = 0.5")


def test_no_frame_is_fetched_until_its_figure_is_near(open_page, site):
    page = open_page(f"{site}/paper/02_model.html")
    fetched = "performance.getEntriesByType('resource').some((r) => r.name.includes('/frames/'))"
    page.locator("body[data-fitted]").wait_for()
    assert not page.evaluate(fetched)
    page.get_by_role("slider").scroll_into_view_if_needed()
    page.wait_for_function(fetched)


@pytest.mark.parametrize("screen", SCREENS)
def test_a_frame_that_is_late_or_missing_is_reported_and_keeps_its_room(open_page, site, screen):
    page, held = open_page("about:blank", **SCREENS[screen]), []
    page.context.route("**/frames/*", lambda route: held.append(route))
    page.goto(f"{site}/paper/02_model.html")
    figure = page.locator("figure:has(.moving)")
    slider, notice = figure.get_by_role("slider"), figure.locator(".moving-notice")
    size = "e => [e.offsetWidth, e.offsetHeight]"
    before = figure.locator(".picture").evaluate(size)

    slider.press("End")
    expect(notice).to_contain_text("Loading")
    expect(notice).to_be_visible()
    while len(held) < len(figure.evaluate(FRAMES)):
        page.wait_for_timeout(50)
    for route in held:
        route.abort()
    expect(notice).to_contain_text("could not be loaded")
    assert figure.locator(".picture").evaluate(size) == pytest.approx(before, abs=1)

    page.context.unroute_all()
    slider.press("Home")
    expect(notice).to_be_empty()
    expect(figure.locator("img")).to_have_css("opacity", "1")


def test_without_javascript_there_is_a_still_and_no_control(open_page, site):
    page = open_page(f"{site}/paper/02_model.html", java_script_enabled=False)
    expect(page.get_by_alt_text("As beta goes from zero to infinity")).to_be_visible()
    expect(page.locator(".moving")).to_be_hidden()


def test_opening_a_solution_shows_the_code_that_solves_it(open_page, site):
    page = open_page(f"{site}/paper/02_model.html")
    solution = page.locator(".admonition.dropdown", has_text="def head_start")
    solution.locator(".admonition-title").click()
    expect(solution.locator("pre", has_text="def head_start")).to_be_visible()
    assert page.locator(".admonition.dropdown", has_text="check(").count() == 0


def test_every_name_in_the_reference_links_to_its_source(open_page, site):
    page = open_page(f"{site}/manual/api.html")
    assert page.locator("dt.sig-object").count() > 100
    assert page.locator("dt.sig-object:not(:has(.viewcode-link))").all_inner_texts() == []
    page.locator('[id="sgpricing.solve"] .viewcode-link').click()
    expect(page.locator(":target")).to_contain_text("def solve(")
