import math

import numpy as np
import pytest
from oracles import instances
from pytest import approx

from sgpricing import (
    CobbDouglasDemand,
    Facility,
    LinearDemand,
    Regime,
    mean_waits,
    simulate,
    solve,
    wait_distributions,
)
from sgpricing.paper import DEMAND, FACILITY

CURVED = CobbDouglasDemand(50, 2, 0.3)
FOUR = Facility(8, 2.5, 0.4, servers=4)


class Custom:
    def __init__(self, price):
        self.price = price


def two_peaks(rate, wait):
    return (10 + 300 * math.exp(-((rate - 0.2) ** 2) / 0.002)) / (1 + 0.01 * wait)


def brute_force(facility, demand, S_p, percentile=None):
    """Over β on a grid that zooms in; for each β, bisect for the promise and zoom in on λs."""

    def waits(rate, beta, which):
        if percentile is None:
            return mean_waits(facility, rate, beta)[which]
        return wait_distributions(facility, rate, beta)[which].ppf(percentile)

    def zoom(function, low, high, first, rounds):
        for count in [first] + [7] * rounds:
            grid = np.linspace(low, high, count)
            values = [function(float(x)) for x in grid]
            k = int(np.argmax(values))
            low, high = grid[max(k - 1, 0)], grid[min(k + 1, count - 1)]
        return values[k]

    def best_for(share):
        beta = share / (1 - share) if share < 1 else math.inf
        low, high = 0.0, facility.spare_rate * (1 - 1e-5)
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (middle, high) if waits(middle, beta, 0) <= S_p else (low, middle)
        first = 7 if percentile else 60
        return zoom(lambda x: x * demand.price(x, waits(x, beta, 1)), 1e-9, low, first, 8)

    return zoom(best_for, 0, 1, 9, 4)


def test_reference_values():
    assert solve(FACILITY, DEMAND, 6, percentile=0.95).revenue == approx(836.134, abs=1e-3)
    assert solve(FACILITY, CURVED, 1).revenue == approx(9.988149, abs=1e-6)
    assert solve(FOUR, LinearDemand(100, 0.2, 5), 0.6).revenue == approx(479.52955, abs=1e-5)


@pytest.mark.slow
def test_it_reduces_to_the_closed_form():
    seen = set()
    for case in instances(120, seed=1):
        facility, demand = Facility(*case[:3]), LinearDemand(*case[3:6])
        exact, found = (
            solve(facility, demand, case[6]),
            solve(facility, Custom(demand.price), case[6]),
        )
        seen.add(found.regime)
        assert found.regime == exact.regime, case
        assert found.revenue == approx(exact.revenue, rel=1e-9)
        for name in ("lambda_s", "beta", "price", "S_s", "W_p", "shadow_price"):
            assert getattr(found, name) == approx(getattr(exact, name), rel=2e-4, nan_ok=True), case
            assert type(getattr(found, name)) is float
    assert seen == set(Regime)


