"""What must be true of any answer from `quote`, on random logs, promises and markets."""

import contextlib
import io
import json
import re
from dataclasses import dataclass
from functools import cache
from html import unescape
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from other_simulators import offer_on_a_log
from pytest import approx
from random_cases import Case, random_case

from sgpricing import Guard, fit_facility, replay
from sgpricing.cli._main import main
from sgpricing.records.quoting import _quote

pytestmark = pytest.mark.slow
COLUMNS = ["--arrival", "in", "--start", "begin", "--end", "done"]
HOURS_IN = {
    "milliseconds": 1 / 3.6e6,
    "seconds": 1 / 3600,
    "minutes": 1 / 60,
    "hours": 1,
    "days": 24,
}
TIME = rf"([\d.,]+) ({'|'.join(HOURS_IN)})"
LABELS = {"Nothing sold": "alone", "Textbook formula": "formula", "Admit all": "replay"}
LABELS |= {
    "Admit all, guarded": "guarded",
    "Cut-off": "cutoff",
    "Cut-off, guarded": "cutoff_guarded",
}


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(list(map(str, arguments))) == 0
    return output.getvalue()


def number(text):
    return float(text.replace(",", "").rstrip("."))


def hours(found):
    return number(found[1]) * HOURS_IN[found[2]]


@dataclass
class Answer:
    case: Case
    command: list
    lines: str
    json: dict
    report: str
    row: pd.Series

    @property
    def text(self):
        return " ".join(self.lines.split())

    @property
    def table(self):
        """The cells of each row of the report's table of tests, by its label."""
        table = "".join(re.findall(r'class="wide".*?</table>', self.report))
        rows = re.findall(r'<th scope="row">(.*?)</th>(.*?)</tr>', table)
        return {label: re.findall("<td>(.*?)</td>", cells) for label, cells in rows}

    def trials(self, key):
        test = self.json["backtest"]
        return [test["backward"][key], test[key], test["whole"][key]]


@pytest.fixture(scope="module", params=range(10))
def answer(request, tmp_path_factory):
    case, folder = random_case(request.param), tmp_path_factory.mktemp("quote")
    case.log.to_csv(folder / "log.csv", index=False)
    command = ["quote", folder / "log.csv", *COLUMNS, "--servers", case.servers]
    command += ["--a", case.demand.a, "--b", case.demand.b, "--c", case.demand.c]
    if case.percentile:
        command += ["--percentile", case.percentile]
    # Both runs share the work, which is seeded and takes seconds.
    quote, arguments = _quote.quote, []
    offer = cache(lambda: quote(*arguments[0], **arguments[1]))
    with patch.object(_quote, "quote", lambda *a, **k: arguments.extend([a, k]) or offer()):
        files = "--report", folder / "offer.html", "--output", folder / "terms.csv"
        lines = printed(*command, "--S-p", case.S_p, *files)
        found = json.loads(printed(*command, "--S-p", case.S_p, "--json"))
    report = (folder / "offer.html").read_text("utf-8")
    return Answer(case, command, lines, found, report, pd.read_csv(folder / "terms.csv").iloc[0])


def test_what_is_recommended_can_be_done(answer):
    case, terms = answer.case, answer.json["recommended"]
    if case.spare_hours <= 0:
        assert terms is None and "need more than the capacity" in answer.lines.splitlines()[0]
    if not terms:
        return
    traffic = fit_facility(case.log, "in", None, "begin", "done", servers=case.servers).traffic
    open_time = np.diff(traffic.open).sum()
    if terms["guard"]:
        rule = {"cutoff": float(terms["cutoff"]), "guard": Guard(**terms["guard"])}
        rates = terms["lambda_s"], float(terms["beta"])
        runs = [replay(traffic, *rates, seed, **rule, record=True) for seed in range(1, 601)]
        by_kind = dict(tuple(pd.concat(run.to_frame() for run in runs).groupby("kind")))
        primary, secondary = by_kind["primary"].wait, by_kind["secondary"].wait
        work, admitted = by_kind["secondary"].service.sum() / 600, secondary.size / 600
    else:
        primary, secondary, work, admitted = offer_on_a_log(
            case.arrivals, case.services, traffic.open, case.servers, terms, seeds=150
        )
    assert work < 1.02 * case.spare_hours
    assert case.measure(primary) < 1.08 * case.S_p
    assert case.measure(secondary) < 1.05 * terms["S_s"] + 1e-3
    assert terms["price"] == approx(case.demand.price(terms["lambda_s"], terms["S_s"]))
    assert terms["revenue"] == approx(terms["price"] * admitted / open_time, rel=0.06)
    assert terms["revenue"] * open_time <= case.most_revenue() * np.diff(case.watched).sum()


def test_the_halves_account_for_the_whole_log(answer):
    case, (earlier, later, whole) = answer.case, answer.trials("alone")
    waits = (case.log.begin - case.log["in"]).dt.total_seconds() / 3600
    before = case.arrivals < answer.json["backtest"]["split"] - 1e-9
    expected = [case.measure(each) for each in (waits[before], waits[~before], waits)]
    seen = [trial["primary_wait"] for trial in (earlier, later, whole)]
    assert seen == approx(expected, rel=0.1 if case.percentile else 0.02, abs=1e-6)


