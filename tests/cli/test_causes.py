"""Simulated logs in which the likeliest explanation is the wrong one."""

import re

import numpy as np
import pandas as pd
import pytest
from logs import advice, kinds, poisson, served
from pytest import approx

from sgpricing import fit_facility

TIMES = "--arrival in --start begin --end done"
QUOTE = f"quote log.csv {TIMES} --a 20 --highest-price 10 --discount 20"
SECOND = pd.Timedelta(seconds=1)


def timed(log, **options):
    return fit_facility(log, "in", None, "begin", "done", **options)


def message(fit, kind):
    return next(finding.message for finding in fit.findings if finding.kind == kind)


def booked_room():
    """Four bookings each weekday, the last at 11:30, of about 100 minutes each."""
    days = [day for day in range(56) if day % 7 < 5]
    hours = np.add.outer(24 * np.array(days), [7, 8.5, 10, 11.5]).ravel()
    services = np.random.default_rng(0).gamma(25, 1.6 / 25, hours.size)
    return served(hours, services), services


def test_a_day_ends_when_its_work_does():
    log, services = booked_room()
    traffic, by_hours = timed(log).traffic, timed(log, hours=(7, 17)).traffic
    last_end = (log.done - log.done.dt.floor("D")).max() / SECOND / 3600
    assert traffic.open[:, 1] % 24 == approx(last_end)
    assert traffic.load == approx(services.sum() / 40 / (last_end - 7))
    assert by_hours.lambda_p == approx(0.4, rel=0.02)


def test_the_same_goes_for_days_without_regular_hours():
    rng = np.random.default_rng(0)
    mornings = 24 * np.arange(30) + rng.uniform(0, 14, 30)
    log = served(np.add.outer(mornings, [0, 1, 2]).ravel(), np.full(90, 0.9))
    assert timed(log, skip_gaps=3).traffic.load == approx(2.7 / 2.9)


def test_overtime_at_an_overloaded_shop_is_not_for_sale():
    hours, services = poisson(0, 8000, rate=10.5)
    by_day = abs(hours % 24 - 13) < 4
    traffic = timed(served(hours[by_day], services[by_day])).traffic
    assert traffic.spare_rate == 0 and (traffic.open[:, 1] % 24).max() == approx(17)


def shifts():
    """Four servers from 8:00 and two from 14:00, each of whom serve their own shift's customers."""
    logs = []
    for seed, (first, servers) in enumerate([(8, 4), (14, 2)]):
        hours, services = poisson(seed, 3200 * servers, rate=13 * servers, mean=0.05)
        kept = (first <= hours % 24) & (hours % 24 < first + 5.9) & (hours < 240)
        logs.append(served(hours[kept], services[kept], servers))
    return logs


@pytest.mark.slow
@pytest.mark.parametrize(("shift", "flags"), [(0, "4 --hours 8-14"), (1, "2 --hours 14-20")])
@pytest.mark.usefixtures("few_replays")
def test_hours_give_the_offer_of_a_file_cut_to_them(run, shift, flags):
    command, logs, texts = f"{QUOTE} --S-p 6min --servers {flags}", shifts(), []
    for log in pd.concat(logs), logs[shift]:
        log.to_csv("log.csv", index=False)
        texts.append(" ".join(run(command)[1].split()))
    whole, cut = texts
    assert whole.startswith("Make this offer") and "Check first" not in whole
    assert whole.partition("The log -")[0] == cut.partition("The log -")[0]
    assert f"The {len(logs[1 - shift]):,} customers of other hours are left out" in whole


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_a_gap_blocks_an_offer_only_if_it_matters_to_the_promise(run):
    log = served(*poisson(0, 400, rate=200, mean=0.01), 7)
    ringing = pd.to_timedelta(np.random.default_rng(1).exponential(6, 400), unit="s")
    log.assign(**{"in": log["in"] - ringing}).to_csv("log.csv", index=False)
    text = " ".join(run(f"{QUOTE} --servers 7 --S-p 10min")[1].split())
    assert text.startswith("Make this offer") and re.search(r"[56]\.\d+ seconds longer than", text)
    assert run(f"{QUOTE} --servers 7 --S-p 1min")[1].startswith("Make no offer yet: the waits")


