import math
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from logs import kinds
from pytest import approx
from scipy.optimize import minimize
from scipy.stats import poisson

from sgpricing import (
    CobbDouglasDemand,
    Facility,
    LinearDemand,
    fit_demand,
    fit_facility,
    mean_waits,
    solve,
    solve_cautious,
    use_units,
)

DATA = Path(__file__).parents[3] / "data"
TRUTH = Facility(6, 8, 0.125 / 2)
LINEAR, CURVED = LinearDemand(6, 0.04, 0.8), CobbDouglasDemand(3000, 1.7, 0.3)


def log_of(hours, seed=0, **columns):
    service = np.random.default_rng([seed, 1]).gamma(4, 0.125 / 4, len(hours))
    arrival = pd.Timestamp("2024-01-01") + pd.to_timedelta(hours, unit="h")
    return pd.DataFrame({"arrival": arrival, "service (h)": service, **columns})


def poisson_hours(seed, count=3000):
    return np.random.default_rng(seed).exponential(1 / 6, count).cumsum()


def fitted(times, seed=0, **options):
    return fit_facility(log_of(times, seed), "arrival", "service", **options)


def offers_of(demand, seed, prices=(70, 90, 110), waits=(0.2, 0.7, 1.5), length=200):
    price, wait = (grid.ravel() for grid in np.meshgrid(prices, waits))
    arrivals = np.random.default_rng([seed, 2]).poisson(demand.rate(price, wait).clip(0) * length)
    return pd.DataFrame(
        {"price": price, "wait (h)": wait, "arrivals": arrivals, "length (h)": length}
    )


def coverage(fits, truth):
    return [
        np.mean([f.intervals[k][0] < getattr(truth, k) < f.intervals[k][1] for f in fits])
        for k in fits[0].intervals
    ]


@pytest.mark.slow
def test_facility_intervals_cover_and_clean_logs_raise_no_alarm():
    fits = [fitted(poisson_hours(seed), seed) for seed in range(400)]
    assert coverage(fits, TRUTH) == approx([0.95] * 3, abs=0.03)
    assert sum(bool(fit.findings) for fit in fits) <= 4


def test_units_and_bare_numbers():
    hours = poisson_hours(0)
    in_hours, in_minutes = fitted(hours), fitted(hours, per="min")
    assert (in_minutes.lambda_p * 60, in_minutes.sigma / 60) == approx(
        (in_hours.lambda_p, in_hours.sigma)
    )
    bare = pd.DataFrame({"t": hours * 60})
    with pytest.raises(ValueError, match="--time-unit"):
        fit_facility(bare, "t")
    only_arrivals = fit_facility(bare, "t", time_unit="min")
    assert only_arrivals.lambda_p == approx(in_hours.lambda_p)
    assert fit_facility(bare, "t", time_unit="min", until=6000).count == (hours < 100).sum()
    assert fit_facility(bare, "t", time_unit="min", until="6E3").count == (hours < 100).sum()
    assert fit_facility(bare, "t", time_unit="min", until=math.inf).count == hours.size
    with pytest.raises(ValueError, match="needs service times"):
        _ = only_arrivals.facility


def test_a_fit_is_in_the_unit_of_time_in_use():
    hours, offers = poisson_hours(0, 300), offers_of(LINEAR, 0)
    hourly = fitted(hours).lambda_p, fit_demand(offers).demand.a
    use_units("day", "dollars")
    fit, market = fitted(hours), fit_demand(offers)
    assert fit.per == market.per == "day"
    assert (fit.lambda_p / 24, market.demand.a / 24) == approx(hourly)
    use_units("shift", "dollars")
    assert (fitted(hours, per="h").lambda_p, fit_demand(offers, per="h").demand.a) == hourly
    for fit_by_default in (lambda: fitted(hours), lambda: fit_demand(offers)):
        with pytest.raises(ValueError, match=r"per shift, as in use_units: give per"):
            fit_by_default()


def test_a_gap():
    hours = poisson_hours(0)
    hours[1000:] += 240
    assert kinds(fitted(hours)) == {"gaps-left-out"}
    assert "closures: 1, 10 days in all" in str(fitted(hours))
    for options in ({}, {"skip_gaps": True}, {"skip_gaps": 24}, {"since": "2024-01-15"}):
        assert fitted(hours, **options).lambda_p == approx(6, rel=0.05)
    for counted in (fitted(hours, skip_gaps=False), fitted(hours, skip_gaps=300)):
        assert counted.lambda_p == approx(2999 / np.ptp(hours))
        assert "gaps-left-out" not in kinds(counted) and len(counted.traffic.open) == 1