def test_fit_and_quote_agree_and_unwatched_time_is_not_sold(answer):
    case, log = answer.case, answer.command[1]
    flags = "--servers", case.servers, "--skip-gaps", "--json"
    fit = json.loads(printed("fit", log, *COLUMNS, *flags))
    assert answer.json["lambda_p"] == approx(fit["lambda_p"], rel=0.01)
    load = number(re.search(r"with a load of (\d+)%", answer.text)[1]) / 100
    assert load == approx(fit["lambda_p"] / fit["mu"] / case.servers, abs=0.01)
    traffic = fit_facility(log, "in", None, "begin", "done", servers=case.servers).traffic
    for start, end in traffic.open:
        assert any(a - 1e-6 <= start and end <= b + 1e-6 for a, b in case.watched)


def test_the_headline_the_table_and_the_json_agree(answer):
    headline, table, terms = answer.lines.splitlines()[0], answer.table, answer.json["recommended"]
    assert f"<h1>{headline}</h1>" in unescape(answer.report)
    assert headline.startswith("Make this offer") == bool(terms)
    assert answer.json["verdict"].startswith("holds") == bool(terms)
    assert answer.row.verdict == answer.json["verdict"]
    passed = {}
    for label, (*waits, kept, quote, revenue) in table.items():
        assert " ".join(filter(None, [label, *waits, kept, quote, revenue])) in answer.text
        key = LABELS[label.removesuffix(" (chosen)")]
        unit = HOURS_IN[re.search(r", in (\w+), and the revenue", answer.text)[1]]
        for wait, trial in zip(waits[:3], answer.trials(key), strict=True):
            assert number(wait) == approx(trial["primary_wait"] / unit, rel=0.006, abs=6e-4)
        if kept == "yes":
            assert max(map(number, filter(None, waits))) * unit <= 1.006 * answer.case.S_p
        if kept == "yes" and key != "alone":
            assert "none kept" not in headline
            passed[label] = key, revenue
        if label.endswith("(chosen)"):
            assert number(quote) == approx(terms["S_s"] / unit, rel=0.006, abs=6e-4)
    chosen = [label for label in table if label.endswith("(chosen)")]
    assert len(chosen) == bool(terms) and set(chosen) <= set(passed)
    if terms:
        key, revenue = passed[chosen[0]]
        assert ("guarded" in key, "cutoff" in key) == (
            bool(terms["guard"]),
            terms["cutoff"] != "Infinity",
        )
        for rival, earns in passed.values():
            if earns and "guarded" not in rival:
                assert number(earns) <= (0.81 if terms["guard"] else 1) * number(revenue)
        for trial in answer.trials(key):
            assert all(trial[name] == terms[name] for name in ("price", "lambda_s", "beta"))
            assert (trial["secondary_wait"] or 0) <= terms["S_s"]


def test_each_printed_term_is_the_recommended_offers(answer):
    terms, text = answer.json["recommended"], answer.text
    if not terms:
        assert "Charge each" not in text and "<dl>" not in answer.report
        assert np.isnan(answer.row.recommended_price)
        return
    price = re.search(r"a price of ([\d.,]+), and", text)[1]
    quote = re.search(rf"and quote an? (?:average )?wait of (?:at most )?{TIME}", text)
    total, *watched = re.search(rf"about ([\d.,]+) in {TIME}, before", text).groups()
    watched = hours([None, *watched])
    assert number(total) == approx(terms["revenue"] * watched, rel=0.012)
    assert watched <= 1.006 * np.diff(answer.case.watched).sum()
    assert number(price) == approx(terms["price"], rel=6e-4) == answer.row.recommended_price
    assert hours(quote) == approx(terms["S_s"], rel=0.006)
    shown_quote = f"{quote[1]} {quote[2]}" if terms["S_s"] else "none"
    assert re.findall("<dd>(.*?)</dd>", answer.report) == [price, shown_quote, total]
    assert total == next(cells[-1] for label, cells in answer.table.items() if "chosen" in label)
    assert number(re.search(r"Expect ([\d.,]+) new", text)[1]) == approx(terms["lambda_s"], 0.006)
    assert number(re.search(r"revenue is ([\d.,]+)", text)[1]) == approx(terms["revenue"], 0.006)

    cutoff = re.search(r"away if (anyone|\d+)", text)
    assert (cutoff[1].replace("anyone", "1") if cutoff else "inf") == f"{float(terms['cutoff']):g}"
    if weight := re.search(r"wait ([\d.,]+) times", text):
        assert number(weight[1]) == approx(terms["beta"], rel=0.006)
    else:
        first = {0: "existing", "Infinity": "new"}[terms["beta"]]
        assert f"Always serve {first} customers first" in text
    allowance = re.search(rf"take off {TIME}", text)
    assert (allowance and hours(allowance)) == (
        terms["guard"] and approx(terms["guard"]["S"], 0.006)
    )


def test_a_looser_promise_passes_when_it_is_pasted_in(answer):
    looser = re.search(rf"With a promise of ({TIME})", answer.text)
    assert not (looser and answer.json["recommended"])
    if looser:
        assert printed(*answer.command, "--S-p", looser[1]).startswith("Make this offer")
