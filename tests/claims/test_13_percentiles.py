"""Chapter 13, on depots other than its example."""

import math

import numpy as np
import pytest

from sgpricing import Facility, wait_distributions

LAWS = {
    "fixed": lambda load: Facility(load, 1, 0),
    "gamma": lambda load: Facility(load, 1, 3),
    "lognormal": lambda load: Facility(load, 1, 2, service="lognormal"),
    "two values": lambda load: Facility.from_service_times(load, [0.5] * 99 + [50.5]),
}
BETAS = [0, 0.02, 0.4, 1, 2.5, 50, math.inf]


@pytest.mark.parametrize("law", LAWS)
def test_a_higher_beta_lengthens_the_primary_percentile_and_shortens_the_secondary(law):
    rng = np.random.default_rng(13)
    for load in [0.1, 0.3, 0.6, 0.9, 0.99]:
        lambda_p = load * rng.uniform(0.05, 0.95)
        facility = LAWS[law](lambda_p)
        shares = 1 - load * np.array([0.8, 0.3, 0.05, 0.005])  # so that no percentile is zero
        percentiles = [
            [wait.ppf(shares) for wait in wait_distributions(facility, load - lambda_p, beta)]
            for beta in BETAS
        ]
        primary, secondary = np.diff(np.log(percentiles), axis=0).swapaxes(0, 1)
        assert (primary > 0).all(), load
        assert (secondary < 0).all(), load
