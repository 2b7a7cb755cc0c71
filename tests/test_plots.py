from dataclasses import replace
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from sgpricing import (
    CobbDouglasDemand,
    Facility,
    LinearDemand,
    fit_facility,
    mean_waits,
    plots,
    solve,
    use_units,
)
from sgpricing.paper import DEMAND, FACILITY


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_the_curve_and_the_names_of_the_regimes():
    (ax,) = plots.plot_contracts(FACILITY, DEMAND, terms=["revenue"]).axes
    S_p, revenue = ax.lines[0].get_data()
    np.testing.assert_array_equal(revenue, solve(FACILITY, DEMAND, S_p).revenue)
    assert [text.get_text() for text in ax.texts] == ["", "$I^-$", "$I$", "$I^+$"]


@pytest.mark.parametrize(("c", "S_p"), [(20, 0.42), (20, 0.55), (20, 1), (550, 2), (550, 20)])
def test_the_drawn_revenue_peaks_at_the_optimum(c, S_p):
    demand = LinearDemand(100, 0.2, c)
    drawn = plots.plot_revenue_by_rate(FACILITY, demand, S_p).axes[0].lines[0].get_ydata()
    assert np.nanmax(drawn) == pytest.approx(solve(FACILITY, demand, S_p).revenue, rel=0.02)


@pytest.mark.parametrize(
    ("facility", "demand", "S_p", "limits"),
    [
        (FACILITY, LinearDemand(1, 0.2, 0.1), 0.42, {"2", "4"}),
        (FACILITY, LinearDemand(1, 0.2, 10), 0.6, set()),  # both lie beyond the picture
        (Facility(3, 5, 0.3), LinearDemand(12, 0.05, 2), 1.5, {"4"}),
    ],
)
def test_a_limit_is_marked_only_where_it_uses_up_the_promise(facility, demand, S_p, limits):
    texts = plots.plot_revenue_by_rate(facility, demand, S_p).axes[0].texts
    marks = {text.get_text().partition("(")[2][0]: text.get_position()[0] for text in texts}
    assert marks.keys() & {"2", "4"} == limits
    for number in limits:
        W_p, _ = mean_waits(facility, marks[number], beta=0 if number == "2" else np.inf)
        assert W_p == pytest.approx(S_p)


def test_an_unknown_term():
    with pytest.raises(ValueError, match="terms must be"):
        plots.plot_contracts(FACILITY, DEMAND, terms=["profit"])


# Each function, with its inputs after the facility, and its number of panels.
PLOTS = [
    (plots.plot_contracts, (DEMAND, 6), 4),
    (plots.plot_waits, (1, 0.5), 1),
    (plots.plot_revenue_by_rate, (DEMAND, 6), 1),
    (plots.plot_regime_map, (100,), 1),
    (plots.plot_intervals, (DEMAND,), 2),
]


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


@pytest.mark.parametrize(("plot", "inputs", "panels"), PLOTS)
def test_it_needs_no_style_and_follows_the_units(plot, inputs, panels):
    with plt.style.context("default"):
        assert "hour" in words(plot(FACILITY, *inputs))
        use_units("day", "dollars")
        figure = plot(FACILITY, *inputs)
        figure.canvas.draw()
    assert len(figure.axes) == panels
    assert "day" in words(figure) and "hour" not in words(figure)


@pytest.mark.parametrize(("plot", "inputs"), [each[:2] for each in PLOTS])
def test_a_fit_keeps_its_own_unit_of_time(plot, inputs):
    log = pd.DataFrame({"in (h)": np.arange(40) / 8, "took (h)": [0.05, 0.15] * 20})
    earlier = fit_facility(log, "in", "took")
    use_units("day", "dollars")
    for fit in (earlier, fit_facility(log, "in", "took", per="h")):
        text = words(plot(replace(fit.facility, lambda_p=7), *inputs))
        assert "hour" in text and "day" not in text