@pytest.mark.parametrize("count", [25, 200, 2000])
def test_a_steady_log_loses_no_gap(count):
    for seed in range(30):
        hours = poisson_hours(seed, count)
        fit = fit_facility(pd.DataFrame({"t (h)": hours}), "t")
        assert fit.lambda_p == approx((count - 1) / np.ptp(hours))


def test_opening_hours_and_a_daily_peak():
    hours = poisson_hours(0, 20_000)
    for first, last in [(8, 17), (22, 6)]:
        shift = hours[(hours - first) % 24 < (last - first) % 24]
        assert kinds(fitted(shift)) == {"gaps-left-out"}
        assert fitted(shift).lambda_p == approx(6, rel=0.04)
        assert kinds(fitted(shift, hours=(first, last))) == set()
        assert fitted(shift, hours=(first, last)).lambda_p == approx(6, rel=0.04)
    extra = poisson_hours(1, 20_000)
    peaked = fitted(np.r_[hours, extra[extra % 24 // 1 == 9]])
    assert "from 9:00 to 10:00" in str(peaked.findings[-1])


def test_bursts_regularity_and_rounding():
    rng = np.random.default_rng(0)
    assert "burstier than Poisson" in str(fitted(rng.gamma(0.15, 1.5, 3000).cumsum()).findings)
    assert "bursty" in kinds(fitted(np.repeat(poisson_hours(0) * 2, 2)))
    assert kinds(fitted(rng.gamma(9, 1 / 54, 3000).cumsum())) == {"regular"}
    assert kinds(fitted(np.round(poisson_hours(0) * 12) / 12)) == set()
    assert kinds(fitted(np.floor(poisson_hours(0) / 24) * 24)) == {"coarse"}
    assert kinds(fitted(poisson_hours(0, 30))) == {"short"}
    assert "overload" in kinds(fitted(poisson_hours(0) / 2))


def test_overlapping_services():
    log = pd.DataFrame(
        {"in (h)": [0, 1, 2, 3, 9], "on (h)": [0, 1, 2, 4, 9], "off (h)": [4, 5, 6, 7, 10]}
    )
    assert "up to 3 ran at once" in str(fit_facility(log, "in", start="on", end="off").findings)
    assert "overlap" not in kinds(fit_facility(log, "in", start="on", end="off", servers=3))
    with pytest.raises(ValueError, match=r"row 0: on \(h\) must be no earlier than off"):
        fit_facility(log, "in", start="off", end="on")


@pytest.mark.parametrize(("truth", "form"), [(LINEAR, "linear"), (CURVED, "cobb-douglas")])
@pytest.mark.slow
def test_demand_intervals_cover(truth, form):
    fits = [fit_demand(offers_of(truth, seed), form) for seed in range(300)]
    assert coverage(fits, truth) == approx([0.95] * 3, abs=0.035)


@pytest.mark.parametrize(
    ("truth", "form", "prices"),
    [
        (LINEAR, "linear", (70, 110)),
        (LINEAR, "linear", (70, 110, 135, 200)),
        (CURVED, "cobb-douglas", (70, 110)),
    ],
)
def test_the_fit_maximises_the_poisson_likelihood(truth, form, prices):
    offers = offers_of(truth, 1, prices, length=30)

    def loss(logs):
        rates = type(truth)(*np.exp(logs)).rate(offers.price, offers["wait (h)"]).clip(1e-300)
        return -poisson.logpmf(offers.arrivals, rates * 30).sum()

    options = {"xatol": 1e-8, "fatol": 1e-10, "maxfev": 5000}
    best = minimize(loss, np.log(list(vars(truth).values())), method="Nelder-Mead", options=options)
    assert list(fit_demand(offers, form).estimates.values()) == approx(np.exp(best.x), rel=1e-3)


def test_a_wrong_form_is_noticed():
    assert "misfit" in kinds(fit_demand(offers_of(LINEAR, 0, length=2000), "cobb-douglas"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.assign(**{"wait (h)": t.price / 100}), "cannot tell price from wait"),
        (lambda t: t.assign(price=90), "same price"),
        (lambda t: t.assign(price=200 - t.price), "rise with price.*wrong sign"),
        (lambda t: t.assign(**{"wait (h)": 2 - t["wait (h)"]}), "rise with wait"),
        (lambda t: t.assign(arrivals=t.arrivals + 0.5), "row 0: arrivals must be a whole number"),
        (lambda t: t.assign(**{"length (h)": 0}), "greater than 0"),
        (lambda t: t.rename(columns={"wait (h)": "wait"}), "unit of 'wait' is not known"),
        (lambda t: t.head(2), "at least 3 offers"),
    ],
)
def test_offers_that_cannot_be_fitted(change, message):
    with pytest.raises(ValueError, match=message):
        fit_demand(change(offers_of(LINEAR, 0)))


def keeps_the_promise(contract, capped):
    rate = contract.lambda_s if capped else max(LINEAR.rate(contract.price, contract.S_s), 0)
    return rate < TRUTH.spare_rate and mean_waits(TRUTH, rate, contract.beta)[0] <= contract.S_p


@pytest.mark.parametrize(("capped", "confidence"), [(True, 0.95), (False, 0.8)])
@pytest.mark.slow
def test_the_cautious_contract_reaches_its_confidence(capped, confidence):
    kept = []
    for seed in range(200):
        fit, market = fitted(poisson_hours(seed), seed), fit_demand(offers_of(LINEAR, seed))
        if "rushes" in kinds(fit):  # a false alarm, on which it would refuse
            continue
        cautious = solve_cautious(fit, market.demand if capped else market, 0.5, confidence)
        plain = solve(fit.facility, market.demand, 0.5)
        assert cautious.revenue <= plain.revenue
        kept.append([keeps_the_promise(contract, capped) for contract in (cautious, plain)])
    assert len(kept) >= 194
    margin = 2.5 * math.sqrt(confidence * (1 - confidence) / 200)
    assert np.mean(kept, axis=0)[0] == approx(confidence, abs=margin)
    assert np.mean(kept, axis=0)[1] == approx(0.5, abs=0.1)


def test_caution_vanishes_with_the_uncertainty():
    fit = fitted(poisson_hours(0, 10**6))
    plain = solve(fit.facility, CURVED, 0.5)
    assert solve_cautious(fit, CURVED, 0.5).revenue == approx(plain.revenue, rel=0.02)
    assert solve_cautious(fit, fit_demand(offers_of(CURVED, 0), "cobb-douglas"), 0.5).feasible


def test_too_little_data_to_promise_anything():
    fit = fitted(poisson_hours(0, 40))
    assert "sure enough" in str(solve_cautious(fit, LINEAR, 0.3))
    with pytest.raises(ValueError, match="confidence must be"):
        solve_cautious(fit, LINEAR, 0.5, confidence=95)
    with pytest.raises(ValueError, match="per hour but demand is per day"):
        solve_cautious(fit, fit_demand(offers_of(LINEAR, 0), per="day"), 0.5)


@pytest.mark.parametrize("services", [[0.5, 1.5, 0.5, 1.5], [1, 1, 2]])
@pytest.mark.parametrize("S_p", [1, 1000])
def test_on_a_very_short_log_caution_is_never_bolder_than_the_plug_in_contract(services, S_p):
    log = pd.DataFrame({"in (h)": 5 * np.arange(len(services)), "service (h)": services})
    fit, market = fit_facility(log, "in", "service"), LinearDemand(5, 0.05, 0.1)
    cautious = solve_cautious(fit, market, S_p, confidence=0.5)
    assert 0 < cautious.revenue <= solve(fit.facility, market, S_p).revenue * (1 + 1e-9)


def test_a_cautious_contract_names_what_limits_it():
    fit, eager = fitted(poisson_hours(0, 300)), LinearDemand(100, 0.2, 0.1)
    tight, loose, looser = (solve_cautious(fit, eager, S_p) for S_p in (0.22, 2, 500))
    assert "the promise limits sales" in str(tight)
    assert looser.lambda_s == approx(loose.lambda_s, rel=0.01)
    assert all("the chance of overload limits sales" in str(each) for each in (loose, looser))
    crowded = fitted(poisson_hours(0, 60) * 0.75)
    assert "too likely to overload" in str(solve_cautious(crowded, eager, 1e6))


def test_the_script_writes_the_simulated_records_in_data():
    script = runpy.run_path(str(DATA / "make_depot.py"))
    for make, name in [("gate_log", "simulated_gate_log.csv"), ("offers", "simulated_offers.csv")]:
        assert (
            script[make]().to_csv(index=False).splitlines()
            == (DATA / name).read_text().splitlines()
        )


def test_the_users_tables_are_left_as_they_were():
    log, offers = log_of(poisson_hours(0)), offers_of(LINEAR, 0, length=200.0)
    before = log.copy(), offers.copy()
    fit_facility(log, "arrival", "service")
    fit_demand(offers.rename(columns={"wait (h)": "wait"}), unit="min")
    assert log.equals(before[0]) and offers.equals(before[1])


def test_copied_rows_and_a_sentinel():
    log = log_of(poisson_hours(0, 600))
    assert "duplicates" in kinds(fit_facility(pd.concat([log, log[:60]]), "arrival", "service"))
    log.iloc[5, 1] = 20
    assert kinds(fit_facility(log, "arrival", "service", servers=2)) == {"outlier"}
    with pytest.raises(TypeError, match=r"pass its \.facility"):
        solve(fitted(poisson_hours(0)), LINEAR, 1)