CASES = {
    "curved": (FACILITY, CURVED, 1, None),
    "curved, tight": (FACILITY, CobbDouglasDemand(50, 3, 0.05), 0.45, None),
    "two peaks": (FACILITY, Custom(two_peaks), 3, None),
    "servers": (FOUR, LinearDemand(100, 0.2, 5), 0.6, None),
    "servers, curved": (FOUR, CURVED, 0.7, None),
    "percentile": (FACILITY, LinearDemand(100, 0.2, 2), 2.2, 0.95),
    "percentile, gamma, curved": (Facility(6, 10, 0.05), CURVED, 0.6, 0.9),
    "percentile, servers": (FOUR, LinearDemand(100, 0.2, 100), 3, 0.8),
    "percentile, atom": (Facility(1, 10, 0.1), LinearDemand(10, 0.2, 300), 0.5, 0.7),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_against_brute_force_and_simulation(name):
    facility, _, S_p, percentile = CASES[name]
    contract, searched = solve(*CASES[name]), brute_force(*CASES[name])
    assert searched <= contract.revenue * (1 + 1e-7)
    assert searched == approx(contract.revenue, rel=1e-4)
    assert contract.approximate is False

    run = simulate(facility, contract.lambda_s, contract.beta, 3 * 10**7, seed=1, progress=False)
    primary, secondary = (w.quantile(percentile) if percentile else w.mean for w in run.classes)
    assert primary <= S_p * 1.02
    assert secondary == approx(contract.S_s, rel=0.03, abs=1e-3)


@pytest.mark.parametrize("sigma", [0.03, 0.1, 0.25])
def test_percentiles_move_with_beta_and_rate_as_the_search_assumes(sigma):
    betas = [0, 0.01, 0.3, 1, 3, 100, math.inf]
    waits = np.array(
        [
            [
                [w.ppf([0.7, 0.99]) for w in wait_distributions(Facility(5, 10, sigma), x, b)]
                for b in betas
            ]
            for x in (0.5, 3, 4.9)
        ]
    )
    assert (np.diff(waits[:, :, 0], axis=0) > 0).all()
    assert (np.diff(waits[:, :, 0], axis=1) > 0).all()
    assert (np.diff(waits[:, :, 1], axis=1) < 0).all()


def test_a_promise_that_most_never_wait():
    contract = solve(Facility(1, 10, 0.1), DEMAND, S_p=0, percentile=0.7)
    assert (contract.lambda_s, contract.S_s) == approx((2, 0))
    assert solve(Facility(4, 10, 0.1), DEMAND, S_p=0, percentile=0.7).regime == "no-capacity"


def test_the_shadow_price_of_a_percentile():
    low, middle, high = (solve(FACILITY, DEMAND, S_p, 0.95) for S_p in (5.99, 6, 6.01))
    assert middle.shadow_price == approx((high.revenue - low.revenue) / 0.02, rel=1e-3)


@pytest.mark.parametrize("servers", [2, 30, 5000])
def test_erlangs_formula_by_recursion(servers):
    offered, blocking = 0.97 * servers, 1.0
    for k in range(1, servers + 1):
        blocking = offered * blocking / (k + offered * blocking)
    wait = blocking / (1 - 0.97 * (1 - blocking)) / (servers - offered)
    facility = Facility(0.5 * servers, 1, 1, servers)
    assert mean_waits(facility, 0.47 * servers, 1) == approx((wait, wait), rel=1e-9)
    for percentile in (None, 0.95):
        assert solve(facility, LinearDemand(3 * servers, 1, servers), 3, percentile).feasible


def test_arrays_and_what_is_printed():
    facilities = Facility(8, 2.5, [0.4, 0.1], servers=4)
    batch = solve(facilities, CobbDouglasDemand([[50], [60]], 2, 0.3), 1)
    one = solve(Facility(8, 2.5, 0.1, 4), CobbDouglasDemand(60, 2, 0.3), 1)
    assert batch.revenue[1, 1] == one.revenue
    assert batch.to_frame().approximate.tolist() == [False, True, False, True]
    assert "come from simulation" in str(one) and "the gamma law" in str(one)
    assert "must exceed 1.38629" in str(solve(FACILITY, DEMAND, 1, percentile=0.95))  # ln(16)/2
    assert "positive price" in str(solve(FACILITY, Custom(lambda x, w: -1), 1))


@pytest.mark.parametrize(
    ("facility", "law"),
    [
        (FACILITY, "the gamma law"),
        (Facility(8, 10, 0.1, service="lognormal"), "the lognormal law"),
        (Facility.from_service_times(8, [0.05, 0.15]), "the 2 observed"),
    ],
)
def test_a_percentile_names_the_law_that_it_rests_on(facility, law):
    assert law in str(solve(facility, DEMAND, 0.1, percentile=0.95))
    assert law not in str(solve(facility, DEMAND, 6))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            (FACILITY, CobbDouglasDemand(50, [2, 0.9], 0.3), 1),
            r"no maximum with price_elasticity\[1\]",
        ),
        ((FACILITY, Custom(lambda x, w: x**-2), 1), "fewer customers"),
        ((Facility(0, 10, 0.1), CobbDouglasDemand(50, 1.2, 0.5), 1), "fewer customers"),
        ((Facility(1, 10, 0.1), CURVED, 1, 0.7), "pays without limit"),
        ((FACILITY, CURVED, [1, math.inf]), r"case\[1\].*facility fills"),
        ((FACILITY, DEMAND, math.inf, 0.95), "facility fills"),
        ((FACILITY, Custom(lambda x, w: math.nan), 1), "is NaN"),
        ((FACILITY, Custom(lambda x, w: w), 1), "must not rise"),
        ((Facility(1, 10, 0.1), LinearDemand(100, 0.2, 1), math.inf, 0.5), "facility fills"),
        ((FACILITY, DEMAND, 6, 95), "percentile must be a share"),
        ((FACILITY, DEMAND, 6, "92%"), "such as 0.95, got '92%'"),
        ((FACILITY, DEMAND, 6, 0.9999999), "got 0.9999999$"),
        ((Facility(8, 2.5, 0.1, 4), DEMAND, 6, 0.95), "servers=4.*percentiles need exponential"),
    ],
)
def test_what_cannot_be_answered_is_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(*arguments)


def test_a_demand_without_a_price():
    with pytest.raises(TypeError, match=r"price\(lambda_s, S_s\)"):
        solve(FACILITY, (100, 0.2, 0.1), 6)


@pytest.mark.parametrize(
    ("demand", "promises", "percentile"),
    [
        (LinearDemand(100, 0.2, 20), [1.6, 6], 0.95),
        (CobbDouglasDemand(50, 2, 0.3), [0.41, 6], None),
    ],
)
def test_a_market_that_once_yields_is_never_called_impatient(demand, promises, percentile):
    tight, loose = (solve(FACILITY, demand, S_p, percentile) for S_p in promises)
    assert tight.beta < math.inf
    assert loose.regime == "I+"
