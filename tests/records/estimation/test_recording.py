from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from logs import poisson, rushes, served
from pytest import approx

from sgpricing import LinearDemand, fit_facility, replay, solve

COLUMNS = {"arrival": "in", "start": "begin", "end": "done"}
MARKET = LinearDemand(6, 0.04, 0.8)


def secondary_hours(traffic):
    rows = replay(traffic, 3, 1, seed=1, record=True).to_frame()
    return rows.arrival[rows.kind == "secondary"]


def test_the_traffic_is_the_logs_own_in_the_fits_unit():
    hours, services = rushes(1, days=20, mean=0.18)
    log = served(hours + 30, services, 2).sample(frac=1, random_state=1)
    fit = fit_facility(log, **COLUMNS, servers=2, per="minute")
    np.testing.assert_allclose(fit.traffic.arrivals, 60 * (hours + 6), atol=1e-4)
    assert replay(fit.traffic, 0, 1).primary.mean == approx(fit.waits["observed"], rel=1e-4)


@pytest.mark.parametrize("options", [{}, {"hours": (8, 17)}])
def test_nothing_is_sold_at_night_or_at_weekends(options):
    hours, services = poisson(1, 5000)
    working = (hours % 24 > 8) & (hours % 24 < 17) & (hours // 24 % 7 < 5)
    traffic = fit_facility(served(hours[working], services[working]), **COLUMNS, **options).traffic
    came = secondary_hours(traffic)
    assert (came % 24).between(8, 17).all() and (came // 24 % 7 < 5).all()
    assert came.size == approx(3 * 9 * 25, rel=0.15) and traffic.lambda_p == approx(6, rel=0.08)


def test_a_length_overrules_the_closures_that_are_found():
    hours, services = poisson(1, 2000)
    log = served(hours + 50 * (hours > 100), services)
    assert len(fit_facility(log, **COLUMNS).traffic.open) == 2
    assert len(fit_facility(log, **COLUMNS, skip_gaps=60).traffic.open) == 1


def test_hours_keep_every_primary_customer_and_follow_a_change_of_the_clocks():
    hours, services = poisson(1, 3000)
    instants = pd.Timestamp("2025-03-20", tz="Europe/Paris") + pd.to_timedelta(hours, unit="h")
    log = pd.DataFrame({"in": instants, "took (h)": services})
    traffic = fit_facility(log, "in", "took", hours=(22, 6)).traffic
    came = pd.Timestamp("2025-03-20", tz="Europe/Paris") + pd.to_timedelta(
        secondary_hours(traffic), unit="h"
    )
    assert traffic.arrivals.size == 3000
    assert set(came[came.dt.day != 30].dt.hour) == {22, 23, 0, 1, 2, 3, 4, 5}


def test_rushes_cast_no_doubt_on_a_replay_but_changeovers_do():
    hours, services = rushes(1, days=30)
    fit = fit_facility(served(hours, services), **COLUMNS)
    assert "Do not rely" in repr(solve(fit.facility, MARKET, 0.1))
    assert "Do not rely" not in repr(solve(fit.traffic, MARKET, 0.1))
    slowed = fit_facility(served(hours, services, changeover=0.02), **COLUMNS).traffic
    copy = replace(slowed.between(0, 500), secondary_services=0.1)
    assert "replay does not explain" in repr(solve(copy, MARKET, 0.1))


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"arrival": "in"}, "service times"), ({"start": "begin", "end": "done"}, "arrival time")],
)
def test_what_is_missing_is_named(columns, message):
    with pytest.raises(ValueError, match=message):
        _ = fit_facility(served(*poisson(1, 50)), **columns).traffic


@pytest.mark.parametrize(("hours", "open_a_day"), [(None, 8), ((7, 19), 12)])
def test_a_quiet_shop_is_shut_at_night_and_on_sundays(hours, open_a_day):
    times, services = poisson(1, 4000, rate=1.2)
    working = (times % 24 > 9) & (times % 24 < 17) & (times // 24 % 7 < 6)
    log = served(times[working], services[working])
    traffic = fit_facility(log, **COLUMNS, hours=hours).traffic
    days = np.unique(times[working] // 24).size
    assert np.diff(traffic.open).sum() == approx(days * open_a_day, rel=0.02)


def test_batches_cast_doubt_only_if_the_logs_own_waits_contradict_them():
    log = served(np.repeat(np.arange(0, 100, 2), 10), poisson(1, 500)[1])
    log = log.assign(took=log.done - log.begin, none=pd.Timedelta(0))
    for columns, doubted in [
        (COLUMNS, False),
        ({"service": "took"}, False),
        ({"service": "took", "wait": "none"}, True),
    ]:
        fit = fit_facility(log, **{"arrival": "in"} | columns)
        assert "coarse" in {each.kind for each in fit.findings}
        assert ("Do not rely" in repr(solve(fit.traffic, MARKET, 0.01))) == doubted


@pytest.mark.parametrize("seed", range(3))
def test_a_few_strays_open_neither_nights_nor_weekends(seed):
    times, services = poisson(seed, 4000)
    working = (times % 24 > 8) & (times % 24 < 17) & (times // 24 % 7 < 5)
    strays = np.random.default_rng(seed).random(4000) < 0.006
    plain, strayed = (
        fit_facility(served(times[kept], services[kept]), **COLUMNS).traffic
        for kept in (working, working | strays)
    )
    assert strayed.arrivals.size > plain.arrivals.size + 8
    assert np.diff(strayed.open).sum() == approx(np.diff(plain.open).sum(), rel=0.01)


def test_quiet_nights_are_still_open():
    times, services = poisson(1, 3000, rate=0.6)
    kept = (abs(times % 24 - 3.5) > 1.5) | (np.arange(3000) % 25 == 0)
    traffic = fit_facility(served(times[kept], services[kept]), **COLUMNS).traffic
    assert (secondary_hours(traffic) % 24).between(2, 5).mean() == approx(3 / 24, abs=0.04)


def test_services_that_round_to_nothing_are_not_customers_who_left():
    log = served(*poisson(1, 2000, rate=50, mean=0.01)).apply(lambda times: times.dt.floor("min"))
    assert (log.begin == log.done).mean() > 0.3
    assert "zero-service" not in {each.kind for each in fit_facility(log, **COLUMNS).findings}