@pytest.mark.parametrize(("plot", "inputs", "panels"), PLOTS)
def test_it_draws_on_the_axes_that_it_is_given_and_no_others(plot, inputs, panels):
    with plt.style.context("default"):
        figure = Figure()
        other, *axes = figure.subplots(panels + 1)
        assert plot(FACILITY, *inputs, ax=axes if panels > 1 else axes[0]) is figure
    assert all(ax.has_data() for ax in axes) and not other.has_data()
    assert not plt.get_fignums() and not figure.legends
    with pytest.raises(ValueError, match="ax must be"):
        plot(FACILITY, *inputs, ax=[other, *axes])


@pytest.mark.parametrize(("plot", "inputs", "panels"), PLOTS)
def test_an_array_or_a_curved_demand_gets_a_plain_error(plot, inputs, panels):
    with pytest.raises(ValueError, match="one case at a time: give lambda_p"):
        plot(Facility([7, 8], 10, 0.1), *inputs)
    if inputs[0] is DEMAND:
        with pytest.raises(ValueError, match="one case at a time: give c"):
            plot(FACILITY, LinearDemand(100, 0.2, [1, 2]), *inputs[1:])
        with pytest.raises(TypeError, match="demand must be a LinearDemand"):
            plot(FACILITY, CobbDouglasDemand(50, 2, 0.3), *inputs[1:])


def test_a_range_of_promises():
    (ax,) = plots.plot_contracts(FACILITY, DEMAND, terms=["price"], promises=(5, 20)).axes
    S_p, price = ax.lines[0].get_data()
    assert (S_p[0], S_p[-1]) == ax.get_xlim() == (5, 20)
    np.testing.assert_array_equal(price, solve(FACILITY, DEMAND, S_p).price)
    assert [text.get_text() for text in ax.texts] == ["$I$", "$I^+$"]
    for wrong in [(20, 5), (0, 5), 5, (1, 2, 3)]:
        with pytest.raises(ValueError, match=r"^promises"):
            plots.plot_contracts(FACILITY, DEMAND, promises=wrong)


def test_three_terms_leave_no_hole():
    figure = plots.plot_contracts(FACILITY, DEMAND, terms=["revenue", "price", "S_s"])
    figure.canvas.draw()
    left, right, last = (ax.get_position() for ax in figure.axes)
    assert (last.x0, last.x1) == pytest.approx((left.x0, right.x1))


@pytest.mark.parametrize(("scale", "limits"), [("linear", (-1, 13)), ("log", (0.45, 3))])
def test_shading_can_leave_the_axis_alone(scale, limits):
    ax = Figure().add_subplot(xscale=scale, xlim=limits, xlabel="mine")
    plots.shade_regimes(ax, FACILITY, DEMAND, S_p=50, keep_axis=True)
    assert (ax.get_xscale(), ax.get_xlim(), ax.get_xlabel()) == (scale, limits, "mine")
    for name in filter(Text.get_text, ax.texts):
        place = name.get_position()[0]
        assert limits[0] < place < limits[1]
        assert name.get_text().strip("$").replace("^", "") == solve(FACILITY, DEMAND, place).regime


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1e-4, 0.02, 1, 200, 1e5])
def test_tick_labels_do_not_collide_in_any_unit(scale):
    facility = Facility(8 * scale, 10 * scale, 0.1 / scale)
    demand = LinearDemand(15 * scale, 1, 8 * scale**2)
    with plt.rc_context():
        plots.use_style()
        for plot in (plots.plot_intervals, plots.plot_contracts):
            figure = plot(facility, demand)
            figure.canvas.draw()
            for ax in figure.axes:
                low, high = ax.get_xlim()
                shown = [t for t in ax.get_xticklabels() if low <= t.get_position()[0] <= high]
                boxes = [label.get_window_extent() for label in shown]
                assert len(boxes) >= 2
                assert all(left.x1 < right.x0 for left, right in pairwise(boxes)), shown
