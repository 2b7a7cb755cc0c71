"""A run that gives no warning can be trusted. `benchmarks/intervals.py` tries many more cases."""

import re

import numpy as np
import pytest
from scipy import stats

from sgpricing import Facility, ShortRunWarning, mean_waits, simulate


def asked_length(facility, lambda_s, beta):
    with pytest.warns(ShortRunWarning) as caught:
        simulate(facility, lambda_s, beta, customers=1, seed=1)
    return int(float(re.search(r"customers=(\S+)", str(caught[0].message))[1].replace(",", "")))


def one_long_in(count, long, lambda_p, servers=1):
    times = np.append(np.ones(count - 1), long)
    return Facility.from_service_times(lambda_p, times / times.mean(), servers=servers)


@pytest.mark.parametrize(
    ("facility", "lambda_s"),
    [
        pytest.param(one_long_in(1000, 20, 0.3), 0.3, id="a rare long service"),
        pytest.param(one_long_in(300, 30, 0.3, servers=2), 0.3, id="two long services at once"),
        pytest.param(one_long_in(500, 50, 0.6, servers=2), 0.6, id="one server barely too few"),
    ],
)
@pytest.mark.filterwarnings("ignore::sgpricing.ShortRunWarning")
def test_the_shortest_trusted_runs_cover(facility, lambda_s):
    def run(customers, seed):
        return simulate(facility, lambda_s, 0.5, customers, seed, workers=1, progress=False)

    length = asked_length(facility, lambda_s, 0.5)
    while sum(run(length, seed).reliable for seed in range(5)) < 5:  # until enough have to wait
        length = round(1.2 * length)
    if facility.servers == 1:
        truth = mean_waits(facility, lambda_s, 0.5)
    else:
        truth = [waits.mean for waits in run(2 * 10**7, 0).classes]
    runs = [each for seed in range(5, 305) if (each := run(length, seed)).reliable]
    low, high = np.transpose(
        [[waits.interval for waits in each.classes] for each in runs], (2, 0, 1)
    )
    assert ((low < truth) & (truth < high)).mean(axis=0).min() > 0.9


@pytest.mark.parametrize(
    ("facility", "moment"),
    [
        (Facility(0.1, 1, 4), stats.gamma(1 / 16).moment),
        (Facility(0.1, 1, 1, service="lognormal"), lambda r: 2 ** (r * r / 2)),
        (Facility(0.1, 1, 5, service="lognormal"), lambda r: 26 ** (r * r / 2)),
        (one_long_in(1000, 5, 0.1), lambda r: 0.999 + 0.001 * 5**r),
    ],
    ids=["gamma", "lognormal", "wild lognormal", "observed"],
)
def test_one_server_needs_25_times_the_skewness_squared(facility, moment):
    m4, m6 = moment(4), moment(6)  # in any unit
    assert asked_length(facility, 0.1, 1) == pytest.approx(25 * m6**2 / m4**3, rel=0.1)


def test_the_length_asked_for_is_just_enough():
    facility = Facility(0.3, 1, 1, service="lognormal")
    length = asked_length(facility, 0.2, 1)
    assert simulate(facility, 0.2, 1, length, seed=1).reliable
    with pytest.warns(ShortRunWarning, match="rare spells"):
        assert not simulate(facility, 0.2, 1, length - 1, seed=1).reliable


def test_a_rare_class_must_meet_the_long_services_too():
    with pytest.warns(ShortRunWarning, match="had to wait"):
        run = simulate(one_long_in(10_000, 30, 0.5), 0.0008, 1, 10**6, seed=1)
    assert run.secondary.count * run.secondary.share_over(0) > 500


def test_short_replications_must_warm_up_through_a_long_service():
    terms = one_long_in(10_000, 100, 0.3), 0.2, 1, 300_000, 1
    with pytest.warns(ShortRunWarning, match="so many replications") as caught:
        simulate(*terms, replications=200)
    warm_up = int(re.search(r"warm_up=(\d+)", str(caught[0].message))[1])
    assert simulate(*terms, replications=200, warm_up=warm_up).reliable


def test_servers_that_are_never_all_busy_are_doubted():
    with pytest.warns(ShortRunWarning, match="only 0 customers had to wait"):
        simulate(Facility(1, 1, 1, servers=300), 1, 1, 10**6, seed=1)
