"""Simulated logs that each show one fault met in a real one, and what must be said of it."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from logs import advice, poisson, served
from pytest import approx

from sgpricing import LinearDemand, Traffic, fit_facility, quote, replay, solve, solve_cautious
from sgpricing.records.quoting._backtest import Backtest
from sgpricing.records.quoting._kinds import ADMIT_ALL, ADMIT_ALL_GUARDED, CUTOFF
from sgpricing.records.quoting._trial import Promise
from sgpricing.records.quoting._verdict import judge, terms_of

TIMES = "--arrival in --start begin --end done"
QUOTE = f"quote log.csv {TIMES} --a 20 --b 1 --c 1"
SECOND = pd.Timedelta(seconds=1)


@pytest.fixture
def said(run):
    """The headline, and the rest of the first section, of an answer."""

    def answer(log, command):
        log.to_csv("log.csv", index=False)
        status, out, err = run(command)
        assert status == 0, err
        headline, _, reasons = out.split("\n\n")[0].partition("\n")
        return headline, " ".join(reasons.split()), out

    return answer


def durations(hours, services):
    return pd.DataFrame({"in": served(hours, services)["in"], "took (h)": services})


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_a_rush_across_the_split_is_not_lost(said):
    hours, services = poisson(1, 120, rate=20, mean=1 / 60)
    rush = np.median(hours) + np.linspace(0, 0.2, 50)
    log = served(np.sort(np.r_[hours, rush]), np.resize(services, 170))
    own = (log.begin - log["in"]).mean() / SECOND / 60
    for promise in (0.8 * own, 1.03 * own):
        headline, reasons, text = said(log, f"{QUOTE} --S-p {promise:.3f}min")
        assert "none kept the promise" in headline and f"{own:.3g} minutes" in reasons
        assert " yes" not in text


@pytest.mark.slow
@pytest.mark.parametrize("hung", [[330], [100, 330]])
@pytest.mark.usefixtures("few_replays")
def test_the_rows_that_decide_the_verdict_come_first(said, quoted, hung):
    hours, services = poisson(1, 500, rate=4, mean=0.08)
    services[hung] = 6
    command = "quote log.csv --arrival in --service took --S-p 10min --a 6 --b 1 --c 1"
    headline, reasons, text = said(durations(hours, services), command)
    rows = " and ".join(str(k + 2) for k in hung)
    assert re.search(rf"rows? {rows} of", headline) and "of 6 hours" in reasons
    assert "add capacity" not in text.lower()
    if len(hung) == 1:
        assert f"row {rows}" in quoted(command)["findings"][0]["message"]


@pytest.mark.usefixtures("few_replays")
def test_a_long_service_that_decides_nothing_is_only_asked_about(said):
    hours, services = poisson(1, 200, rate=4, mean=0.08)
    services[50] = 6
    command = "quote log.csv --arrival in --service took --S-p 1s --a 6 --b 1 --c 1"
    headline, _, text = said(durations(hours, services), command)
    assert "none kept" in headline and "Check first\n- Is the service in row 52" in text


@pytest.mark.slow
@pytest.mark.parametrize(("column", "shift"), [("done", 5), ("in", -24)])
@pytest.mark.usefixtures("few_replays")
def test_one_mistyped_time_is_the_reason_that_waits_are_unexplained(said, column, shift):
    log = served(*poisson(1, 200, rate=4, mean=0.08))
    log.loc[120, column] += pd.Timedelta(hours=shift)
    headline, reasons, _ = said(log, f"{QUOTE} --S-p 1s")
    assert headline.startswith("Make no offer yet") and re.match(
        r"- Is the \w+ in row 122", reasons
    )


@pytest.mark.parametrize(("servers", "seconds"), [(1, 15), (3, 15), (12, 25)])
def test_a_changeover_is_found_and_its_flag_explains_the_waits(run, fitted, servers, seconds):
    hours, services = poisson(1, 1500, rate=38 * servers, mean=1 / 60)
    served(hours, services, servers, seconds / 3600).to_csv("log.csv", index=False)
    flags = "log.csv", *TIMES.split(), "--servers", str(servers)
    before = fitted(*flags)
    assert advice(before["findings"]["changeover"]) == ["--changeover", f"{seconds}s"]
    after = fitted(*flags, "--changeover", f"{seconds}s")
    assert not {"changeover", "unexplained-waits"} & set(after["findings"])
    assert after["waits"]["replayed"] == approx(after["waits"]["observed"], rel=1e-3)
    assert 1 / after["mu"] == approx(1 / before["mu"] + seconds / 3600)


def test_a_changeover_that_varies_is_averaged_and_a_break_is_left_out():
    hours, services = poisson(1, 2000, rate=38, mean=1 / 60)
    pauses = np.random.default_rng(2).exponential(15 / 3600, 2000)
    pauses[[300, 900]] = 0.5
    log = served(hours, services + pauses)
    log["done"] -= pd.to_timedelta(pauses, unit="h")
    (found,) = [
        f for f in fit_facility(log, "in", None, "begin", "done").findings if f.kind == "changeover"
    ]
    assert float(advice(found.message)[1].removesuffix("s")) == approx(15, abs=1)


@pytest.mark.parametrize("step", ["s", "min"])
@pytest.mark.parametrize("servers", [1, 4])
def test_rounding_is_no_changeover(step, servers):
    for seed in range(5):
        log = served(*poisson(seed, 600, rate=6 * servers), servers)
        log = log.assign(took=(log.done - log.begin).dt.floor(step))
        log[["in", "begin", "done"]] = log[["in", "begin", "done"]].apply(
            lambda t: t.dt.floor(step)
        )
        for columns in ({"end": "done"}, {"service": "took"}):
            fit = fit_facility(log, "in", start="begin", servers=servers, **columns)
            assert not {"changeover", "fixed-delay"} & {each.kind for each in fit.findings}


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_quote_names_a_changeover_first_and_gives_a_verdict_with_it(said, quoted):
    log = served(*poisson(1, 300, rate=36, mean=1 / 60), changeover=15 / 3600)
    _, reasons, _ = said(log, f"{QUOTE} --S-p 8min")
    assert reasons.startswith("- After a service") and "--changeover 15s" in reasons
    assert quoted(f"{QUOTE} --S-p 8min --changeover 15s")["recommended"]
    fit = fit_facility(log, "in", start="begin", end="done", changeover=15 / 3600)
    answer = quote(fit, LinearDemand(20, 1, 1), 8 / 60, secondary_service=2 / 60)
    traffic = answer._offer.traffic
    assert (1 - traffic.load) / traffic.spare_rate == approx(135 / 3600)


@pytest.mark.parametrize("bad", ["-3s", "soon", "inf"])
def test_a_changeover_must_be_a_time(run, bad):
    served(*poisson(1, 20)).to_csv("log.csv", index=False)
    status, _, err = run(f"fit log.csv {TIMES} --changeover={bad}")
    assert status == 2 and "changeover must be" in err


@pytest.mark.parametrize(("holds_the_server", "column"), [(True, "start"), (False, "arrival")])
def test_a_fixed_delay_is_named_and_its_remedy_works(said, fitted, holds_the_server, column):
    hours, services = poisson(1, 800, rate=20, mean=0.085)
    log = served(hours, services + holds_the_server * 20 / 3600, 4)
    mended = log.copy()
    if holds_the_server:
        log["begin"] += 20 * SECOND
    else:
        log["in"] -= 20 * SECOND
    _, reasons, text = said(log, f"{QUOTE} --S-p 1s --servers 4")
    assert reasons.startswith("- No one waited under 20 seconds, even with a server free.")
    assert f"move each {column} 20 seconds" in reasons and "hifts" not in text
    mended.to_csv("log.csv", index=False)
    assert (
        "unexplained-waits" not in fitted("log.csv", *TIMES.split(), "--servers", "4")["findings"]
    )


@pytest.mark.parametrize("has_starts", [True, False])
def test_few_servers_ever_busy_draws_a_question_whatever_the_columns_are_called(has_starts):
    hours, services = poisson(1, 600, rate=9, mean=0.2)
    log = served(hours, services, 64).assign(took=pd.to_timedelta(services, unit="h"), x=16)
    columns = {"start": "begin", "end": "done"} if has_starts else {"service": "took"}
    most = max((log.begin.le(t) & log.done.gt(t)).sum() for t in log.begin)

    def asked(servers):
        findings = fit_facility(log, "in", servers=servers, **columns).findings
        return "".join(each.message for each in findings if each.kind == "wide-jobs")

    assert int(re.match(r"No more than (\d+) .* on 64 servers", asked(64))[1]) == approx(
        most, abs=1
    )
    assert not asked(most + 2)


@pytest.mark.slow
@pytest.mark.parametrize("width", ["nodes", "x"])
@pytest.mark.usefixtures("few_replays")
def test_no_offer_is_made_while_jobs_may_take_several_servers(said, quoted, width):
    log = durations(*poisson(1, 300, rate=8, mean=0.22))
    log[width] = np.resize([1, 4, 16, 128], 300)
    command = "quote log.csv --arrival in --service took --servers 128 --S-p 0.5 --a 30 --b 3 --c 6"
    headline, _, _ = said(log, command)
    assert headline == "Make no offer yet: a job may take several servers"
    assert quoted(command)["recommended"] is None
    assert said(log.assign(nodes=1), command)[0].startswith("Make this offer")


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_an_offer_that_rests_on_one_row_says_so_first(said, quoted):
    hours, services = poisson(1, 140, rate=0.2, mean=4 / 60)
    command = "quote log.csv --arrival in --service took --S-p 40min --a 4 --b 0.4 --c 8"
    assert "rests on" not in said(durations(hours, services), command)[0]
    mended = quoted(command)["recommended"]["revenue"]
    services[49] = 10
    headline, reasons, _ = said(durations(hours, services), command)
    assert headline.endswith("it rests on row 51")
    factor = float(re.search(r"an offer earns ([\d.]+) times as much", reasons)[1])
    assert factor == approx(mended / quoted(command)["recommended"]["revenue"], rel=0.1)


@pytest.mark.parametrize("hours", [None, (8, 14)])
def test_hours_that_no_one_watched_are_not_sold(hours):
    times, services = poisson(1, 2000, rate=25, mean=0.024)
    watched = np.array([8, 10.5, 33, 35.5, 56.5, 61])
    kept = ((times[:, None] > watched) & (times[:, None] < watched + 1)).any(axis=1)
    log = served(times[kept], services[kept])
    fit = fit_facility(log, "in", None, "begin", "done", hours=hours)
    assert 5 < np.diff(fit.traffic.open).sum() <= 6
    assert fit.traffic.lambda_p == approx(fit.lambda_p, rel=0.06)


def test_an_outage_within_regular_hours_is_not_sold():
    times, services = poisson(1, 12_000, rate=25, mean=0.024)
    kept = (abs(times % 24 - 13) < 4) & (abs(times - 133) > 1)
    traffic = fit_facility(served(times[kept], services[kept]), "in", None, "begin", "done").traffic
    opens, closes = traffic.open.T
    assert not ((opens < 133.9) & (closes > 132.1)).any()
    assert 33 in opens.round(6) and 41 in closes.round(6)


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_a_small_fixed_delay_stops_an_offer_only_where_it_matters_to_the_promise(said):
    log = served(*poisson(1, 800, rate=7, mean=0.1))
    log["in"] -= 100 * SECOND
    headline, reasons, _ = said(log, f"{QUOTE} --S-p 25min")
    assert headline.startswith("Make no offer yet") and "under 100 seconds" in reasons
    headline, _, text = said(log, f"{QUOTE} --S-p 5h")
    assert "once the log is checked" in headline and "under 100 seconds" in text


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_waits_that_a_replay_lacks_are_held_against_the_promise(said):
    hours, services = poisson(1, 1500, rate=6, mean=0.1)
    # The server takes a break after one service in twenty.
    breaks = 0.1 * (np.arange(services.size) % 20 == 0)
    log = served(hours, services + breaks)
    log["done"] -= pd.to_timedelta(breaks, unit="h")
    own = (log.begin - log["in"]).mean() / SECOND
    S_p, fit = 1.3 * own / 3600, fit_facility(log, "in", start="begin", end="done")
    answer = quote(fit, LinearDemand(20, 1, 10), S_p)
    assert "to every wait for that" in " ".join(str(answer).split())
    # The offer must hold where the breaks do happen.
    terms, true = answer.recommended, Traffic(hours, services + breaks)
    rule = {"cutoff": terms.cutoff, "guard": terms.guard, "replications": 50}
    run = replay(true, terms.lambda_s, terms.beta, 7, **rule)
    assert run.primary.mean < S_p and run.secondary.mean <= terms.S_s


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rate", "news"), [(12, "more than the capacity"), (9.3, "traffic is growing")]
)
@pytest.mark.usefixtures("few_replays")
def test_a_facility_that_has_filled_up_is_not_priced_as_it_was(said, rate, news):
    gaps = np.r_[np.full(600, 1 / 3), np.full(600, 1 / rate)]
    hours = (np.diff(poisson(1, 1200, rate=1, mean=0.1)[0], prepend=0) * gaps).cumsum()
    log = durations(hours, np.full(1200, 0.1))
    headline, reasons, _ = said(
        log, "quote log.csv --arrival in --service took --a 20 --b 1 --c 0.1 --S-p 30h"
    )
    assert news in headline and reasons.startswith("- The later half of the log is busier")


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_hours_filled_by_a_backlog_are_an_overload(said):
    log = served(*poisson(1, 2000, rate=11.5, mean=0.1))
    headline, _, _ = said(log, f"{QUOTE} --S-p 100h --hours 2-3")
    assert "more than the capacity" in headline


@pytest.mark.slow
@pytest.mark.parametrize(("rate", "lunch"), [(10, 0), (10, 0.75), (6, 2), (10, 2)])
@pytest.mark.usefixtures("few_replays")
def test_a_daily_break_is_neither_counted_nor_sold(said, rate, lunch):
    times, services = poisson(1, 8000, rate, mean=0.05)
    kept = (abs(times % 24 - 13) < 4) & ~((times % 24 > 12) & (times % 24 < 12 + lunch))
    log = served(times[kept], services[kept])
    fit = fit_facility(log, "in", None, "begin", "done")
    assert fit.lambda_p == approx(rate, rel=0.05) and fit.traffic.lambda_p == approx(rate, rel=0.05)
    assert [each.kind for each in fit.findings] == ["gaps-left-out"]
    opens, closes = fit.traffic.open.T % 24
    assert ((opens < 12.3) & (closes > 12.3)).any() == (not lunch)
    text = said(log, f"{QUOTE} --S-p 20min")[2]
    assert bool(re.search(r"but\s+not\s+from\s+1[12]:", text)) == bool(lunch)


@pytest.mark.parametrize("holds_the_server", ["after", "before"])
def test_no_contract_rests_on_time_that_servers_are_seen_to_lose(holds_the_server):
    """The waits hardly show it now, but they would once the spare time was sold."""
    hours, services = poisson(1, 3000, rate=4, mean=0.08)
    log = served(hours, services, changeover=15 / 3600)
    if holds_the_server == "before":
        log[["begin", "done"]] += 15 * SECOND
    fit, market = fit_facility(log, "in", None, "begin", "done"), LinearDemand(20, 0.1, 0.8)
    answer = quote(fit, market, S_p=2)
    assert answer.verdict == "unexplained" and "15 seconds" in str(answer).partition("\n\n")[0]
    with pytest.raises(ValueError, match=r"contradicts the model.*quote"):
        solve_cautious(fit, market, S_p=2)
    assert "Do not rely" in str(solve(fit.facility, market, S_p=2))


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_jobs_that_take_several_servers_are_the_first_cause_named(said):
    log = served(*poisson(1, 600, rate=12, mean=0.2), 4).assign(nodes=2)
    _, reasons, _ = said(log, f"{QUOTE} --S-p 20min --servers 8")
    assert "number of servers that a job takes" in reasons.split(" - ")[0]


@pytest.mark.slow
def test_a_guarded_offer_quotes_the_wait_that_the_guard_gives():
    hours, services = poisson(1, 600, rate=6, mean=0.1)
    traffic = fit_facility(durations(hours, services), "in", "took").traffic
    # An impatient market goes first, until the guard sends it to the back.
    test = Backtest(traffic, LinearDemand(20, 1, 40), Promise(0.3, None, 24, 24), day=24)
    terms, bare = terms_of(test, ADMIT_ALL_GUARDED), test.contract(ADMIT_ALL_GUARDED)
    waits = [
        replay(
            part, terms.lambda_s, terms.beta, 7, guard=terms.guard, replications=40
        ).secondary.mean
        for part in map(test.parts.get, (*ADMIT_ALL_GUARDED.tests, ADMIT_ALL_GUARDED.quoted))
    ]
    assert terms.S_s == approx(max(waits), rel=0.04) and terms.S_s > 1.1 * bare.S_s


@pytest.mark.slow
@pytest.mark.parametrize("broken", ADMIT_ALL.tests)
@pytest.mark.usefixtures("few_replays")
def test_an_offer_that_fails_any_one_test_is_not_chosen(broken):
    hours, services = poisson(1, 100, rate=1, mean=0.05)
    traffic = fit_facility(durations(hours, services), "in", "took").traffic
    test = Backtest(traffic, LinearDemand(6, 0.04, 0.8), Promise(5, None, 24, 730), day=24)
    real = test.trial

    def trial(kind, part):
        found = real(kind, part)
        return replace(found, kept=False) if (kind, part) == (ADMIT_ALL, broken) else found

    test.trial = trial
    assert real(ADMIT_ALL, broken).kept and judge(test).chosen == CUTOFF


@pytest.mark.parametrize(
    "form",
    [
        lambda t: str(float(f"{t:%H.%M}")),
        lambda t: f"{float(f'{t:%H.%M}'):g}",
        lambda t: f"{float(f'{t:%H.%M}'):g}".replace(".", ","),
        lambda t: f"{t:%H.%M}",
        lambda t: f"{t:%H.%M.%S}",
        lambda t: f"{t:%I.%M %p}",
        lambda t: f"{t:%d.%m.%Y %H.%M}",
        lambda t: f"{t:%Y-%m-%d %H.%M.%S}",
    ],
)
def test_times_typed_with_a_dot(fitted, form):
    hours, services = poisson(1, 150, rate=25, mean=1 / 40)
    log = served(hours + 24 * 14 + 8, services).apply(lambda times: times.dt.floor("min"))
    log.map(form).to_csv("log.csv", sep=";", index=False)
    right, fit = fit_facility(log, "in", None, "begin", "done"), fitted("log.csv", *TIMES.split())
    assert [fit["lambda_p"], fit["mu"]] == approx([right.lambda_p, right.mu])


def test_a_unit_makes_them_numbers_but_draws_a_question_that_decimal_hours_do_not(run, fitted):
    hours = 8 + poisson(1, 150, rate=25)[0]
    for times, asked in [(hours // 1 + hours % 1 * 60 // 1 / 100, True), (hours, False)]:
        pd.DataFrame({"in": times.round(2)}).to_csv("log.csv", index=False)
        fit = fitted("log.csv", "--arrival", "in", "--time-unit", "h")
        assert ("dotted-times" in fit["findings"]) == asked
    assert "unit of 'in' is not known" in run("fit log.csv --arrival in")[2]


@pytest.mark.parametrize("times", [[8.0, 8.1, 8.25, 9.05], np.arange(0, 20, 0.5)])
def test_times_that_could_be_either_are_refused_with_both_readings(run, times):
    pd.DataFrame({"in": times}).to_csv("log.csv", index=False)
    status, _, err = run("fit log.csv --arrival in")
    assert status == 2 and "--time-unit" in err and "8.1 means 08:10" in err


@pytest.mark.parametrize("joint", [" - ", "-", " to "])
def test_slots_typed_with_a_dot(fitted, joint):
    marks = [f"{t:%H.%M}" for t in pd.date_range("11:50", periods=13, freq="5min")]
    slots = [joint.join(pair) for pair in pairwise(marks)]
    pd.DataFrame({"slot": slots, "n": range(12)}).to_csv("log.csv", index=False)
    assert fitted("log.csv", "--arrival", "slot", "--count", "n")["lambda_p"] == approx(66)


def test_colons_separate_columns_only_where_they_are_not_times(run, fitted):
    rows = (f"main.q:node{k}:{k}:{600 * k}:{600 * k}:{600 * k + 90 + k}\n" for k in range(21))
    Path("log.txt").write_text("".join(rows))
    fit = fitted("log.txt", "--arrival", "4", "--start", "5", "--end", "6", "--time-unit", "s")
    assert [fit["lambda_p"], fit["mu"]] == approx([6, 36])
    Path("log.txt").write_text("08:00:10\n08:05:20\n08:07:30\n08:09:40\n")
    status, _, err = run("fit log.txt --arrival 2 --time-unit min")
    assert status == 2 and "no column '2'" in err
