"""An offer is no surer than its log. All these logs are simulated."""

import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from logs import poisson, rushes, served
from pytest import approx

from sgpricing import (
    Facility,
    Guard,
    LinearDemand,
    Traffic,
    fit_facility,
    mean_waits,
    quote,
    simulate,
    solve,
)
from sgpricing.records.quoting._backtest import _present
from sgpricing.records.quoting._chance import busier, load_error

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/offers.py"))
QUOTE = "quote log.csv --arrival in --start begin --end done --a 6 --b 0.04 --c 0.8"


def steady(rng):
    return rng.exponential(1 / 6, 400).cumsum(), rng.exponential(0.1, 400)


def appointments(rng):
    return np.arange(400) / 6, rng.gamma(9, 0.1 / 9, 400)


def uneven_days(rng):
    days = np.repeat(np.arange(20), rng.poisson(rng.gamma(9, 16, 20)))
    return 24 * (days + rng.random(days.size)), rng.exponential(0.1, days.size)


def daily_rush(rng):
    return rushes(rng.integers(10**6), days=10)


PROCESSES = steady, appointments, uneven_days, daily_rush


def logs_of(process):
    rng = np.random.default_rng(0)
    return [Traffic(*process(rng)) for _ in range(300)]


@pytest.mark.parametrize("process", PROCESSES)
def test_the_standard_error_is_the_scatter_of_the_load_between_logs(process):
    logs = logs_of(process)
    loads = np.array([log.load for log in logs])
    errors = [load_error(log, 24) for log in logs]
    assert np.median(errors) == approx(loads.std() / loads.mean(), rel=0.15)


@pytest.mark.parametrize("process", PROCESSES)
def test_chance_is_seldom_taken_for_growth(process):
    assert np.mean([_present(log, 24, 24) is not log for log in logs_of(process)]) < 0.04


