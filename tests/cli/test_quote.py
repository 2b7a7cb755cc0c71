from pathlib import Path
from types import SimpleNamespace

import matplotlib.style
import pandas as pd
import pytest
from logs import poisson, rushes, served
from pytest import approx

from sgpricing import Facility, LinearDemand, fit_demand, fit_facility, quote, replay

COLUMNS = "--arrival in --start begin --end done"
QUOTE = f"quote log.csv {COLUMNS} --a 6 --b 0.04 --c 0.8"


@pytest.fixture
def log(run):
    served(*rushes(1, days=30)).to_csv("log.csv", index=False)


def words(result):
    assert result[0] == 0, result[2]
    assert result[1].isascii() and "nan" not in result[1]
    return " ".join(result[1].split())


@pytest.mark.slow
def test_only_the_tested_offer_is_written_and_the_backtest_is_that_of_replay(log, quoted):
    offer = quoted(f"{QUOTE} --S-p 0.5 -o terms.csv")
    traffic = fit_facility("log.csv", "in", None, "begin", "done").traffic
    row = pd.read_csv("terms.csv").iloc[0]
    assert row.index[0] == "verdict" and row.recommended_price == approx(
        offer["recommended"]["price"]
    )
    assert not {*offer["recommended"], "W_p"} & {*offer, *row.index}

    test = offer["backtest"]
    halves = traffic.between(0, test["split"]), traffic.between(test["split"], 1e9)
    for half, trials in zip(halves, [test["backward"], test], strict=True):
        for trial in trials["replay"], trials["cutoff"]:
            terms = half, trial["lambda_s"], float(trial["beta"]), 999
            run = replay(*terms, cutoff=float(trial["cutoff"]), period=24, replications=200)
            seen = [trial[name] for name in ("primary_wait", "turned_away")]
            assert seen == approx([run.primary.mean, run.turned_away], rel=0.03)
            days = run.periods.query("start < 30 * 24")
            assert trial["periods_over"] == approx((days.W_p > 0.5).mean(), abs=0.04)
    assert test["formula"]["primary_wait"] > 1.0
    assert test["busier"]["load"] > 1.03 * traffic.load and not test["growing"]


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_python_gives_the_commands_answer(log, run):
    fit = fit_facility("log.csv", "in", None, "begin", "done")
    answer = quote(fit, LinearDemand(6, 0.04, 0.8), S_p=0.5)
    assert run(f"{QUOTE} --S-p 0.5")[1] == f"{answer}\n"
    assert answer.verdict.startswith("holds") and f"{answer.recommended.price:.4g}" in str(answer)


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_a_demand_of_ones_own(log):
    fit, linear = fit_facility("log.csv", "in", None, "begin", "done"), LinearDemand(6, 0.04, 0.8)
    answer = quote(fit, SimpleNamespace(price=linear.price), S_p=0.5)
    assert answer.recommended.revenue == approx(
        quote(fit, linear, 0.5).recommended.revenue, rel=0.05
    )
    assert "your own" in str(answer)


OFFERS = Path(__file__).parents[2] / "data/simulated_offers.csv"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"S_p": [1, 2]}, "give S_p as a number"),
        ({"S_p": -1}, "S_p must be"),
        ({"market": LinearDemand([6, 7], 1, 1)}, "give market.a as a number"),
        ({"market": fit_demand(OFFERS, per="day")}, "market is per day, but fit is per hour"),
        ({"market": 6}, "market must be"),
        ({"fit": Facility(1, 2, 1)}, "fit must be a FacilityFit"),
        ({"period": "week"}, "period must be"),
        ({"mu": 3}, "mu and sigma together"),
    ],
)
def test_bad_input_in_python(given, message):
    fit = fit_facility(served(*poisson(1, 20)), "in", None, "begin", "done")
    with pytest.raises((ValueError, TypeError), match=message):
        quote(**{"fit": fit, "market": LinearDemand(6, 1, 1), "S_p": 1} | given)


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_a_percentile_in_minutes_from_flags_with_their_own_units(log, quoted):
    flags = "--a 6/h --highest-price 100 --discount 6/h --per minute --S-p 2h --percentile 0.95"
    offer = quoted(f"quote log.csv {COLUMNS} {flags} --period 1week --secondary-service 600s")
    assert [offer[name] for name in ("a", "b", "c", "S_p")] == approx([0.1, 1e-3, 1e-4, 120])
    assert offer["backtest"]["period"] == 10080
    assert 60 < offer["backtest"]["replay"]["primary_wait"] < 120


