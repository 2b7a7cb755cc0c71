"""Chapter 17's general sentences, on logs drawn from a facility that is known."""

import numpy as np
import pandas as pd
import pytest

import sgpricing as sg

LAWS = {  # each has a mean of 1, and this standard deviation
    "fixed": (0, lambda rng, count: np.ones(count)),
    "gamma": (0.5, lambda rng, count: rng.gamma(4, 1 / 4, count)),
    "exponential": (1, lambda rng, count: rng.exponential(1, count)),
    "two values": (1.5, lambda rng, count: rng.choice([0.5, 5.5], count, p=[0.9, 0.1])),
    "lognormal": (2, lambda rng, count: rng.lognormal(-np.log(5) / 2, np.log(5) ** 0.5, count)),
}


def fits(truth, law, count, repeats):
    rng = np.random.default_rng(1)
    for _ in range(repeats):
        arrivals = rng.exponential(1 / truth.lambda_p, count).cumsum()
        log = pd.DataFrame({"in (h)": arrivals, "service (h)": LAWS[law][1](rng, count)})
        yield sg.fit_facility(log, "in", "service", skip_gaps=False)


def breaks(truth, contract):
    if contract.lambda_s >= truth.spare_rate:
        return True
    return contract.feasible and (
        sg.mean_waits(truth, contract.lambda_s, contract.beta)[0] > contract.S_p
    )


@pytest.mark.parametrize(
    ("law", "load", "c", "S_p", "regime"),
    [
        ("lognormal", 0.2, 0.01, 2.5, "I-"),
        ("fixed", 0.5, 0.01, 1, "I"),
        ("exponential", 0.85, 0.01, 30, "I+"),
        ("gamma", 0.5, 8, 0.9, "J-"),
        ("two values", 0.5, 0.01, 5, "I"),
    ],
)
def test_if_the_promise_binds_the_plug_in_contract_often_breaks_it(law, load, c, S_p, regime):
    truth, market = sg.Facility(load, 1, LAWS[law][0]), sg.LinearDemand(5, 0.05, c)
    assert str(sg.solve(truth, market, S_p).regime) == regime
    contracts = [sg.solve(fit.facility, market, S_p) for fit in fits(truth, law, 1000, 40)]
    assert np.mean([breaks(truth, each) for each in contracts]) > 0.3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "count", "S_p", "of_logs", "of_offers"),
    [("exponential", 200, 1, 0.95, 0.95), ("lognormal", 2000, 2.5, 0.89, 0.83)],
)
def test_the_confidence_holds_on_a_short_log_but_not_with_a_very_long_tail(
    law, count, S_p, of_logs, of_offers
):
    truth, market = sg.Facility(0.2, 1, LAWS[law][0]), sg.LinearDemand(5, 0.05, 0.01)
    contracts = [sg.solve_cautious(fit, market, S_p) for fit in fits(truth, law, count, 200)]
    kept = np.array([not breaks(truth, each) for each in contracts])
    assert kept.mean() == pytest.approx(of_logs, abs=0.02)
    assert kept[[each.feasible for each in contracts]].mean() == pytest.approx(of_offers, abs=0.02)
