import matplotlib.pyplot as plt
import pytest

from sgpricing import widgets


def parts(explorer):
    controls, text, picture = explorer.children
    return {slider.description: slider for slider in controls.children}, text, picture


@pytest.mark.parametrize(
    ("make", "name", "value", "before", "after"),
    [
        (widgets.waits_explorer, "lambda_s", 0, "wait 0.9 ", "wait 0.4 "),
        (widgets.algorithm_explorer, "S_p", 0.45, "5b", "5a"),
        (widgets.contract_explorer, "S_p", 0.45, "906.963", "492.75"),
        (widgets.sensitivity_explorer, "c", 550, "0.4949 to 11.98", "never"),
    ],
)
def test_a_slider_changes_the_text_and_the_picture(make, name, value, before, after):
    sliders, text, picture = parts(make())
    first = bytes(picture.value)
    assert before in text.value
    sliders[name].value = value
    assert after in text.value
    assert bytes(picture.value) != first
    assert bytes(picture.value).startswith(b"\x89PNG")


@pytest.mark.parametrize("name", widgets.__all__)
@pytest.mark.slow
def test_every_slider_survives_both_its_ends(name, monkeypatch):
    monkeypatch.setitem(plt.rcParams, "savefig.dpi", 20)
    sliders, text, picture = parts(getattr(widgets, name)())
    for slider in sliders.values():
        start = slider.value
        for end in (-1e9 if slider.min == 0 else 1e-9, 1e9):  # a slider clips these to its range
            slider.value = end
            assert (picture.layout.visibility == "hidden") == ("must be below" in text.value)
        slider.value = start
    assert picture.layout.visibility == "visible"
    assert plt.get_fignums() == []
