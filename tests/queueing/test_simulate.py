import _thread
import math
import multiprocessing
import signal
import threading
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from other_simulators import ciw_discipline, replay_in_ciw
from pytest import approx

from sgpricing import (
    Facility,
    Guard,
    Schedule,
    ShortRunWarning,
    mean_waits,
    simulate,
    simulate_classes,
)
from sgpricing.paper import FACILITY, kleinrock_waits

LIGHTER = Facility(6, 10, 0.1)
short_run = pytest.mark.filterwarnings("ignore::sgpricing.ShortRunWarning")


@short_run
@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize("beta", [0, 0.3, 1, 4, math.inf])
def test_ciw_serves_the_same_customers_at_the_same_times(servers, beta):
    facility = Facility(6, 10 / servers, 0.07 * servers, servers)
    count = 20_000 if beta == 0.3 else 2000  # the longer run spans two blocks
    customers = simulate(facility, 3, beta, count, seed=1, warm_up=0, record=True).to_frame()
    kinds, waits = replay_in_ciw(customers, servers, **ciw_discipline(beta))
    assert kinds == customers.kind.tolist()
    np.testing.assert_allclose(waits, customers.wait, atol=1e-8)


@pytest.mark.parametrize(
    "facility",
    [
        LIGHTER,
        Facility(6, 10, 0),
        Facility(6, 10, 0.2),
        Facility(6, 10, 0.12, service="lognormal"),
        Facility.from_service_times(6, [0.02, 0.03, 0.25]),
        Facility(6, 0.5, 2, servers=20),
    ],
    ids=repr,
)
@pytest.mark.parametrize("beta", [0, 0.5, math.inf])
@pytest.mark.slow
def test_the_means_of_the_paper(facility, beta):
    run = simulate(facility, 2, beta, customers=4 * 10**6, seed=1)
    for seen, exact in zip(run.classes, mean_waits(facility, 2, beta), strict=True):
        low, high = seen.interval
        assert abs(seen.mean - exact) < high - low < 0.1 * exact
    assert run.primary.count + run.secondary.count == 4 * 10**6


def test_many_classes_follow_kleinrocks_recursion():
    rates, schedule = [1, 2, 3, 0, 2], Schedule([1, 0, 1, 0, 1], [1, 1, 3, 1, 0.5])
    run = simulate_classes(10, 0.05, rates, schedule, customers=5 * 10**6, seed=1)
    exact = kleinrock_waits(rates, [1, math.inf, 3, math.inf, 0.5], 10, 0.05)
    exact[3] = math.nan
    assert [seen.mean for seen in run.classes] == approx(exact, rel=0.02, nan_ok=True)
    assert math.isnan(run.classes[3].quantile(0.5))


def test_intervals_cover_at_the_shortest_trusted_length():
    exact = mean_waits(LIGHTER, 3, 0.3)[1]
    runs = [simulate(LIGHTER, 3, 0.3, customers=100_000, seed=seed) for seed in range(400)]
    assert all(run.reliable for run in runs)
    covered = np.mean([r.secondary.interval[0] < exact < r.secondary.interval[1] for r in runs])
    assert 0.91 < covered < 0.98


def test_quantiles_and_shares_agree_with_the_recorded_customers():
    run = simulate(LIGHTER, 2, 0.5, customers=200_000, seed=1, record=True)
    waits = run.to_frame().query("kind == 'secondary'").wait
    q, limits = [0, 0.1, 0.5, 0.99, 1], [0, 0.1, 1, math.inf]
    assert run.secondary.quantile(q) == approx(waits.quantile(q).tolist(), rel=0.008)
    assert run.secondary.share_over(limits) == approx(
        [(waits > x).mean() for x in limits], abs=3e-4
    )
    assert run.secondary.mean == approx(waits.mean())


def seeded(**options):
    return simulate(LIGHTER, 2, 0.5, customers=600_001, replications=5, **{"seed": 7} | options)


def test_a_seed_fixes_the_result_whoever_does_the_work():
    assert seeded(workers=1) == seeded(workers=3) != seeded(seed=8)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert seeded(executor=pool) == seeded()
    unseeded = seeded(seed=None)
    assert seeded(seed=unseeded.seed) == unseeded


@pytest.mark.slow
def test_a_dask_cluster():
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        remote = seeded(executor=client.get_executor())
    assert remote == seeded()
    assert remote.primary.quantile(0.9) == seeded().primary.quantile(0.9)


def test_ctrl_c_stops_the_threads(request):
    # A shell's background job ignores Ctrl-C, and the run below would then never end.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    seeded()
    # Python drops an interrupt that lands in a finalizer, so press again if nothing happens.
    for seconds in (0.5, 20, 40):
        timer = threading.Timer(seconds, _thread.interrupt_main)
        timer.start()
        request.addfinalizer(timer.cancel)
    with pytest.raises(KeyboardInterrupt):
        simulate(LIGHTER, 2, 0.5, customers=10**13, progress=False)
    assert not [t for t in threading.enumerate() if t.name.startswith("ThreadPoolExecutor")]


def test_memory_does_not_grow_with_the_run():
    seeded()
    tracemalloc.start()
    simulate(LIGHTER, 2, 0.5, customers=2 * 10**7, seed=1, workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7  # under a byte for every two customers


@pytest.mark.parametrize(
    ("arguments", "options", "advice"),
    [
        ((FACILITY, 1.898, 1, 10**6), {}, r"customers=9,611,500"),
        ((LIGHTER, 2, 1, 10**6), {"warm_up": 0, "replications": 100}, "warm_up=50"),
        ((LIGHTER, 1e-4, 1, 10**6), {}, "had to wait"),
    ],
)
def test_a_doubtful_run_warns(arguments, options, advice):
    with pytest.warns(ShortRunWarning, match=advice):
        run = simulate(*arguments, seed=1, **options)
    assert not run.reliable
    assert "too few" in repr(run)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate(FACILITY, 2, 1), "unstable"),
        (lambda: simulate(FACILITY, 1, 1, customers=0.5), "customers must be a whole"),
        (lambda: simulate(FACILITY, 1, 1, seed="a"), "seed must be a whole"),
        (lambda: simulate(FACILITY, 1, 1, 10**8, record=True), "record needs"),
        (lambda: simulate(Facility(0, 1, 1), 0, 1), "no one would arrive"),
        (lambda: seeded().to_frame(), "record=True"),
        (lambda: seeded().primary.quantile(95), "q must be a share"),
        (lambda: simulate_classes(1, 1, [1], Schedule([0], [1])), "unstable"),
        (lambda: simulate_classes(9, 1, [1, 1], Schedule([0], [1])), "rates must list"),
        (lambda: Schedule([0], [0]), r"priority_rates\[0\]"),
        (lambda: Facility(1, 10, 0.1, service="weibull"), "service must be"),
        (lambda: Facility(1, 10, 0.1, service=[0.1, 0.3]), "mu = 5 and sigma = 0.1"),
        (lambda: Facility(1, 10, 0.1, servers=1.5), "servers must be a whole"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_guard_for_many_classes_is_refused_by_name():
    with pytest.raises(ValueError, match="guard is for two classes only"):
        simulate_classes(10, 0.1, [1, 2], Schedule([0, 1], [1, 1]), guard=Guard(1))
