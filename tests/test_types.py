"""What `mypy --strict` makes of a user's script."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import sgpricing as sg

# A line that must be refused ends with a comment that gives mypy's code for the error.
SCRIPT = """
from typing import assert_type

import numpy as np
from numpy.typing import NDArray

import sgpricing as sg
from sgpricing import Contract, Facility, LinearDemand, Regime, mean_waits, paper, solve

Floats = NDArray[np.float64]
depot, market = Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1)
depots, markets = Facility([7, 8], 10, 0.1), LinearDemand(100, np.ones(2), 0.1)


class Flat:
    def price(self, lambda_s: float, S_s: float) -> float:
        return 1.0


one = solve(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1), 6)
assert_type(one.price, float)
assert_type(one.S_p, float)
assert_type(one.load, float)
assert_type(one.regime, Regime)
assert_type(one.feasible, bool)
assert_type(depot.spare_rate, float)
assert_type(market.price(1, 2), float)
assert_type(solve(depot, market, np.int64(6)).price, float)
assert_type(solve(depot, sg.CobbDouglasDemand(50, 2, 0.3), 6, percentile=0.9).price, float)
assert_type(solve(sg.Traffic([0, 1], [1, 1], open=[(0, 2)]), Flat(), 6).price, float)
assert_type(solve(sg.fit_facility("a").facility, sg.fit_demand("b").demand, 6).price, float)
assert_type(solve(Facility.from_service_times(1, [0.1, 0.2]), market, 6).price, float)
assert_type(mean_waits(depot, 1, 0), tuple[float, float])
assert_type(sg.thresholds(depot, market).I_l, float)
assert_type(sg.thresholds(depot, market).case, str)
assert_type(sg.solve_fixed_priority(depot, market, 6, 1).price, float)
assert_type(sg.solve_cutoff(sg.Traffic(range(9), [1] * 9), market, 6).price, float)
assert_type(sg.quote(sg.fit_facility("a"), market, 6).recommended, sg.Terms | None)
assert_type(sg.solve_cautious(sg.fit_facility("a"), market, 6).feasible, bool)
assert_type(sg.wait_distributions(depot, 1, 0)[0].ppf(0.9), float)
assert_type(sg.simulate(depot, 1, 0).primary.quantile(0.9), float)
assert_type(paper.cubic_G(paper.FACILITY, paper.DEMAND, 1), float)

assert_type(solve(depot, market, [1, 6.5]).price, Floats)
assert_type(solve(depot, market, [[1], [6]]).feasible, NDArray[np.bool_])
assert_type(solve(depot, market, np.linspace(1, 6)).price, Floats)
assert_type(solve(depots, market, 6).price, Floats)
assert_type(solve(depot, markets, 6).price, Floats)
assert_type(solve(depots, markets, (1, 6)).price, Floats)
assert_type(solve(Facility(8, 10, 0.1, servers=[1, 2]), Flat(), 6).price, Floats)
assert_type(solve(depot, sg.CobbDouglasDemand([50, 60], 2, 0.3), 6).price, Floats)
assert_type(markets.price(1, 2), Floats)
assert_type(market.rate(np.ones(2), 2), Floats)
assert_type(mean_waits(depots, 1, 0)[0], Floats)
assert_type(mean_waits(depot, [0, 1], 0)[0], Floats)
assert_type(mean_waits(depot, 1, [0, 1])[0], Floats)
assert_type(sg.thresholds(depots, market).I_l, Floats)
assert_type(sg.thresholds(depot, markets).I_l, Floats)
assert_type(sg.solve_fixed_priority(depot, market, [1, 6], 1).price, Floats)
assert_type(sg.solve_fixed_priority(depot, markets, 6, 1).price, Floats)
assert_type(sg.solve_classes(10, 0.1, [sg.Primary(8, 6)], [market]).prices, Floats)


def revenue(facility: Facility, demand: LinearDemand) -> float:
    contract: Contract = solve(facility, demand, 6)
    assert_type(solve(facility, demand, 6).price, float)
    return contract.revenue


revenue(depot, market)
bare: list[Contract] = [one, solve(depots, market, 6)]
many: Contract[Floats] = solve(depots, market, 6)

Facility("8", 10, 0.1)  # arg-type
LinearDemand(100, ["0.2"], 0.1)  # list-item
solve(depot, market, S_p="6")  # arg-type
solve(market, depot, 6)  # call-overload
mean_waits(depot, 1, None)  # call-overload
one.price.upper()  # attr-defined
wrong: float = solve(depots, market, 6).price  # assignment
"""


@pytest.mark.slow
def test_a_script_has_real_types(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    # On the import path the package counts as installed, so only the script is reported on.
    report = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--config-file=", "script.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])},
        capture_output=True,
        text=True,
    )
    found = re.findall(r"^script.py:(\d+): error: .*\[([\w-]+)\]$", report.stdout, re.MULTILINE)
    lines = enumerate(SCRIPT.splitlines(), start=1)
    expected = {
        (str(number), line.partition("  # ")[2]) for number, line in lines if "  # " in line
    }
    assert set(found) == expected, report.stdout + report.stderr


def test_an_annotation_may_leave_out_type_parameters_when_it_runs():
    assert sg.Contract[float].__origin__ is sg.Contract
    assert sg.Facility[float](8, 10, 0.1) == sg.Facility(8, 10, 0.1)