def test_a_short_log_with_assumed_services_and_no_promise(run):
    served(*poisson(1, 20)).to_csv("log.csv", index=False)
    flags = "--mu 10 --sigma 0 --a 6 --b 0.04 --c 0.8 --S-p inf --report offer.html"
    text = words(run(f"quote log.csv --arrival in {flags}"))
    assert text.startswith("Make no offer yet: the log is too short") and "price" not in text
    assert "assumed" in text and "took 6 minutes" in text


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (QUOTE, "give --S-p"),
        (f"quote log.csv {COLUMNS} --S-p 1 --a 1", "or also --highest-price (or --b), --discount"),
        (f"quote log.csv {COLUMNS} --S-p 1", "For example, --a 6/h --highest-price 150"),
        (f"{QUOTE} --S-p 1 --highest-price 9", "not both of a pair"),
        (f"{QUOTE} --S-p 3furlongs", "S_p must be a length of time"),
        (f"{QUOTE} --S-p 1,500s", "could mean 1.500 or 1500"),
        (f"{QUOTE} --S-p 3/h", "S_p must be a length of time"),
        (f"{QUOTE} --S-p 1 --skip-gaps soon", "skip_gaps must be a number"),
        ("solve --lambda-p 8 --S-p 12min", "no unit of time chosen"),
        (f"{QUOTE} --S-p 1 --offers x.csv", "not both"),
        (f"{QUOTE} --S-p 1 --lambda-p 3", "unrecognized arguments: --lambda-p"),
        (f"{QUOTE} --S-p 1 --mu 3 --sigma 1", "the log has service times"),
        (f"{QUOTE} --S-p 1 --report offer.pdf", "must end in .html"),
        (f"{QUOTE} --S-p 1 -o log.csv", "one of the inputs"),
        (f"{QUOTE} --S-p 1 --period 1e-9", "a longer one"),
        (f"{QUOTE} --S-p 1 --percentile 95", "such as 0.95"),
        ("quote log.csv --arrival in --S-p 1 --a 1 --b 1 --c 1", "--mu and --sigma"),
        (f"quote log.csv {COLUMNS} --S-p 1 --offers log.csv", "--offers: "),
    ],
)
def test_bad_input(log, run, command, message):
    status, out, err = run(command)
    assert (status, out) == (2, "") and message in err


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_hours_in_which_no_primary_customer_comes_can_be_sold(run, quoted):
    times, services = poisson(1, 1500)
    by_day = (times % 24 > 9) & (times % 24 < 17)
    served(times[by_day], services[by_day]).to_csv("log.csv", index=False)
    offer = quoted(f"{QUOTE} --S-p 0.4 --hours 20-23")
    assert offer["lambda_p"] == 0 and offer["recommended"]["lambda_s"] > 2
    primary_wait = offer["backtest"]["whole"]["replay"]["primary_wait"]
    assert primary_wait == approx(offer["waits"]["observed"], rel=0.01)


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_those_left_out_are_in_the_report_whatever_the_users_style(run):
    log = served(*poisson(1, 100)).assign(outcome=["served"] * 3 * 25 + ["hung up"] * 25)
    log.loc[75:, ["begin", "done"]] = pd.NaT
    log.to_csv("log.csv", index=False)
    with matplotlib.rc_context(matplotlib.style.library["dark_background"]):
        text = words(run(f"{QUOTE} --S-p 0.01 --where outcome=served --report dark.html"))
    assert (
        "Check first - Did these servers also serve the 25%" in text
        and "more would hang up" in text
    )
    run(f"{QUOTE} --S-p 0.01 --where outcome=served --report plain.html")
    assert "more would hang up" in (report := Path("plain.html").read_text("utf-8"))
    assert Path("dark.html").read_text("utf-8") == report


def test_times_and_opening_hours_follow_a_change_of_the_clocks(run):
    times, services = poisson(1, 2000)
    log = served(times, services)[(times % 24 > 9) & (times % 24 < 17)] + pd.Timedelta(days=77)
    log.to_csv("log.csv", index=False)
    text = words(run(f"{QUOTE} --S-p 0.01 --timezone Europe/Paris"))
    assert f"to {log['in'].max():%Y-%m-%d %H:%M}," in text and "from 09:00 to 17:00" in text