def test_a_busier_log_keeps_its_closures_and_has_the_load_asked_for():
    hours, services = poisson(0, 900)
    kept = abs(hours % 24 - 13) < 4
    days = np.add.outer(24 * np.arange(hours.max() // 24 + 1), [9, 17])
    traffic = Traffic(hours[kept], services[kept], open=days)
    repeated = busier(traffic, 1.2)
    assert repeated.load == approx(1.2 * traffic.load) and repeated.arrivals.size >= 20_000
    assert repeated.open % 24 == approx(np.tile([9, 17], (len(repeated.open), 1)), abs=1e-3)


@pytest.mark.slow
def test_offers_keep_the_promise_and_the_quote_on_the_process_that_made_the_log():
    """Enough logs to show a rate of 1 in 10. `benchmarks/offers.py` measures many more."""
    cases = [
        BENCHMARK["Case"](hours, servers, 0.6, promise, discount=20, lognormal=promise == 5)
        for hours, servers in [(24, 1), (24, 4), (730, 1), (72, 1), (72, 4), (168, 1)]
        for promise in (2, 5)
    ]
    outcomes = [BENCHMARK["outcome"](case, k, 3 * 10**5) for k, case in enumerate(cases)]
    assert BENCHMARK["meets_targets"](BENCHMARK["summary"](pd.DataFrame(outcomes)))


@pytest.mark.slow
def test_a_lucky_day_is_not_taken_at_its_word(run, quoted):
    rng = np.random.default_rng(0)
    days = ((rng.exponential(1 / 6, 144).cumsum(), rng.exponential(0.1, 144)) for _ in range(99))
    lucky = next(day for day in days if day[1].sum() / day[0][-1] < 0.5)
    served(*lucky).to_csv("log.csv", index=False)
    offer, truth = quoted(f"{QUOTE} --S-p 0.5"), Facility(6, 10, 0.1)
    terms = offer["recommended"]
    at_its_word = solve(Traffic(*lucky), LinearDemand(6, 0.04, 0.8), 0.5)
    assert mean_waits(truth, at_its_word.lambda_s, at_its_word.beta)[0] > 0.75
    rule = terms["lambda_s"], float(terms["beta"]), 10**6, 1
    guard = terms["guard"] and Guard(**terms["guard"])
    assert simulate(truth, *rule, cutoff=float(terms["cutoff"]), guard=guard).primary.mean < 0.5


@pytest.mark.slow
def test_an_unlucky_log_gets_no_offer_that_could_overload_the_servers():
    """This one hides its growth, and admitting all would break the promise five times over."""
    case = BENCHMARK["Case"](72, servers=1, load=0.7, promise=8, discount=20, first_load=0.4)
    found = BENCHMARK["outcome"](case, seed=5214)
    assert not found["growing"] and found["wait"] < 1.1


@pytest.mark.slow
def test_growth_that_one_day_cannot_show_does_not_break_the_quote():
    case = BENCHMARK["Case"](24, servers=3, load=0.7, promise=2, discount=15, first_load=0.4)
    fit = fit_facility(case.log(seed=1), "in", "took", servers=3)
    answer = quote(fit, LinearDemand(6, 0.06, 0.9), case.S_p)
    assert "growing" not in str(answer) and answer.recommended.cutoff < np.inf
    primary, secondary, _ = BENCHMARK["truly"](case, answer.recommended, 10**6)
    assert primary < case.S_p and secondary < 1.1 * answer.recommended.S_s


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_an_offer_is_refused_if_a_load_within_chance_would_break_the_promise(run):
    log = served(*poisson(2, 100, mean=0.12))
    log.to_csv("log.csv", index=False)
    waits = (log.begin - log["in"]).dt.total_seconds()
    text = run(f"{QUOTE} --S-p {1.05 * max(waits[:50].mean(), waits[50:].mean()):.0f}s")[1]
    assert text.startswith("Make no offer yet: the log cannot show") and "A longer log" in text


@pytest.mark.slow
def test_growth_comes_first_and_the_terms_are_for_the_last_level(run, quoted):
    hours, services = poisson(0, 7500, rate=7.5, mean=0.1)
    kept = np.random.default_rng(1).uniform(0, 7.5, 7500) < 4 + 3.5 * hours / hours[-1]
    served(hours[kept], services[kept]).to_csv("log.csv", index=False)
    headline, first, *_ = run(f"{QUOTE} --S-p 45min")[1].splitlines()
    assert "traffic is growing" in headline and "later half of the log is busier" in first
    terms = quoted(f"{QUOTE} --S-p 45min")["recommended"]
    rule = terms["lambda_s"], float(terms["beta"]), 3 * 10**6, 1
    last = simulate(Facility(7.5, 10, 0.05), *rule, cutoff=float(terms["cutoff"]))
    assert last.primary.mean < 0.75 and last.secondary.mean < 1.1 * terms["S_s"]
    assert terms["price"] * terms["lambda_s"] * (1 - last.turned_away) > 0.85 * terms["revenue"]


def test_one_busy_friday_is_not_taken_for_the_new_level():
    counts = enumerate([50, 50, 70, 70, 120])
    hours = [24 * day + np.linspace(10, 13, count) for day, count in counts]
    days = np.add.outer(24 * np.arange(5), [10, 13])
    log = Traffic(np.concatenate(hours), np.full(360, 0.026), open=days)
    present = _present(log, 1, day=48)
    assert log.between(96, 120).spare_rate == 0 < present.spare_rate < log.spare_rate


def test_erratic_services_do_not_hide_a_rise_in_arrivals():
    rng = np.random.default_rng(0)

    def is_seen():
        hours = np.r_[rng.uniform(0, 168, 1500), rng.uniform(84, 168, 200)]
        log = Traffic(hours, rng.gamma(0.2, 0.25, hours.size))
        return _present(log, 1, 24) is not log

    assert np.mean([is_seen() for _ in range(50)]) > 0.8


@pytest.mark.slow
@pytest.mark.parametrize("days", [1, 5])
@pytest.mark.usefixtures("few_replays")
def test_revenue_is_only_for_the_hours_that_were_watched(run, days):
    hours, services = poisson(0, 6000, rate=40, mean=0.008)
    kept = (abs(hours % 24 - 13.5) < 1.5) & (hours < 24 * days)
    served(hours[kept], services[kept]).to_csv("log.csv", index=False)
    text = " ".join(run(f"{QUOTE} --S-p 4min --report offer.html")[1].split())
    figures = re.search(r"about ([\d,]+) in ([\d.]+) hours.* revenue is ([\d.]+) an hour", text)
    total, watched, hourly = (float(each.replace(",", "")) for each in figures.groups())
    assert watched == approx(3 * days, rel=0.03) and total == approx(hourly * watched, rel=0.01)
    assert "week" not in text + Path("offer.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_a_promise_that_so_many_do_not_wait_at_all_has_a_margin_too(run):
    served(*poisson(1, 300, mean=0.08)).to_csv("log.csv", index=False)
    assert run(f"{QUOTE} --S-p 0 --percentile 0.3")[1].startswith("Make this offer")
