import json
from pathlib import Path

import matplotlib.style
import pandas as pd
import pytest
from logs import poisson, rushes, served
from pytest import approx

from sgpricing import LinearDemand, fit_demand, fit_facility, replay, solve

OFFERS = Path(__file__).parents[2] / "data/simulated_offers.csv"
COLUMNS = "--arrival in --start begin --end done"
QUOTE = f"quote log.csv {COLUMNS} --a 6 --b 0.04 --c 0.8"


@pytest.fixture
def log(run):
    served(*rushes(1, days=30)).to_csv("log.csv", index=False)


@pytest.fixture
def quoted(run):
    def ran(command):
        status, out, err = run(f"{command} --json")
        assert status == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return ran


def words(result):
    assert result[0] == 0, result[2]
    assert result[1].isascii() and "nan" not in result[1]
    return " ".join(result[1].split())


def test_the_offer_is_that_of_solve_and_the_backtest_that_of_replay(log, quoted):
    offer = quoted(f"{QUOTE} --S-p 0.5 -o terms.csv")
    traffic, market = (
        fit_facility("log.csv", "in", None, "begin", "done").traffic,
        LinearDemand(6, 0.04, 0.8),
    )
    assert offer["price"] == solve(traffic, market, 0.5).price
    assert pd.read_csv("terms.csv").price[0] == approx(offer["price"])
    one_case = "solve --lambda-p 8 --mu 10 --sigma 0.1 --a 100 --b 0.2 --c 0.1 --S-p 6"
    assert set(quoted(one_case)) < set(offer)
    assert offer["guard"] == {"S": 0.475, "period": 24}

    test = offer["backtest"]
    early = solve(traffic.between(0, test["split"]), market, 0.5)
    late = traffic.between(test["split"], 1e9)
    run = replay(late, early.lambda_s, early.beta, 999, period=24, replications=200)
    assert test["replay"]["price"] == early.price
    assert test["replay"]["primary_wait"] == approx(run.primary.mean, rel=0.03)
    days = run.periods.query("start < 30 * 24")
    assert test["replay"]["periods_over"] == approx((days.W_p > 0.5).mean(), abs=0.04)
    assert test["formula"]["primary_wait"] > 1.0
    assert test["guarded"]["periods_over"] < test["replay"]["periods_over"]
    assert 0 < test["guarded"]["revenue"] < test["replay"]["revenue"]


def test_sentences_with_units(log, run):
    text = words(run(f"quote log.csv {COLUMNS} --offers {OFFERS} --S-p 0.5"))
    for phrase in ("price of", "promise of 30 minutes", "an hour", "beta", "head start"):
        assert phrase in text
    assert f"a = {fit_demand(OFFERS).demand.a:.4g}" in text
    assert "The formula's offer broke the promise" in text and "Warning" not in text


def test_a_percentile_in_minutes(log, quoted):
    flags = "--a 0.1 --b 0.001 --c 0.0001 --per minute --S-p 120 --percentile 0.95 --period 10080"
    offer = quoted(f"quote log.csv {COLUMNS} {flags} --secondary-service 10")
    assert offer["W_p"] < 60 and offer["guard"]["S"] == approx(0.95 * offer["W_p"], rel=0.05)
    assert offer["backtest"]["replay"]["primary_wait"] == approx(120, rel=0.4)


def test_waits_that_the_replay_cannot_explain_come_first(run):
    served(*rushes(1, days=10), changeover=0.02).to_csv("log.csv", index=False)
    assert words(run(f"{QUOTE} --S-p 0.1")).startswith("Warning - The replay does not explain")


def test_nothing_to_sell(log, run, quoted):
    assert "already break the promise" in words(run(f"{QUOTE} --S-p 0.05 --report offer.html"))
    offer = quoted(f"{QUOTE} --S-p 0.05")
    assert (offer["revenue"], offer["price"], offer["guard"]) == (0, None, None)


def test_a_short_log_with_assumed_services_and_no_promise(run):
    served(*poisson(1, 20)).to_csv("log.csv", index=False)
    flags = "--mu 10 --sigma 0 --a 6 --b 0.04 --c 0.8 --S-p inf --report offer.html"
    text = words(run(f"quote log.csv --arrival in {flags}"))
    assert "too short to test" in text and "assumed" in text and "took 6 minutes" in text


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (QUOTE, "give --S-p"),
        (f"quote log.csv {COLUMNS} --S-p 1 --a 1", "--offers FILE, or also --b, --c"),
        (f"{QUOTE} --S-p 1 --offers x.csv", "not both"),
        (f"{QUOTE} --S-p 1 --lambda-p 3", "leave out --lambda-p"),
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


def test_hours_in_which_no_primary_customer_comes_can_be_sold(run, quoted):
    times, services = poisson(1, 1500)
    by_day = (times % 24 > 9) & (times % 24 < 17)
    served(times[by_day], services[by_day]).to_csv("log.csv", index=False)
    offer = quoted(f"{QUOTE} --S-p 0.4 --hours 20-23")
    assert offer["lambda_p"] == 0 and offer["lambda_s"] > 2
    assert offer["W_p"] == approx(offer["waits"]["observed"], rel=0.01)


def test_those_left_out_come_before_the_offer_and_are_in_the_report(run):
    log = served(*poisson(1, 100)).assign(outcome=["served"] * 3 * 25 + ["hung up"] * 25)
    log.to_csv("log.csv", index=False)
    with matplotlib.rc_context(matplotlib.style.library["dark_background"]):
        text = words(run(f"{QUOTE} --S-p 0.01 --where outcome=served --report dark.html"))
    assert text.startswith("Check first - Did the 25% of rows") and "more would hang up" in text
    run(f"{QUOTE} --S-p 0.01 --where outcome=served --report plain.html")
    assert "more would hang up" in (report := Path("plain.html").read_text("utf-8"))
    assert Path("dark.html").read_text("utf-8") == report


def test_times_and_opening_hours_follow_a_change_of_the_clocks(run):
    times, services = poisson(1, 2000)
    log = served(times, services)[(times % 24 > 9) & (times % 24 < 17)] + pd.Timedelta(days=77)
    log.to_csv("log.csv", index=False)
    text = words(run(f"{QUOTE} --S-p 0.01 --timezone Europe/Paris"))
    assert f"to {log['in'].max():%Y-%m-%d %H:%M}," in text and "from 09:00 to 17:00" in text
