"""The figures that move, and the code that the pages show."""

import pytest
from playwright.sync_api import expect

MOVING = ["01_queue", "02_model", "03_theorems", "04_algorithm", "05_example", "06_sensitivity"]
SCREENS = {
    "desktop": {"viewport": {"width": 1366, "height": 768}},
    "phone": {"viewport": {"width": 375, "height": 720}, "color_scheme": "dark"},
}


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("name", MOVING)
def test_each_stop_has_its_picture_and_words_in_view_of_the_control(open_page, site, name, screen):
    page = open_page(f"{site}/{name}.html", **SCREENS[screen])
    figures = page.locator("figure:has(.moving)").all()
    assert figures
    for figure in figures:
        slider, picture = figure.get_by_role("slider"), figure.locator("img")
        slider.press("Home")
        pictures, heights = set(), set()
        stops = int(slider.get_attribute("max")) + 1
        for _ in range(stops):
            pictures.add(picture.evaluate("async (img) => (await img.decode(), img.src)"))
            heights.add(round(picture.bounding_box()["height"]))
            assert figure.locator(".moving-words").inner_text() in slider.evaluate(
                "(input) => input.ariaValueText"
            )
            slider.press("ArrowRight")
        assert len(pictures) == stops > 15
        assert len(heights) == 1  # or the control would jump away from the finger
        top, control = picture.bounding_box()["y"], figure.locator(".moving").bounding_box()
        assert control["y"] + control["height"] - top < page.viewport_size["height"] - 60
    assert page.problems == []


def test_a_frame_says_what_the_model_gives(open_page, site):
    page = open_page(f"{site}/02_model.html")
    page.get_by_role("slider").press("End")
    expect(page.locator(".moving-value")).to_have_text("∞")
    expect(page.locator(".moving-words")).to_contain_text("1.00 hours, and secondary trucks 0.100")


def test_no_frame_is_fetched_until_its_figure_is_near(open_page, site):
    page = open_page(f"{site}/02_model.html")
    fetched = "performance.getEntriesByType('resource').some((r) => r.name.includes('/frames/'))"
    page.locator("body[data-fitted]").wait_for()
    assert not page.evaluate(fetched)
    page.get_by_role("slider").scroll_into_view_if_needed()
    page.wait_for_function(fetched)


def test_without_javascript_there_is_a_still_and_no_control(open_page, site):
    page = open_page(f"{site}/02_model.html", java_script_enabled=False)
    expect(page.get_by_alt_text("As beta goes from zero to infinity")).to_be_visible()
    expect(page.locator(".moving")).to_be_hidden()


def test_opening_a_solution_shows_the_code_that_solves_it(open_page, site):
    page = open_page(f"{site}/02_model.html")
    solution = page.locator(".admonition.dropdown", has_text="def head_start")
    solution.locator(".admonition-title").click()
    expect(solution.locator("pre", has_text="def head_start")).to_be_visible()
    assert page.locator(".admonition.dropdown", has_text="check(").count() == 0


def test_every_name_in_the_reference_links_to_its_source(open_page, site):
    page = open_page(f"{site}/api.html")
    assert page.locator("dt.sig-object").count() > 100
    assert page.locator("dt.sig-object:not(:has(.viewcode-link))").all_inner_texts() == []
    page.locator('[id="sgpricing.solve"] .viewcode-link').click()
    expect(page.locator(":target")).to_contain_text("def solve(")
