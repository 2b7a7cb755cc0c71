"""What `quote` recommends, on logs that are made to deserve each verdict."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from logs import poisson, rushes, served
from pytest import approx

from sgpricing import Guard, LinearDemand, fit_facility, replay, solve

QUOTE = "quote log.csv --arrival in --start begin --end done --a 6 --b 0.04 --c 0.8"
MARKET = LinearDemand(6, 0.04, 0.8)


def changing(first, second):
    """A log whose two halves have these rates."""
    gaps = np.r_[np.full(1500, 1 / first), np.full(1500, 1 / second)]
    arrivals, services = poisson(1, rate=1, mean=0.1)
    served((np.diff(arrivals, prepend=0) * gaps).cumsum(), services).to_csv("log.csv", index=False)


def as_promised(offer):
    """Replay the recommended terms, as JSON gave them, on the whole log."""
    terms, traffic = (
        offer["recommended"],
        fit_facility("log.csv", "in", None, "begin", "done").traffic,
    )
    rule = {"cutoff": float(terms["cutoff"]), "guard": terms["guard"] and Guard(**terms["guard"])}
    run = replay(traffic, terms["lambda_s"], float(terms["beta"]), 5, replications=60, **rule)
    assert run.primary.mean < 1.03 * offer["S_p"] and run.secondary.mean < 1.04 * terms["S_s"]
    assert terms["price"] == approx(MARKET.price(terms["lambda_s"], terms["S_s"]))
    sold = run.secondary.count / 60 / np.diff(traffic.open).sum()
    assert terms["revenue"] == approx(terms["price"] * sold, rel=0.03)


@pytest.mark.slow
def test_the_terms_keep_the_promise_on_a_busy_half_that_has_passed(run, quoted):
    changing(6, 3)
    offer = quoted(f"{QUOTE} --S-p 15min -o terms.csv")
    test, terms = offer["backtest"], offer["recommended"]
    assert next(iter(offer.items())) == ("verdict", "holds") and not test["growing"]
    traffic = fit_facility("log.csv", "in", None, "begin", "done").traffic
    earlier = traffic.between(0, test["split"])

    def wait(terms, **rule):
        run = replay(earlier, terms["lambda_s"], float(terms["beta"]), 5, replications=60, **rule)
        return run.primary.mean

    on_the_whole_log = vars(solve(traffic, MARKET, 0.25))
    assert wait(terms, cutoff=float(terms["cutoff"])) < 0.25 < 0.3 < wait(on_the_whole_log)
    as_promised(offer)
    row = pd.read_csv("terms.csv").iloc[0]
    assert (row.verdict, row.recommended_cutoff) == ("holds", float(terms["cutoff"]))


@pytest.mark.slow
def test_a_guard_is_taken_where_a_plain_offer_would_have_to_sell_far_less(run, quoted):
    served(*poisson(1, 300, mean=0.1)).to_csv("log.csv", index=False)
    offer = quoted(f"{QUOTE} --S-p 10min --period 1week")
    terms, tests = offer["recommended"], offer["backtest"]["whole"]
    assert offer["verdict"] == "holds-with-guard" and terms["guard"]["period"] == 168
    assert all(tests[kind]["revenue"] < 0.8 * terms["revenue"] for kind in ("replay", "cutoff"))
    as_promised(offer)


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_with_a_slack_promise_the_offer_that_earns_most_is_chosen(run, quoted):
    served(*poisson(1, 600, rate=1, mean=0.05)).to_csv("log.csv", index=False)
    offer = quoted(f"{QUOTE} --S-p 5h")
    assert offer["backtest"]["cutoff"]["kept"] and offer["recommended"]["cutoff"] == "Infinity"
    traffic = fit_facility("log.csv", "in", None, "begin", "done").traffic
    assert offer["recommended"]["revenue"] == approx(solve(traffic, MARKET, 5).revenue, rel=0.01)


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_a_failure_says_why_and_its_advice_works(run, quoted):
    changing(6.5, 3)
    status, text, _ = run(f"{QUOTE} --S-p 5min --report offer.html")
    text = " ".join(text.split())
    assert status == 0 and text.startswith("Make no offer: none kept the promise")
    assert re.search(r"Even with nothing sold, .* in the earlier half", text)
    assert "price of" not in text and "<dl>" not in Path("offer.html").read_text("utf-8")
    looser = re.search(r"With a promise of ([\d.]+) minutes", text)[1]
    assert quoted(f"{QUOTE} --S-p {looser}min")["verdict"].startswith("holds")


@pytest.mark.parametrize(
    ("log", "verdict"),
    [
        (served(*rushes(1, days=5), changeover=0.02), "unexplained"),
        (served(*poisson(1, 30)), "untested"),
        (served(*poisson(1, 300, mean=0.16)), "fails"),
    ],
)
@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_no_offer_is_recommended_without_a_test_passed(run, quoted, log, verdict):
    log.to_csv("log.csv", index=False)
    offer = quoted(f"{QUOTE} --S-p 0.5")
    assert (offer["verdict"], offer["recommended"]) == (verdict, None)


@pytest.mark.usefixtures("few_replays")
def test_unexplained_waits_come_first_and_no_price_is_given(run):
    served(*rushes(1, days=5), changeover=0.02).to_csv("log.csv", index=False)
    text = run(f"{QUOTE} --S-p 2h --report offer.html")[1]
    assert text.startswith("Make no offer yet: the waits") and "changeovers" in text
    assert "price of" not in text


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_revenue_for_a_week_counts_nights_and_weekends_as_shut(run):
    times, services = poisson(1, 2500, rate=4)
    working = (times % 24 > 9) & (times % 24 < 17) & (times // 24 % 7 < 5)
    served(times[working], services[working]).to_csv("log.csv", index=False)
    text = " ".join(run(f"{QUOTE} --S-p 1h")[1].split())
    figures = re.search(r"about ([\d,]+) a week.* revenue is ([\d.]+) an hour", text).groups()
    assert float(figures[0].replace(",", "")) == approx(40 * float(figures[1]), rel=0.015)


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_no_wait_is_absurdly_small(run):
    served(*poisson(1, 200), servers=120).to_csv("log.csv", index=False)
    for flags in ("", "--json"):
        status, text, _ = run(f"{QUOTE} --S-p 1min --servers 120 {flags}")
        assert status == 0 and not re.search(r"\de-\d\d", text)
    text = run("solve --lambda-p 6 --mu 8 --sigma 0.1 --a 6 --b 1 --c 1 --S-p 1 --servers 120")[1]
    assert re.search(r"S_s +0 ", text)


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_a_half_on_which_the_price_would_have_no_limit_is_no_error(run, quoted):
    changing(7, 1.5)  # in the quiet half most do not wait, for which this market pays anything
    market = f"--offers {Path(__file__).parents[2]}/data/simulated_offers.csv --form cobb-douglas"
    offer = quoted(f"{QUOTE.partition(' --a ')[0]} {market} --S-p 1h --percentile 0.8")
    tests = offer["backtest"]
    assert tests["replay"]["price"] == tests["backward"]["replay"]["price"] > 0
