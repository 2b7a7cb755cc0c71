"""An offer in sentences, for the terminal and the report. ASCII only, for old Windows consoles."""

import math
from typing import NamedTuple

import numpy as np

from ...model._demand import coefficients
from ...model._summary import number, replay_notes
from ..estimation._findings import QUESTIONS, fitting_unit, wrapped
from . import _advice as advice
from ._offer import Offer
from ._units import measure, moment, time, weekly

KINDS = {
    "alone": "Nothing sold",
    "formula": "Textbook formula",
    "replay": "Admit all",
    "guarded": "Admit all, guarded",
    "cutoff": "Cut-off",
    "cutoff_guarded": "Cut-off, guarded",
}


class Section(NamedTuple):
    heading: str
    paragraphs: list[str]
    #: Its first row is the headings. It comes after the first paragraph.
    table: tuple[tuple[str, ...], ...] = ()


def sections(offer: Offer) -> list[Section]:
    """The first one's heading is the verdict."""
    questions = [each.message for each in offer.findings if each.kind in QUESTIONS]
    every = [
        Section(advice.headline(offer, bool(questions)), advice.reasons(offer)),
        Section("Check first", questions),
    ]
    if chosen := offer.recommended:
        every += [
            Section("The offer", advice.terms(offer, chosen)),
            Section("What it assumes", advice.assumptions(offer, chosen)),
            Section("The guard", advice.guard(offer, chosen)),
            Section("For a scheduler", _head_start(offer) * (0 < chosen.beta < math.inf)),
        ]
    if offer.verdict == "untested" and offer.contract.feasible:
        price, quote = number(offer.contract.price, 4), time(offer, offer.contract.S_s)
        guess = f"On so little evidence, the price would be {price} and the quoted wait {quote}."
        every.append(Section("A first guess", [guess]))
    if offer.verdict not in ("untested", "unexplained"):
        every.append(_tests(offer))
    every += [
        Section("The log", _log(offer)),
        Section("Findings", [f.message for f in offer.findings if f.kind not in QUESTIONS]),
    ]
    return [section for section in every if section.paragraphs]


def as_text(offer: Offer) -> str:
    blocks = []
    for heading, paragraphs, table in sections(offer):
        first, *rest = (wrapped(paragraph) for paragraph in paragraphs)
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        rows = [
            "  ".join(["", row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
            for row in table
        ]
        blocks.append(
            "\n".join([heading, first, *(["", *map(str.rstrip, rows), ""] if rows else []), *rest])
        )
    return "\n\n".join(blocks)


def _head_start(offer: Offer) -> list[str]:
    beta, start = offer.contract.beta, offer.head_start
    size = "no limit" if abs(start) == math.inf else time(offer, abs(start))
    return [
        f"The weight on a new customer's wait is beta = {number(beta)}. If a scheduler cannot "
        f"multiply a wait, give {'existing' if beta <= 1 else 'new'} customers a head start of "
        f"{size}: add that to their wait, and serve whoever has then waited longest. The average "
        f"waits are the same{', but the percentiles are not' * bool(offer.contract.percentile)}."
    ]


def wait_unit(offer: Offer) -> tuple[str, float]:
    """The unit in which to show the tests' waits, and how many of it make one of the offer's."""
    S_p, trials = offer.contract.S_p, filter(None, offer.backtest.both_ways("alone"))
    typical = S_p if 0 < S_p < math.inf else max(trial.primary_wait for trial in trials)
    unit, size = fitting_unit(offer.seconds * typical)
    return unit, offer.seconds / size


def _tests(offer: Offer) -> Section:
    test, S_p, (unit, scale) = offer.backtest, offer.contract.S_p, wait_unit(offer)
    rows: list[tuple[str, ...]] = [
        ("", "Earlier half", "Later half", "Promise kept", "Revenue a week")
    ]
    for kind, name in KINDS.items():
        trials = test.both_ways(kind)[::-1]
        waits = [
            number(round(each.primary_wait * scale, 3))
            if each and (each.revenue or kind == "alone")
            else "-"
            for each in trials
        ]
        if waits != ["-", "-"]:
            kept = "yes" if all(each.kept for each in trials if each) else "no"
            revenue = weekly(offer, offer.offers[kind].revenue) if kind in offer.offers else ""
            rows.append((name + " (chosen)" * (kind == offer.chosen), *waits, kept, revenue))
    loads = " and ".join(f"{half.load:.0%}" for half in test.halves)
    paragraphs = [
        f"We split the log at {moment(offer, test.split)}, priced each kind of offer on one half, "
        "and served the other half's customers again beside simulated new ones. The table gives "
        f"the existing customers' {measure(offer)}, in {unit}."
        + f" The promise is {number(S_p * scale)}."
        * (S_p < math.inf),
        "A cut-off turns new customers away when the line is long. A guard pauses sales while "
        "existing customers have waited too long. The textbook formula assumes steady traffic, and "
        "is only for comparison. A dash means that nothing could be sold.",
        f"Existing customers took {loads} of the capacity in the two halves.",
    ]
    if offer.chosen:
        paragraphs.append(
            "We chose the offer that earns most of those that kept the promise. A guard is "
            "more work to run, so we take one only if nothing else passes."
        )
        paragraphs += replay_notes(test.solved(offer.chosen, test.traffic))[1:]
    return Section("The tests", paragraphs, tuple(rows))


def _log(offer: Offer) -> list[str]:
    traffic = offer.contract.facility
    first, last = traffic.arrivals[[0, -1]]
    servers = f"{traffic.servers:,} server{'s' * (traffic.servers > 1)}"
    when = f"from {moment(offer, first)} to {moment(offer, last)}"
    when = f"in {time(offer, last - first)}" if not offer.dated else when
    lines = [
        f"{traffic.arrivals.size:,} customers {when}, on {servers}. A service took "
        f"{time(offer, traffic.services.mean())} on average."
    ]
    if offer.assumed_services:
        lines.append("The service times are assumed: they are simulated from mu and sigma.")
    if traffic.secondary_services:
        lines.append(f"New customers' services take {time(offer, traffic.secondary_services)}.")
    share = np.diff(traffic.open).sum() / (last - first)
    opening = "all of" if share > 0.9995 else f"for {number(100 * share)}% of"
    if daily := offer.recording.daily_hours:
        ends = (divmod(round(60 * hour), 60) for hour in (daily[0], sum(daily)))
        opening = "from {} to {} on its working days, {}".format(
            *(f"{h % 24:02}:{m:02}" for h, m in ends), opening
        )
    lines.append(
        f"The facility counts as open {opening} that time, and sells only while open. "
        "The flags --hours and --skip-gaps change that."
    )
    observed, replayed = offer.waits["observed"], offer.waits["replayed"]
    if math.isnan(observed):
        lines.append(
            "It does not record waits, so the simulation could not be checked against them."
        )
    else:
        lines.append(
            f"Its customers waited {time(offer, observed)} on average, and in the simulation "
            f"{time(offer, replayed)}."
        )
    terms = ", ".join(f"{k} = {v:.4g}" for k, v in coefficients(offer.contract.demand).items())
    return [*lines, f"In the package's terms the market is {terms}, with time in {offer.per}s."]
