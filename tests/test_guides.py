"""The code on the manual's page of guides runs, in order, and does what the page says."""

import re
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from sgpricing import Facility, _units, mean_waits, solve, wait_distributions

PAGE = Path(__file__).parents[1] / "book/manual/guides.md"
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("guides")


@pytest.fixture(scope="module")
def sections(folder):
    """The names after each section, by its heading. They run in order, as in the notebook."""
    names, after = {}, {}
    with chdir(folder), plt.style.context("default"), patch.object(_units, "_current"):
        for section in PAGE.read_text(encoding="utf-8").split("\n## "):
            for block in re.findall(r"```python\n(.*?)```", section, re.S):
                exec(block, names)
            after[section.partition("\n")[0]] = dict(names)
    plt.close("all")
    return after


@pytest.fixture
def names(sections):
    return sections["A choice of capacity"]


def test_the_figure_is_vectors_with_its_fonts_embedded(names, folder):
    content = (folder / "contracts.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content
    assert b"/Subtype /Image" not in content


@pytest.mark.parametrize("file", ["table1.tex", "table3.tex", "sensitivities.tex"])
def test_each_table_is_written_in_the_units(names, folder, file):
    assert "days)" in (folder / file).read_text()


def test_the_figure_has_room_for_its_labels(names):
    for ax in names["axes"]:
        assert ax.yaxis.label.get_window_extent().height < ax.get_window_extent().height


def test_the_map_is_blank_just_where_the_facility_is_overloaded(names):
    lambda_p, mu, revenue = names["lambda_p"], names["mu"], names["revenue"]
    assert 0 < np.isnan(revenue).mean() < 1
    np.testing.assert_array_equal(np.isnan(revenue), lambda_p >= mu)
    alone = solve(Facility(lambda_p[60, 10], mu[60, 10], 2), names["market"], 10)
    assert revenue[60, 10] == pytest.approx(alone.revenue)


def test_no_contract_on_a_grid_makes_more_profit(names):
    depot, market, best = names["depot"], names["market"], names["best"]
    assert market.rate(names["price"], best.S_s) == pytest.approx(best.lambda_s)
    rates = np.linspace(0, depot.spare_rate, 400, endpoint=False)[:, None]
    W_p, W_s = mean_waits(depot, rates, [0, *np.geomspace(0.01, 100, 400), np.inf])
    profit = np.where(W_p <= 10, rates * (market.price(rates, W_s) - names["cost"]), 0).max()
    assert 0.995 * names["profit"] < profit <= names["profit"]


def test_the_capacity_is_the_one_that_a_search_finds(names):
    def loss(mu):
        facility = Facility(0.12, mu, 0.4 / mu)
        return names["rent"] * mu - solve(facility, names["market"], 10).revenue

    found = minimize_scalar(loss, bounds=(0.18, 0.5)).x
    assert 0.19 < names["best_mu"] < 0.49
    assert names["best_mu"] == pytest.approx(found, abs=1e-3)


def test_no_rate_and_priority_take_more_after_refunds_and_the_simulation_agrees(sections):
    found = sections["Another objective"]
    depot, market, best = found["depot"], found["market"], found["takings"](found["rate"])
    rivals = []
    for rate in np.linspace(0.01, 0.07, 13):
        for beta in [0, 0.1, 0.3, 0.6, 0.8, 1, 1.3, 2, 5, np.inf]:
            W_p, W_s = mean_waits(depot, rate, beta)
            if W_p <= 10:
                late = wait_distributions(depot, rate, beta)[1].sf(found["deadline"])
                rivals.append(rate * market.price(rate, W_s) * (1 - late))
    assert 0.97 * best < max(rivals) <= best
    assert found["rate"] < 0.95 * found["contract"].lambda_s
    assert found["simulated"] == pytest.approx(best, rel=0.01)


def test_the_sign_is_proved_of_the_packages_own_wait(sections):
    found = sections["The sign of a derivative"]
    at = {
        found[name]: x for name, x in {"lambda_p": 8, "lambda_s": 1, "mu": 10, "sigma": 2}.items()
    }
    assert float(found["W_s"].subs(at)) == pytest.approx(mean_waits(Facility(8, 10, 2), 1, 0)[1])
    assert found["falls"] and found["counterexample"] is not None