def with_impatience(blank):
    """Whoever would have waited over three minutes leaves, and has no start or end."""
    free, rows = np.zeros(2), []
    for arrival, service in zip(*poisson(0, 1300, rate=54, mean=0.035), strict=True):
        start = max(arrival, free.min())
        if start - arrival > 0.05:
            rows.append([arrival, blank, blank])
        else:
            rows.append([arrival, start, start + service])
            free[free.argmin()] = start + service
    return pd.DataFrame(rows, columns=["in", "begin", "done"])


@pytest.mark.slow
@pytest.mark.parametrize("blank", ["", "NULL"])
@pytest.mark.usefixtures("few_replays")
def test_customers_who_left_are_named_first_and_the_advice_works(run, fitted, blank):
    (log := with_impatience(blank)).to_csv("log.csv", index=False)
    flags = "--time-unit h --servers 2 --skip-bad-rows"
    text = run(f"{QUOTE} {flags} --S-p 8min")[1]
    headline, first = text.splitlines()[:2]
    assert "left unserved" in headline and "service times" not in text
    assert first.startswith(f"- Did the {(log.begin == blank).sum()} of 1,300 customers")
    fit = fitted("log.csv", *f"{TIMES} {flags}".split(), *advice(text))
    assert fit["waits"]["replayed"] == approx(fit["waits"]["observed"])


def test_they_come_first_in_a_log_that_has_no_waits(run):
    hours, services = poisson(0, 300, rate=9)
    took = np.where(np.arange(300) % 4, services.astype(str), "")
    pd.DataFrame({"in (h)": hours, "took (h)": took}).to_csv("log.csv", index=False)
    text = run("quote log.csv --arrival 1 --service 2 --skip-bad-rows --S-p 1 --a 1 --b 1 --c 1")[1]
    assert text.splitlines()[1].startswith("- Did the 75 of 300 customers")


@pytest.mark.parametrize("seed", range(3))
def test_rows_written_down_early_are_no_second_server(seed):
    hours, services = poisson(seed, 600, rate=35, mean=1 / 60)
    pauses = np.random.default_rng([1, seed]).exponential(17 / 3600, 600)
    log = served(hours, services + pauses)
    log["done"] -= pd.to_timedelta(pauses, unit="h")
    early = np.arange(600) % 12 == 0
    log.loc[early, "begin"] = np.maximum(log["in"], log.begin - 40 * SECOND)[early]
    fit = timed(log)
    assert "stray-overlap" in kinds(fit) and "--servers" not in str(fit)
    assert float(advice(message(fit, "changeover"))[1].removesuffix("s")) == approx(17, abs=3)


@pytest.mark.parametrize("seed", range(3))
def test_whole_services_written_down_early_do_not_lengthen_the_changeover(seed):
    log = served(*poisson(seed, 400, rate=39, mean=1 / 60), changeover=12 / 3600)
    rng = np.random.default_rng([2, seed])
    slips = pd.to_timedelta(rng.uniform(10, 120, 400) * (rng.random(400) < 0.13), unit="s")
    slips = np.minimum(slips, log.begin - log["in"])
    log = log.assign(begin=log.begin - slips, done=log.done - slips)
    found = float(advice(message(timed(log), "changeover"))[1].removesuffix("s"))
    assert found == approx(12, abs=1)
    for seconds in (found, 12, 15):
        fit = timed(log, changeover=seconds / 3600)
        assert "stray-overlap" in kinds(fit) and not kinds(fit) & {"overlap", "changeover"}


def desk(seed):
    """Its server takes a break after one service in thirty."""
    hours, services = poisson(seed, 300, rate=35, mean=0.013)
    breaks = 0.2 * (np.arange(300) % 30 == 0)
    log = served(hours, services + breaks)
    return log.assign(done=log.done - pd.to_timedelta(breaks, unit="h"), desk="AB"[seed])


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_another_desk_is_not_blamed_for_this_ones_breaks(run):
    texts = []
    for log in pd.concat([desk(0), desk(1)]), desk(0):
        log.to_csv("log.csv", index=False)
        texts.append(run(f"{QUOTE} --S-p 5min --where desk=A")[1])
    whole, cut = (text.partition("\n\n")[0] for text in texts)
    assert whole == cut and "breaks" in whole and "hung up" not in " ".join(texts[0].split())


