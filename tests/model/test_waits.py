import math

import numpy as np
import pytest
from oracles import instances, printed_waits
from pytest import approx

from sgpricing import Facility, mean_waits
from sgpricing.paper import FACILITY

BETAS = [0, 1e-9, 0.3, 1, 4, 1e9, math.inf]


def test_the_printed_formulas():
    for case in instances(50, seed=1):
        facility = Facility(*case[:3])
        rate = 0.7 * facility.spare_rate
        expected = [printed_waits(*case[:2], facility.psi, rate, beta) for beta in BETAS]
        np.testing.assert_allclose([mean_waits(facility, rate, b) for b in BETAS], expected, 1e-11)
        np.testing.assert_allclose(np.transpose(mean_waits(facility, rate, BETAS)), expected, 1e-11)


def test_textbook_queues():
    assert mean_waits(FACILITY, 1, 1) == approx((0.9, 0.9))  # M/M/1: ρ/(μ − λ)
    assert mean_waits(Facility(8, 10, 0), 1, 1) == approx((0.45, 0.45))  # M/D/1: half that
    assert mean_waits(Facility(0, 10, 0), 0, 0) == (0, 0)


def test_an_unstable_queue_is_refused():
    with pytest.raises(ValueError, match=r"lambda_s\[1\] = 2 must be below .* 2"):
        mean_waits(FACILITY, [1, 2], 1)
    with pytest.raises(ValueError, match="beta must be"):
        mean_waits(FACILITY, 1, -1)
