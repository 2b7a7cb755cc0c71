"""What chapter 22 says of every market, and does not prove."""

from collections import Counter

import numpy as np
import pytest
from chapters import names_in
from oracles import fifty_digits, instances

import sgpricing as sg


@pytest.mark.slow
def test_in_the_other_four_regimes_the_wider_region_earns_more():
    """And on I it earns the same. The revenue without preemption is from the printed formulas."""
    Interruptible = names_in("22", until="Interruptible")["Interruptible"]
    seen = Counter()
    for lambda_p, mu, _, a, b, c, S_p in instances(200, seed=22):
        without = fifty_digits(lambda_p, mu, 1 / mu, a, b, c, S_p)
        if not without.revenue:
            continue
        seen[without.regime] += 1
        pausing = sg.solve(Interruptible(lambda_p, mu), sg.LinearDemand(a, b, c), S_p)
        gain = pausing.revenue / float(without.revenue) - 1
        if without.regime == "I":
            assert np.isclose(gain, 0, atol=1e-9)
        else:
            assert gain > 1e-9
    assert all(seen[regime] >= 5 for regime in ["I-", "I", "I+", "J-", "J"])