def test_rows_left_out_may_have_hung_up_only_if_they_show_no_service():
    other = desk(1)
    for end, asked in [(other.done, False), (other.begin, True), (pd.NaT, True)]:
        fit = timed(pd.concat([desk(0), other.assign(done=end)]), where="desk=A")
        assert ("hung up" in message(fit, "left-out")) == asked


@pytest.mark.parametrize("sample", [slice(60), slice(400), slice(100, 500), slice(0, 600, 10)])
def test_a_sample_of_services_is_no_sign_that_the_others_left(sample):
    hours, services = poisson(0, 600)
    log = pd.DataFrame({"in (h)": hours, "took (h)": pd.Series(services)[sample]}, range(600))
    fit = fit_facility(log, "in", "took", skip_bad_rows=True)
    assert fit.lambda_p == approx(599 / np.ptp(hours))
    assert not re.search(r"--where|h[au]ng\s+up", str(fit))
    # A replay must not take the others to be all alike, or it would promise too much.
    replayed = fit.traffic.services
    assert (1 / replayed.mean(), replayed.std()) == approx((fit.mu, fit.sigma), rel=0.01)


def stopwatch(hours):
    seconds = (3600 * np.asarray(hours)).round()
    return (seconds // 60 + seconds % 60 / 100).round(2)


def test_a_stopwatch_is_asked_about_with_both_readings(run):
    hours, services = poisson(0, 70, rate=110, mean=1 / 290)
    times = {"in": hours + 0.35, "begin": hours + 0.35, "done": hours + 0.35 + services}
    log = pd.DataFrame({name: stopwatch(each) for name, each in times.items()})
    log.to_csv("log.csv", index=False)
    assert "0:24:18" in run(f"fit log.csv {TIMES}")[2]
    fit = timed(log, time_unit="min")
    readings = re.findall(r"(?:mu is|about) ([\d.]+)", message(fit, "dotted-times"))
    assert list(map(float, readings)) == approx([fit.mu, 1 / services.mean()], rel=0.02)


def test_so_is_a_column_of_services_but_not_one_of_decimal_minutes():
    hours, services = poisson(0, 200, rate=10, mean=0.04)
    asked, decimal = (
        fit_facility(pd.DataFrame({"t (h)": hours, "s (min)": minutes}), 1, 2)
        for minutes in (stopwatch(services), (60 * services).round(2))
    )
    assert f"about {1 / services.mean():.3g}" in message(asked, "dotted-times")
    assert "dotted-times" not in kinds(decimal)


def test_the_note_on_dotted_times_says_whether_seconds_were_read():
    log = served(*poisson(0, 60))
    assert "minutes and seconds" in timed(log.map(lambda t: f"{t:%H.%M.%S}")).notes[0]
    assert "8.1 is 08:10" in timed(log.map(lambda t: f"{t:%H.%M}")).notes[0]


@pytest.mark.parametrize(("servers", "minutes"), [(1, 1.3), (3, 2.2)])
def test_services_too_short_for_their_rounding_show_no_shifts(servers, minutes):
    log = served(*poisson(0, 2000, rate=45 * servers / minutes, mean=minutes / 60), servers)
    lengths = {"wait": log.begin - log["in"], "took": log.done - log.begin}
    rounded = {name: each.dt.round("min") for name, each in lengths.items()}
    log = pd.DataFrame({"in": log["in"].dt.floor("min"), **rounded})
    fit = fit_facility(log, "in", "took", wait="wait", servers=servers)
    assert not kinds(fit) & {"shifts", "fewer-servers"}


@pytest.mark.parametrize(
    ("title", "jitter", "columns"),
    [
        ("Till_ID", 0, {}),
        ("Room", 0, {}),
        ("x", 0.1, {}),
        ("x", 0, {"start": "begin", "end": "done"}),
    ],
)
def test_the_number_of_a_till_is_no_count_of_arrivals(title, jitter, columns):
    hours = np.random.default_rng(0).normal(1, jitter, 100).cumsum() / 30
    log = served(hours, np.full(100, 0.06), 2).assign(**{title: np.arange(100) % 2 + 1})
    assert "counts" not in kinds(fit_facility(log, "in", servers=2, **columns))
