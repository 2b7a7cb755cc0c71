"""The totals of a search's replay are those of the same customers served in full."""

import math

import numpy as np
import pytest

from sgpricing.queueing._customers import START, Applicants, Customers, Stream
from sgpricing.queueing._guard import Rule
from sgpricing.queueing._kernel import serve_listed, tally, tally_replay
from sgpricing.queueing._run import BINS


@pytest.mark.parametrize("servers", [1, 3, 20])
@pytest.mark.parametrize(("rate", "probing"), [(5.0, 1.0), (2.0, 6.0)])
@pytest.mark.parametrize("rule", [Rule(0.3), Rule(math.inf), Rule(0.0, cutoff=3.0)])
def test_the_same_waits_and_refusals(rule, rate, probing, servers):
    rng = np.random.default_rng(1)

    def customers(count):
        arrivals = np.append(np.sort(rng.uniform(0, 1500, count)), math.inf)
        return arrivals, servers * rng.gamma(2, 0.05, count + 1)

    arrivals, services = customers(9000)
    # As in a log: some together, some of no length.
    primary = Customers(arrivals.round(1), services.round(2))
    marks = np.append(rng.uniform(0, 8, 12000), -math.inf)
    stream = Stream(*customers(12000), marks, np.sort(rng.uniform(0, 3, servers)))
    sums, histograms = np.zeros((2, 2)), np.zeros((2, 2, BINS), np.int64)
    refused = tally_replay(primary, stream, rate, probing, rule, 0.1, sums[0], histograms[0])

    columns = stream.arrivals, stream.services * (marks < rate), marks >= rate, marks < -math.inf
    secondary = Applicants(*(column[marks < max(rate, probing)] for column in columns))
    served, _ = serve_listed(primary, secondary, stream.first_free, rule, START, 21000)
    tally(served.classes, served.waits / 0.1, sums[1], histograms[1])
    assert refused == served.refusals.size
    np.testing.assert_array_equal(*sums)
    np.testing.assert_array_equal(*histograms)
