"""The general sentences of the chapter on multiple servers."""

import numpy as np
import pytest
from oracles import instances
from pytest import approx

from sgpricing import Facility, LinearDemand, mean_waits, simulate, solve


def formula_over_simulated(facility, lambda_s, beta):
    run = simulate(facility, lambda_s, beta, 2 * 10**6, seed=1, progress=False)
    return np.divide(mean_waits(facility, lambda_s, beta), [run.primary.mean, run.secondary.mean])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("servers", "load", "beta"), [(2, 0.4, 3), (3, 0.8, 0), (10, 0.7, 0.3), (5, 0.6, np.inf)]
)
def test_the_result_is_exact_for_exponential_service(servers, load, beta):
    rate = servers * load / 2
    assert formula_over_simulated(Facility(rate, 1, 1, servers), rate, beta) == approx(1, abs=0.04)


@pytest.mark.slow
def test_for_another_distribution_it_is_an_approximation_even_if_psi_is_1():
    two_values = Facility.from_service_times(6, [0, 2], servers=10)
    assert two_values.psi == approx(1)
    assert formula_over_simulated(two_values, 1, 0)[0] < 0.85


@pytest.mark.slow
def test_pooling_identical_depots_never_lowers_the_revenue_of_each_crane():
    regimes = set()
    tight = (8, 10, 0.1, 100, 0.2, 0.1, 0.41)
    for lambda_p, mu, _, a, b, c, S_p in [tight, *instances(30, seed=1)]:
        contracts = {
            k: solve(Facility(k * lambda_p, mu, 1 / mu, k), LinearDemand(k * a, k * b, k * c), S_p)
            for k in (1, 2, 3, 20)
        }
        each = [contract.revenue / k for k, contract in contracts.items()]
        assert np.diff(each).min() >= -1e-7 * max(each)
        regimes |= {str(contract.regime) for contract in contracts.values()}
    assert regimes >= {"I-", "I", "I+", "J-", "J"}
