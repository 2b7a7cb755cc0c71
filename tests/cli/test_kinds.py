"""Every kind of finding can be provoked, and has the place that the manual gives it."""

import ast
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from logs import kinds, poisson, rushes, served

from sgpricing import Finding, LinearDemand, fit_demand, fit_facility
from sgpricing.records.estimation._kinds import KINDS, Place
from sgpricing.records.quoting._quote import quote
from sgpricing.records.quoting._words import CHECK_FIRST, sections

ROOT = Path(__file__).parents[2]
MARKET = LinearDemand(6, 0.04, 0.8)
HOURS, SERVICES = poisson(0, 600)
LOG = served(HOURS, SERVICES)
NUMBERS = pd.DataFrame({"t (h)": HOURS, "s (h)": SERVICES})
COUNTS = pd.DataFrame(
    {"t": pd.date_range("2025-03-01", periods=200, freq="h"), "n": (20 * SERVICES[:200]).round()}
)


def timed(log, **options):
    return fit_facility(log, "in", None, "begin", "done", **options)


def changed(log, row, column, by):
    log = log.copy()
    log.loc[row, column] += by
    return log


def closed_for_a_while():
    return served(HOURS + 50 * (HOURS > 40), SERVICES)


def two_shifts():
    hours, services = poisson(0, 3000, rate=22)
    days = hours % 24 < 12
    by_night = ~days & (np.arange(3000) % 4 == 0)
    return pd.concat(served(hours[k], services[k], n) for k, n in [(days, 4), (by_night, 1)])


def offers(arrivals):
    terms = {"price": [70, 90, 110] * 2, "wait (h)": [0.2] * 3 + [1.5] * 3, "length (h)": 100}
    return fit_demand(pd.DataFrame(terms | {"arrivals": arrivals}))


PROVOKED = {
    "gaps-as-times": lambda: fit_facility(pd.DataFrame({"gap (h)": np.diff(HOURS)}), 1),
    "counts": lambda: fit_facility(COUNTS, "t"),
    "several-rows": lambda: fit_facility(NUMBERS.assign(job=np.arange(600) // 3), 1),
    "several-days": lambda: fit_facility(
        pd.DataFrame({"t": LOG["in"].dt.time, "date": LOG["in"].dt.date}).sort_values("t"), 1
    ),
    "twelve-hour": lambda: fit_facility(LOG[["in"]].map(lambda t: f"{t:%Y-%m-%d %I:%M:%S}"), 1),
    "running-total": lambda: fit_facility(COUNTS.assign(n=COUNTS.n.cumsum()), "t", count="n"),
    "reused-ids": lambda: fit_facility(NUMBERS.assign(job=np.arange(600) % 50), 1, id="job"),
    "service-in-parts": lambda: fit_facility(
        NUMBERS.assign(job=np.arange(600) // 2), 1, 2, id="job"
    ),
    "dotted-times": lambda: fit_facility(
        pd.DataFrame({"t (min)": (HOURS // 1 + HOURS % 1 * 0.59).round(2)}), 1
    ),
    "bad-rows": lambda: fit_facility(changed(NUMBERS, 9, "s (h)", -9), 1, 2, skip_bad_rows=True),
    "duplicates": lambda: fit_facility(pd.concat([NUMBERS, NUMBERS[:30]]), 1, 2),
    "outlier": lambda: fit_facility(changed(NUMBERS, 9, "s (h)", 9), 1, 2),
    "stray": lambda: fit_facility(changed(NUMBERS, 9, "t (h)", 900), 1),
    "long-wait": lambda: timed(changed(LOG, 0, "in", pd.Timedelta(days=-9))),
    "stray-overlap": lambda: timed(changed(LOG, 300, "done", pd.Timedelta(minutes=15))),
    "zero-service": lambda: timed(served(HOURS, SERVICES * (np.arange(600) % 8 > 0))),
    "left-out": lambda: timed(LOG.assign(lane=np.arange(600) % 9), where="lane!=0"),
    "shifts": lambda: timed(two_shifts(), servers=4),
    "wide-jobs": lambda: timed(served(HOURS, SERVICES, 64), servers=64),
    "changeover": lambda: timed(served(HOURS, SERVICES, changeover=0.01)),
    "fixed-delay": lambda: timed(LOG.assign(**{"in": LOG["in"] - pd.Timedelta(minutes=3)})),
    "fewer-servers": lambda: timed(served(HOURS, 2 * SERVICES, 2), servers=3),
    "overlap": lambda: timed(served(HOURS, SERVICES, 2)),
    "unexplained-waits": lambda: timed(served(HOURS, SERVICES, changeover=0.03)),
    "shorter-waits": lambda: timed(LOG, changeover=0.03),
    "overload": lambda: timed(served(HOURS, 2 * SERVICES)),
    "rushes": lambda: timed(served(*rushes(1, days=20))),
    "time-of-day": lambda: timed(served(*rushes(1, days=20))),
    "bursty": lambda: fit_facility(pd.DataFrame({"t (h)": (np.diff(HOURS) ** 2).cumsum()}), 1),
    "regular": lambda: fit_facility(pd.DataFrame({"t (h)": SERVICES.cumsum()}), 1),
    "coarse": lambda: fit_facility(NUMBERS.round(), 1),
    "short": lambda: timed(LOG[:50]),
    "no-service": lambda: fit_facility(NUMBERS, 1),
    "no-arrivals": lambda: fit_facility(NUMBERS, service=2),
    "gaps-left-out": lambda: timed(closed_for_a_while()),
    "misfit": lambda: offers([900, 300, 280, 500, 200, 30]),
    "weak": lambda: offers([300, 220, 140, 295, 215, 135]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_it_can_be_provoked(kind):
    assert kind in kinds(PROVOKED[kind]())


def test_the_source_makes_no_other_kind():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "sgpricing").rglob("*.py"))
    first_arguments = [
        ast.unparse(node.args[0])
        for source in sources
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("Finding", "_question")
    ]
    assert set(re.findall("'(.*?)'", " ".join(first_arguments))) == set(KINDS)


def test_the_manual_lists_each_kind_once_with_its_place():
    manual = (ROOT / "book/manual/command_line.md").read_text(encoding="utf-8")
    table = manual.partition("### Findings")[2].partition("###")[0]
    rows = re.findall(r"^\| (`.*?) \|.*\| ([a-z ]+) \|$", table, re.MULTILINE)
    listed = [(kind, place) for names, place in rows for kind in re.findall("`(.*?)`", names)]
    assert sorted(listed) == sorted((name, kind.place.value) for name, kind in KINDS.items())


@pytest.mark.slow
@pytest.mark.usefixtures("few_replays")
def test_quote_puts_each_kind_in_its_place():
    every = tuple(Finding(kind, f"<{kind}>") for kind in KINDS if kind != "wide-jobs")
    fit = replace(timed(served(HOURS, SERVICES / 4)), findings=every)
    verdict, *others = sections(quote(fit, MARKET, 5)._offer)
    assert verdict.heading.startswith("Make this offer once the log is checked")
    assert others[0].heading == CHECK_FIRST
    said = {Place.CHECK_FIRST: others[0].paragraphs, Place.REMARK: others[-1].paragraphs}
    for place, paragraphs in said.items():
        assert paragraphs == [f"<{name}>" for name, kind in KINDS.items() if kind.place == place]
