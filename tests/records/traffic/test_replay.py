import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from logs import poisson, rushes
from other_simulators import ciw_discipline, replay_in_ciw
from pytest import approx

from sgpricing import Facility, Guard, Traffic, mean_waits, replay

SMALL = Traffic(*rushes(1, days=8))


@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize(
    ("beta", "start"), [(0, 0), (0.3, 0), (1, 0), (4, 0), (math.inf, 0), (1, 0.4), (1, -0.4)]
)
def test_ciw_serves_the_same_customers_at_the_same_times(servers, beta, start):
    arrivals, services = rushes(2, days=6, mean=0.09 * servers)
    traffic = Traffic(arrivals, services, servers, secondary_services=0.15 * servers)
    ours = replay(traffic, 2, beta, seed=1, head_start=start, record=True).to_frame()
    primary = ours[ours.kind == "primary"]
    np.testing.assert_allclose(primary.arrival, arrivals, atol=1e-9)
    np.testing.assert_array_equal(primary.service, services)
    kinds, waits = replay_in_ciw(ours, servers, **ciw_discipline(beta, start))
    assert kinds == ours.kind.tolist()
    np.testing.assert_allclose(waits, ours.wait, atol=1e-8)


@pytest.mark.parametrize(("lambda_s", "beta"), [(0, 0.5), (0.1, 0), (2, 0.5), (2, math.inf)])
def test_a_long_poisson_log_has_the_waits_of_the_formula(lambda_s, beta):
    traffic = Traffic(*poisson(1, 400_000, rate=5, mean=0.1))
    exact = mean_waits(Facility(5, 10, 0.05), lambda_s, beta)
    assert traffic.waits(lambda_s, beta) == approx(exact, rel=0.025)
    run = replay(traffic, lambda_s, beta, seed=1)
    assert run.primary.mean == approx(exact[0], rel=0.025) and run.reliable


def test_probes_wait_as_real_customers_do():
    fresh = replay(SMALL, 0.3, 0.5, seed=1, replications=1500)
    assert SMALL.waits(0.3, 0.5) == approx((fresh.primary.mean, fresh.secondary.mean), rel=0.02)


def test_secondary_customers_come_only_while_it_is_open():
    hours = [(24 * day + 9, 24 * day + 12 + day) for day in range(8)]
    traffic = replace(SMALL, open=hours, secondary_services=[0.001, 0.003])
    rows = replay(traffic, 200, 1, seed=1, record=True).to_frame().query("kind == 'secondary'")
    counts = [rows.arrival.between(*each).sum() for each in hours]
    assert sum(counts) == len(rows)
    assert counts == approx([200 * (end - start) for start, end in hours], rel=0.12)
    assert set(rows.service) == {0.001, 0.003}


def test_rates_are_per_unit_of_open_time():
    traffic = Traffic(
        [1, 2, 11, 50], [1, 2, 3, 9], 2, open=[(0, 5), (10, 15)], secondary_services=2
    )
    assert (traffic.lambda_p, traffic.load, traffic.spare_rate) == approx((0.3, 0.3, 0.7))


def test_rows_may_come_in_any_order_and_the_input_is_left_alone():
    arrivals, services = rushes(1, days=8)
    order = np.random.default_rng(0).permutation(arrivals.size)
    mixed = arrivals[order]
    assert Traffic(pd.Series(mixed), services[order].tolist()) == SMALL
    assert (mixed == arrivals[order]).all()


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_unit_of_time_does_not_matter(unit):
    scaled = Traffic(SMALL.arrivals * unit, SMALL.services * unit)
    ours, theirs = replay(SMALL, 2, 0.5, 1).secondary, replay(scaled, 2 / unit, 0.5, 1).secondary
    assert theirs.quantile(0.9) / unit == approx(ours.quantile(0.9))


def test_a_seed_repeats_a_replay():
    first = replay(SMALL, 2, 0.5)
    assert replay(SMALL, 2, 0.5, first.seed) == first != replay(SMALL, 2, 0.5, first.seed + 1)
    assert not first.reliable


def test_two_parts_make_the_whole():
    early, late = SMALL.between(-math.inf, 100), SMALL.between(100, math.inf)
    assert [*early.arrivals, *late.arrivals] == SMALL.arrivals.tolist()
    assert early.open[-1, 1] == late.open[0, 0] == 100
    assert replay(late, 1, 1, 1, period=24).periods.start.tolist()[:2] == [100, 120]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Traffic([1, 2], [1]), "each of the 2 arrivals, got 1"),
        (lambda: Traffic([], []), "arrivals must be a list"),
        (lambda: Traffic([1, math.nan], [1, 1]), r"arrivals\[1\]"),
        (lambda: Traffic([1, 2], [1, -1]), r"services\[1\]"),
        (lambda: Traffic([3, 3], [1, 1]), "two different times"),
        (lambda: Traffic(pd.date_range("2025", periods=2), [1, 1]), "fit_facility"),
        (lambda: Traffic([1, 2], [1, 1], 0), "servers"),
        (lambda: Traffic([1, 2], [1, 1], open=[(0, 5), (4, 6)]), "without overlap"),
        (lambda: Traffic([1, 2], [1, 1], secondary_services=0), "secondary_services"),
        (lambda: SMALL.between(900, 999), "serves no one"),
        (lambda: replay(SMALL, -1, 1), "lambda_s"),
        (lambda: replay(SMALL, 1e9, 1), "Check the units"),
        (lambda: replay(SMALL, 1, 0.5, head_start=1), "give beta=1"),
        (lambda: replay(SMALL, 1, 1, head_start=math.nan), "head_start"),
        (lambda: replay(SMALL, 1, 1, period=1e-9), "a longer one"),
        (lambda: replay(SMALL, 1, 1, period=5, guard=Guard(1, 7)), "give it to Guard"),
        (lambda: replay(SMALL, 1, 1, record=True, replications=2), "one replication"),
        (lambda: Guard(-1), "S must be"),
        (lambda: Guard(1, period=0), "period must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_equal_replays_are_equal_even_with_no_secondary_customers():
    traffic = Traffic([0, 1, 1, 10], [2, 1, 1, 1])
    assert len({replay(traffic, 0, 1, seed=1), replay(traffic, 0, 1, seed=1)}) == 1
    assert replay(traffic, 0.5, 1, seed=1) != replay(traffic, 0.5, 1, seed=2)


def test_a_quiet_log_costs_what_the_rate_asks_and_not_what_it_could_spare():
    hours, services = poisson(1, 2000, rate=1, mean=1e-5)
    traffic = Traffic(hours, services)
    assert traffic.spare_rate * np.ptp(hours) > 1e8
    # Pollaczek and Khinchine's formula, at a load of 0.002.
    assert traffic.waits(200, 1)[1] == approx(201 * np.mean(services**2) / 2, rel=0.1)
