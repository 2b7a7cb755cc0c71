"""Guesses only ask, and what is not modelled is named. All these logs are simulated."""

import heapq
import re

import numpy as np
import pandas as pd
import pytest
from logs import kinds, poisson, served
from pytest import approx

from sgpricing import LinearDemand, fit_facility, solve

TIMES = {"arrival": "in", "start": "begin", "end": "done"}


def said(fit, kind):
    return next(finding.message for finding in fit.findings if finding.kind == kind)


def readings(message):
    return [float(x) for x in re.findall(r"(?:lambda_p is|about) ([\d.e+]+)", message)]


@pytest.mark.parametrize(("title", "asked"), [("user", False), ("user id", True), ("Job", True)])
def test_one_user_may_send_several_jobs(title, asked):
    hours, services = poisson(0, 1200)
    log = pd.DataFrame(
        {"t (h)": hours, "s (h)": services, title: [f"U{k // 4}" for k in range(1200)]}
    )
    fit = fit_facility(log, "t", "s")
    assert fit.lambda_p == approx(1199 / np.ptp(hours))
    assert ("several-rows" in kinds(fit)) == asked
    for queue in (fit.facility, fit.traffic):
        assert "rely" not in str(solve(queue, LinearDemand(6, 1, 1), 0.01))
    if asked:
        both = [fit.lambda_p, fit_facility(log, "t", id=title).lambda_p]
        assert readings(said(fit, "several-rows")) == approx(both, rel=0.02)


def test_times_that_go_up_and_down_are_gaps_only_if_so_named():
    seconds = np.random.default_rng(0).exponential(60, 300).round()
    assert "gaps-as-times" not in kinds(fit_facility(pd.DataFrame({"submit (s)": seconds}), 1))
    fit, other = (
        fit_facility(pd.DataFrame({"gap (s)": seconds}), 1, gaps=g) for g in (False, True)
    )
    both = [fit.lambda_p, other.lambda_p]
    assert readings(said(fit, "gaps-as-times")) == approx(both, rel=0.02)


