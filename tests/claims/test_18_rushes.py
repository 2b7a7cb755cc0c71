"""Chapter 18's sentence about a market other than its own."""

import numpy as np
import pytest

import sgpricing as sg


@pytest.mark.slow
def test_with_impatient_newcomers_and_a_tight_promise_the_cut_off_can_earn_more():
    rng, hours = np.random.default_rng(1), 24 * 30
    times = rng.uniform(0, hours, rng.poisson(12 * hours))
    times = times[2 * rng.random(times.size) < 1 - 0.8 * np.cos(2 * np.pi * times / 24)]
    traffic = sg.Traffic(times, rng.gamma(3, 5.5 / 60 / 3, times.size))
    problem = traffic, sg.LinearDemand(7, 0.04, 8), 1.25 * traffic.waits(0, 1)[0]
    assert sg.solve_cutoff(*problem, cutoff=2).revenue > 1.3 * sg.solve(*problem).revenue > 0
