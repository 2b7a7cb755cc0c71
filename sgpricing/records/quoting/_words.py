"""An offer in sentences, for the terminal and the report. ASCII only, for old Windows consoles."""

import math
from typing import NamedTuple

import numpy as np

from ..._digits import number
from ..._time import HOUR, length
from ..estimation._findings import from_to, wrapped
from ..estimation._kinds import KINDS, Place
from . import _advice as advice
from . import _comparison as comparison
from ._chance import load
from ._offer import Offer, open_hours, time
from ._reasons import verdict
from ._verdict import Verdict, overloaded_part

CHECK_FIRST, THE_OFFER, THE_TESTS, THE_LOG = "Check first", "The offer", "The tests", "The log"


class Section(NamedTuple):
    heading: str
    paragraphs: list[str]
    #: It comes after the first paragraph.
    table: comparison.Table = ()


def sections(offer: Offer) -> list[Section]:
    """The whole answer. The first section's heading is the verdict."""
    unsaid = [each for each in offer.findings if each not in offer.causes]
    questions = [each.message for each in unsaid if KINDS[each.kind].place == Place.CHECK_FIRST]
    remarks = [each.message for each in unsaid if KINDS[each.kind].place == Place.REMARK]
    every = [Section(*verdict(offer, bool(questions))), Section(CHECK_FIRST, questions)]
    if chosen := offer.recommended:
        every += [
            Section(THE_OFFER, advice.terms(offer, chosen)),
            Section("What it assumes", advice.assumptions(offer, chosen)),
            Section("The guard", advice.guard(offer, chosen)),
        ]
    if _tests_matter(offer):
        paragraphs = [comparison.introduction(offer), *comparison.notes(offer)]
        every.append(Section(THE_TESTS, paragraphs, comparison.table(offer)))
    log = [_customers(offer), _opening(offer), _own_waits(offer)]
    every += [Section(THE_LOG, log), Section("Findings", remarks)]
    return [section for section in every if section.paragraphs]


def _tests_matter(offer: Offer) -> bool:
    if offer.verdict in (Verdict.UNTESTED, Verdict.UNEXPLAINED):
        return False
    return not overloaded_part(offer.backtest)


def as_text(offer: Offer) -> str:
    blocks = []
    for heading, paragraphs, table in sections(offer):
        first, *rest = map(wrapped, paragraphs)
        lines = [heading, first]
        if table:
            lines += ["", *_aligned(table), ""]
        blocks.append("\n".join([*lines, *rest]))
    return "\n\n".join(blocks)


def _aligned(table: comparison.Table) -> list[str]:
    name_width, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    lines = []
    for name, *figures in table:
        cells = [name.ljust(name_width), *map(str.rjust, figures, widths)]
        lines.append(f"  {'  '.join(cells)}".rstrip())
    return lines


def _customers(offer: Offer) -> str:
    traffic, recording = offer.traffic, offer.recording
    first, last = traffic.arrivals.min(), traffic.arrivals.max()
    when = f"in {time(offer, last - first)}"
    if recording.arrival.dated:
        when = f"from {_date(offer, first)} to {_date(offer, last)}"
    servers = "1 server" if traffic.servers == 1 else f"{traffic.servers:,} servers"
    sentences = [
        f"{traffic.arrivals.size:,} customers {when}, on {servers}.",
        f"A service took {length(recording.services.mean())} on average.",
    ]
    if recording.left_out:
        sentences.append(
            f"The {recording.left_out:,} customers of other hours are left out, since a simulation "
            "does not give their waits. So the promise was not tested for them."
        )
    if offer.assumed_services:
        sentences.append("The service times are assumed: they are simulated from mu and sigma.")
    if offer.secondary_service:
        sentences.append(f"New customers' services take {time(offer, offer.secondary_service)}.")
    if recording.changeover:
        sentences.append(f"A changeover of {length(recording.changeover)} follows every service.")
    return " ".join(sentences)


def _date(offer: Offer, value: float) -> str:
    when = offer.recording.on_the_wall(value * offer.seconds).item()
    return f"{when:%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def _opening(offer: Offer) -> str:
    traffic = offer.traffic
    share = traffic._setting.open_time / np.ptp(traffic.arrivals)
    when = "all of that time"
    if share <= 0.9995:
        when = f"for {open_hours(offer)}, or {number(100 * share)}% of that time"
    opening = offer.recording.opening
    after_hours = offer.recording.after_hours.max()
    if opening.daily_hours:
        opens, usual = opening.daily_hours
        hours = from_to((opens, min(usual + after_hours / HOUR, 24)))
        if opening.daily_break:
            hours += f", but not {from_to(opening.daily_break)},"
        when = f"{hours} on its working days, {when}"
    ending = " A day ends when its work does." if after_hours else ""
    return (
        f"The facility counts as open {when}, with a load of {load(traffic):.0%}.{ending} It "
        "sells only while open. The flags --hours and --skip-gaps change that."
    )


def _own_waits(offer: Offer) -> str:
    observed, replayed = offer.waits["observed"], offer.waits["replayed"]
    if math.isnan(observed):
        return "It does not record waits, so the simulation could not be checked against them."
    text = (
        f"Its customers waited {time(offer, observed)} on average, and in the simulation "
        f"{time(offer, replayed)}."
    )
    if offer.promise.delay and _tests_matter(offer):
        text += f" The tests add {time(offer, offer.promise.delay)} to every wait for that."
    return text
