"""What a finding must say, and when it must keep quiet."""

import numpy as np
import pandas as pd
import pytest
from logs import GAPS, RIGHT, SERVICES, kinds, poisson, served, twelve
from pytest import approx

from sgpricing import fit_facility

TIMES = {"arrival": "in", "start": "begin", "end": "done"}


def said(fit):
    return " ".join(map(str, fit.findings))


def test_one_overlap_in_43_is_not_a_second_server():
    log = served(*poisson(0, 43))
    k = int((log.begin > log["in"]).idxmax())
    log.loc[k, "begin"] = log["in"][k]
    fit = fit_facility(log, **TIMES)
    assert "stray-overlap" in kinds(fit) and "--servers" not in said(fit)
    assert f"row {k} " in said(fit)


def test_a_handover_of_seconds_is_no_overlap():
    log = served(*poisson(0))
    assert kinds(fit_facility(log.assign(done=log.done + pd.Timedelta("2s")), **TIMES)) == set()


@pytest.mark.parametrize("seed", range(5))
def test_a_lull_is_not_a_closure(seed):
    rng = np.random.default_rng(seed)
    seconds = rng.exponential(np.where(rng.random(9000) < 0.01, 30, 0.1)).cumsum()
    fit = fit_facility(pd.DataFrame({"t (s)": seconds}), "t")
    assert "bursty" in kinds(fit) and "--skip-gaps" not in said(fit)
    assert fit.lambda_p == approx(3600 * 8999 / np.ptp(seconds))
    seconds[4000:] += 8 * 3600  # but a closure among the lulls is still one
    skipped = fit_facility(pd.DataFrame({"t (s)": seconds}), "t")
    assert skipped.lambda_p == approx(fit.lambda_p, rel=0.02)


def test_mild_burstiness_predicts_no_broken_promise():
    hours = np.random.default_rng(0).gamma(1 / 1.12**2, 1, 20_000).cumsum()
    fit = fit_facility(pd.DataFrame({"t (h)": hours}), "t")
    assert "roughly 1.1 times" in said(fit) and "break" not in said(fit)


@pytest.mark.parametrize(("row", "shift"), [(4, "1h"), (7, "-1h"), (11, "365D"), (0, "-1D")])
def test_a_mistyped_arrival_is_named(row, shift):
    log = pd.DataFrame(twelve(), columns=["in", "begin", "done"])
    log.loc[row, "in"] += pd.Timedelta(shift)
    assert f"arrival in row {row} " in said(fit_facility(log, "in"))


def test_a_mistyped_service_in_a_short_log_is_named():
    log = pd.DataFrame({"t (min)": np.cumsum(GAPS), "s (s)": SERVICES})
    log.loc[4, "s (s)"] += 3600
    assert "service in row 4," in said(fit_facility(log, "t", "s"))


def test_an_honest_log_with_many_columns_raises_no_alarm():
    for seed in range(30):
        rng, (hours, services) = np.random.default_rng(seed), poisson(seed, 400, mean=0.04)
        log = pd.DataFrame(
            {
                "t (h)": hours,
                "s (min)": (60 * services).round(),  # some are 0 by rounding alone
                "Agent ID": rng.integers(100, 130, 400),
                "Customer no": rng.integers(0, 250, 400),
                "Day": hours // 24,
                "Items": rng.poisson(3, 400),
            }
        )
        for each in (log, log.sample(frac=1, random_state=seed)):
            assert kinds(fit_facility(each, "t", "s")) <= {"rushes"}, seed


def test_days_laid_on_top_of_each_other():
    times = [f"{arrival:%H:%M}" for _ in range(3) for arrival, *_ in twelve()]
    assert "start over 2 times" in said(fit_facility(pd.DataFrame({"in": times}), "in"))


def test_a_form_of_its_own_is_not_skipped_in_silence():
    hours, services = poisson(0, 300)
    cells = [f"{s:.4f}" if s < 0.2 else f"{s:.2f} Stunden" for s in services]
    log = pd.DataFrame({"t (h)": hours, "s (h)": cells})
    with pytest.raises(ValueError, match="fault is the column's") as refusal:
        fit_facility(log, "t", "s")
    assert "skip" not in str(refusal.value)
    message = said(fit_facility(log, "t", "s", skip_bad_rows=True))
    assert f"Dropped from mu and sigma: {(services >= 0.2).sum()} of 300" in message
    assert "Do not trust this fit" in message
    with pytest.raises(ValueError, match="--skip-bad-rows"):
        fit_facility(log.replace(r".* Stunden", "NULL", regex=True), "t", "s")


def test_counts_with_lanes_nights_and_a_peak():
    stamps = pd.date_range("2025-03-01", periods=30 * 96, freq="15min")
    stamps = stamps[(stamps.hour >= 6) & (stamps.hour < 18)].repeat(2)
    counts = np.random.default_rng(0).poisson(np.where(stamps.hour == 16, 10, 5))
    log = pd.DataFrame({"from": stamps, "n": counts})
    assert "counts" in kinds(fit_facility(log, "from"))
    fit = fit_facility(log, "from", count="n")
    assert {"gaps-left-out", "time-of-day"} <= kinds(fit) and "--hours 16-17" in said(fit)
    for options in ({}, {"hours": (6, 18)}):
        assert fit_facility(log, "from", count="n", **options).lambda_p == approx(
            counts.sum() / 360
        )
    assert fit_facility(log, "from", count="n", hours=(16, 17)).lambda_p == approx(80, rel=0.05)


