"""The quick loops of a search give just what the general one does."""

import math

import numpy as np
import pytest

from sgpricing.queueing import _thinned
from sgpricing.queueing._customers import Customers, Stream
from sgpricing.queueing._guard import Rule
from sgpricing.queueing._histogram import BINS


def replayed(loop, rule, servers, seed):
    rng = np.random.default_rng(seed)

    def customers(count):
        arrivals = np.append(np.sort(rng.uniform(0, 500, count)), math.inf)
        return arrivals, servers * rng.gamma(2, 0.05, count + 1)

    arrivals, services = customers(3000)
    # As in a log: some together, some of no length.
    primary = Customers(arrivals.round(1), services.round(2))
    marks = np.append(rng.uniform(0, 8, 4000), -math.inf)
    rate, probing = rng.uniform(0, 8, 2)
    free = np.sort(rng.uniform(0, 3, servers))
    totals = np.zeros(2), np.zeros((2, BINS), np.int64)
    trial = _thinned.Trial(primary, rate, probing, rule, unit=0.1)
    refused = loop(trial, Stream(*customers(4000), marks, free), *totals)
    return refused, *(each.tolist() for each in totals)


@pytest.mark.parametrize("servers", [1, 3, 20])
@pytest.mark.parametrize(
    ("loop", "rule"),
    [(_thinned.tally_by_priority, Rule(beta)) for beta in (0.0, 0.3, 1.0, 4.0, math.inf)]
    + [(_thinned.tally_with_cutoff, Rule(0.0, cutoff=n)) for n in (1.0, 3.0, 25.0, 1e6)],
)
def test_the_same_waits_and_refusals(loop, rule, servers):
    for seed in range(4):
        general = replayed(_thinned.tally_any, rule, servers, seed)
        assert replayed(loop, rule, servers, seed) == general