def staffed(servers_at, seed=0, changeover=0.0):
    """Each server takes customers only while the number at work is above its own."""
    hours, _ = poisson(seed, 4000, rate=14)
    services = np.random.default_rng(seed).lognormal(-2.6, 1, 4000)
    free, starts = [(0.0, k) for k in range(6)], []
    for arrival, service in zip(hours, services, strict=True):
        while True:
            at, k = heapq.heappop(free)
            if k < servers_at(at := max(at, arrival)):
                break
            heapq.heappush(free, (at // 1 + 1, k))
        starts.append(at)
        heapq.heappush(free, (at + service + changeover, k))
    log = served(hours, services, 4000)
    delay = pd.to_timedelta(starts - hours, unit="h").round("ms")
    return log.assign(begin=log.begin + delay, done=log.done + delay)


@pytest.mark.parametrize("servers", [1, 2, 4, 9])
def test_shifts_are_named_and_no_number_of_servers_is_advised(servers):
    fit = fit_facility(staffed(lambda t: 4 if 8 <= t % 24 < 20 else 1), **TIMES, servers=servers)
    assert "change with the hour" in said(fit, "shifts") and "--servers" not in str(fit)


@pytest.mark.parametrize(("servers", "changeover"), [(2, 0), (3, 0.05), (4, 0.12), (6, 0.25)])
def test_long_services_and_changeovers_are_neither_typos_nor_shifts(servers, changeover):
    for seed in range(3):
        fit = fit_facility(staffed(lambda _: servers, seed, changeover), **TIMES, servers=servers)
        assert not kinds(fit) & {"outlier", "shifts"}
        assert ("unexplained-waits" in kinds(fit)) == bool(changeover)


@pytest.mark.parametrize(
    ("title", "asked"),
    [
        *((title, True) for title in ("nodes", "NCPUS", "AllocCPUS", "gpu_count", "Cores used")),
        *((title, False) for title in ("node id", "CPU time", "scores", "server")),
    ],
)
def test_a_job_may_take_several_servers(title, asked):
    hours, services = poisson(0, 600)
    widths = np.random.default_rng(0).choice([1, 8, 64], 600)
    fit = fit_facility(
        pd.DataFrame({"t (h)": hours, "s (h)": services, title: widths}), 1, 2, servers=64
    )
    assert (f"column {title} seems" in said(fit, "wide-jobs")) == asked
    if asked:
        load = widths @ services / 64 / np.ptp(hours)
        assert re.search(f"column {title} .* about {load:.0%}, not 1%", said(fit, "wide-jobs"))


def cluster(rate):
    """Jobs of many widths on 16 nodes. Each starts in its turn, once enough nodes are free."""
    hours, services = poisson(0, 600, rate)
    widths = np.random.default_rng(1).choice([1, 2, 4, 16], 600)
    free, starts = np.zeros(16), [0.0]
    for arrival, service, width in zip(hours, services, widths, strict=True):
        starts.append(max(arrival, starts[-1], free[width - 1]))
        free = np.sort(np.r_[np.full(width, starts[-1] + service), free[width:]])
    columns = {"in (h)": hours, "took (h)": services, "begin (h)": starts[1:]}
    return pd.DataFrame(columns | {"cpus": 32 * widths, "nodes": widths})


@pytest.mark.parametrize("rate", [8, 30])
@pytest.mark.parametrize("options", [{}, {"start": "begin"}, {"where": "nodes!=2"}])
def test_wide_jobs_are_found_at_any_load_and_among_other_columns(rate, options):
    log = cluster(rate).astype({"nodes": object})
    log.loc[7, "nodes"] = "unknown"
    fit = fit_facility(log, "in", "took", servers=16, **options)
    assert said(fit, "wide-jobs").startswith("The column nodes ")
    assert "wide-jobs" not in kinds(fit_facility(log.assign(nodes=1), "in", "took", servers=16))


@pytest.mark.parametrize("columns", [TIMES, {"arrival": "in", "service": "took"}])
@pytest.mark.parametrize(
    ("servers", "rate", "extra"),
    [
        (12, 6, lambda hours: {}),
        (64, 6, lambda hours: {"nodes": 1}),
        (3, 12, lambda hours: {"Servers": 3}),
        (3, 2, lambda hours: {"Servers": 3}),
        (4, 6, lambda hours: {"Workers": np.where(hours % 24 < 12, 4, 2)}),
        (1, 6, lambda hours: {"threads": np.resize([1, 1, 4], hours.size)}),
    ],
)
def test_idle_servers_and_a_count_of_the_staff_are_no_wide_jobs(columns, servers, rate, extra):
    hours, services = poisson(0, 400, rate)
    log = served(hours, services, servers)
    log = log.assign(took=log.done - log.begin, **extra(hours)).sample(frac=1, random_state=0)
    assert "wide-jobs" not in kinds(fit_facility(log, **columns, servers=servers))


def test_nor_are_widths_for_which_the_starts_leave_no_room():
    log = served(*poisson(0, 400, 30), 8).assign(threads=np.resize([1, 2, 4], 400))
    assert "wide-jobs" not in kinds(fit_facility(log, **TIMES, servers=8))


def test_one_service_of_no_length_draws_no_question():
    hours, services = poisson(0, 124)
    services[50] = 0
    fit = fit_facility(pd.DataFrame({"t (h)": hours, "s (h)": services}), 1, 2)
    assert kinds(fit) == {"short"}


@pytest.mark.parametrize(
    "days", [("Monday", "Tuesday", "Wednesday"), ("SAT", "SUN", "MON"), ("Tues.", "Weds", "Thurs")]
)
def test_days_that_have_only_names(days):
    log = pd.DataFrame([(day, f"10:{m:02}") for day in days for m in range(0, 60, 6)])
    log.columns = ["when", "at"]
    fit = fit_facility(log, "at", date="when")
    assert fit.lambda_p == approx(10) and "1970" not in str(fit)
    assert fit_facility(log, "at", date="when", skip_gaps=False).lambda_p == approx(29 / 48.9)
    assert "--date when" in said(fit_facility(log, "at"), "several-days")


def test_a_single_batch_and_two_missing_units_are_each_said_plainly():
    with pytest.raises(ValueError, match="all 5 share one time"):
        fit_facility(pd.DataFrame({"t (s)": [0] * 5}), 1)
    bare = pd.DataFrame({"t": [1.5, 2.5, 4], "s": [1, 2, 3]})
    with pytest.raises(ValueError, match="--time-unit min"):
        fit_facility(bare, 1, 2)
    with pytest.raises(ValueError, match="--unit min"):
        fit_facility(bare, 1, 2, time_unit="min")