def test_an_event_log_with_each_time_on_its_own_row():
    rows = [
        {"case": f"C{k}", "at": moment, **given}
        for k, (arrival, start, end) in enumerate(twelve())
        for moment, given in [(end, {"done": end}), (arrival, {}), (start, {"begin": start})]
    ]
    with pytest.raises(ValueError, match="give --id case"):
        fit_facility(pd.DataFrame(rows), "at", start="begin", end="done")
    fit = fit_facility(pd.DataFrame(rows), "at", start="begin", end="done", id="case")
    assert fit.estimates == approx(RIGHT, rel=1e-5)
    assert fit.waits["observed"] == approx(fit.waits["replayed"])


def test_gaps_add_up_before_rows_are_left_out():
    log = pd.DataFrame({"gap (min)": ["", *GAPS[1:]], "kind": ["A", "B"] * 6})
    assert fit_facility(log, "gap", gaps=True, where="kind=a").lambda_p == approx(6)


@pytest.mark.parametrize(
    ("where", "count"),
    [
        ("Paid (1=yes)=1", 8),
        (["lane = North", "lane=south"], 8),
        (["lane!=north", "Paid!=0"], 4),
        ("lane!=", 8),
    ],
)
def test_conditions(where, count):
    log = pd.DataFrame({"t (min)": np.cumsum(GAPS), "Paid (1=yes)": [1.0, 1.0, 0.0] * 4})
    log["lane"] = ["North", "South", None] * 4
    fit = fit_facility(log, "t", where=where)
    assert fit.count == count
    assert "rows left out for their" in fit.notes[0] and ": 4 '" in fit.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"arrival": "t", "where": "s=9"}, r"no row has s \(s\) = '9'; it has '200'"),
        ({"arrival": "t", "where": "s"}, "where must be like"),
        ({}, "give arrival, or service"),
        ({"service": "s", "gaps": True}, "give arrival too"),
        ({"service": "s", "since": 5}, "give arrival too"),
        ({"arrival": "t", "count": "s", "service": "s"}, "a row is an interval"),
        ({"arrival": "t", "service": "s", "start": "t", "wait": "s"}, "either wait or start"),
    ],
)
def test_options_that_cannot_be_followed(options, message):
    with pytest.raises(ValueError, match=message):
        fit_facility(pd.DataFrame({"t (min)": np.cumsum(GAPS), "s (s)": SERVICES}), **options)


def test_durations_rounded_to_the_second_are_neither_overlaps_nor_departures():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        log = served(poisson(seed)[0], rng.exponential(0.125, 3000))
        lengths = {"wait": log.begin - log["in"], "took": log.done - log.begin}
        log = pd.DataFrame(
            {name: t.dt.round("s") for name, t in {"in": log["in"], **lengths}.items()}
        )
        assert kinds(fit_facility(log, "in", "took", wait="wait")) <= {"rushes"}, seed


def test_bursts_do_not_follow_the_clock():
    rng = np.random.default_rng(0)
    hours = rng.exponential(np.where(rng.random(9000) < 0.02, 3, 0.02)).cumsum()
    assert "time-of-day" not in kinds(fit_facility(served(hours, 0 * hours), "in"))


def test_counts_that_leave_out_their_empty_intervals_or_run_on():
    counts = np.random.default_rng(0).poisson(0.5, 2000)
    log = pd.DataFrame({"t": pd.date_range("2025-03-01", periods=2000, freq="15min"), "n": counts})
    fit = fit_facility(log[counts > 0], "t", count="n")
    assert (fit.lambda_p, kinds(fit)) == (approx(2, rel=0.07), {"no-service"})
    assert "running-total" in kinds(fit_facility(log.assign(n=counts.cumsum()), "t", count="n"))
    lanes = pd.DataFrame({"t": log.t, "Lane": np.arange(2000) % 2 + 1, "Cars": counts})
    assert "--count Cars" in said(fit_facility(lanes, "t"))


def test_a_clock_without_am_and_pm():
    stamps = served(*poisson(0))["in"]
    stamps = stamps[stamps.dt.hour.between(8, 16)]
    log = pd.DataFrame({"in": stamps.dt.strftime("%Y-%m-%d %I:%M:%S")})
    assert kinds(fit_facility(log, "in")) >= {"twelve-hour", "no-service"}


def test_rows_that_id_may_merge_wrongly():
    log = served(*poisson(0)).assign(took=pd.Timedelta("3min"))
    daily = log.assign(ticket=log.groupby(log["in"].dt.date).cumcount())
    assert "reused-ids" in kinds(fit_facility(daily, "in", id="ticket"))
    legs = log.assign(call=np.arange(3000) // 2)
    assert "service-in-parts" in kinds(fit_facility(legs, "in", "took", id="call"))
