import matplotlib.pyplot as plt
import numpy as np
import pytest

from sgpricing import Facility, LinearDemand, mean_waits, plots, solve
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
