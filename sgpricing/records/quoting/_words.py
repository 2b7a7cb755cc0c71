"""An offer in sentences, for the terminal and the report. ASCII only, for old Windows consoles."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ...model._demand import coefficients
from ...model._queue import doubt_about
from ...model._summary import broken_alone, number, obstacles, replay_notes
from ..estimation._findings import QUESTIONS, fitting_unit, length, wrapped
from ._backtest import FEWEST_CUSTOMERS, Trial
from ._offer import PERIODS, Offer

TRIALS = {
    "alone": "Nothing sold",
    "formula": "Paper's formula",
    "replay": "Priced by replay",
    "guarded": "With the guard",
}


class Section(NamedTuple):
    heading: str
    paragraphs: list[str]
    #: Its first row is the headings. It comes after the first paragraph.
    table: tuple[tuple[str, ...], ...] = ()


def time(offer: Offer, value: float) -> str:
    return length(value * offer.seconds)


def moment(offer: Offer, value: float) -> str:
    if not offer.dated:
        return f"{offer.per} {number(value, 6)}"
    when = offer.recording.on_the_wall(value * offer.seconds)
    return f"{when.item():%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def period_name(offer: Offer) -> str:
    seconds = offer.period * offer.seconds
    names = (name for name, size in PERIODS.items() if math.isclose(size, seconds))
    return next(names, length(seconds))


def measure(offer: Offer) -> str:
    """What kind of wait is promised and quoted."""
    share = offer.contract.percentile
    return "mean wait" if share is None else f"wait (percentile {100 * share:g})"


def per_unit(offer: Offer) -> str:
    return f"{'an' if offer.per == 'hour' else 'a'} {offer.per}"


def sections(offer: Offer) -> list[Section]:
    doubt = doubt_about(offer.contract.facility)
    every = [
        Section("Warning", [doubt] * bool(doubt)),
        Section("Check first", [each.message for each in offer.findings if each.kind in QUESTIONS]),
        Section("The offer", _terms(offer)),
        Section("Whom to serve next", _rules(offer) if offer.contract.feasible else []),
        _backtest(offer),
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
        blocks.append("\n".join([heading, first, *(["", *rows, ""] if rows else []), *rest]))
    return "\n\n".join(blocks)


def _terms(offer: Offer) -> list[str]:
    contract, rate = offer.contract, per_unit(offer)
    promise = time(offer, contract.S_p)
    if not contract.feasible:
        return ["Nothing can be sold.", *obstacles(contract, partial(time, offer))]

    quoted = f"quote a mean wait of {time(offer, contract.S_s)}"
    kept = f"Primary customers would wait {time(offer, contract.W_p)} on average"
    if contract.percentile is not None:
        share = f"{100 * contract.percentile:g}%"
        quoted = f"quote a wait of at most {time(offer, contract.S_s)} for {share} of them"
        kept += f", and {share} of them at most the promised {promise}" * (contract.S_p < math.inf)
    elif contract.S_p < math.inf:
        kept += f", against a promise of {promise}"
    return [
        f"Charge secondary customers a price of {number(contract.price, 4)} each, and {quoted}.",
        f"Expect {number(contract.lambda_s)} of them {rate}, and a revenue of "
        f"{number(contract.revenue, 4)} {rate} while open. If more come, the waits will be longer.",
        f"{kept}. The load would rise from {contract.facility.load:.0%} to {contract.load:.0%}.",
        *replay_notes(contract),
    ]


def _rules(offer: Offer) -> list[str]:
    beta, start = offer.contract.beta, offer.head_start
    if beta in (0, math.inf):
        first, value = ("secondary", "infinity") if beta else ("primary", "0")
        rules = [
            f"Always serve {first} customers first, without interrupting a service. That is "
            f"beta = {value}, or an unlimited head start for them."
        ]
    else:
        size = "no limit" if abs(start) == math.inf else time(offer, abs(start))
        rules = [
            "Serve whoever has waited longest, after multiplying each secondary customer's wait "
            f"by beta = {number(beta)}.",
            f"Or give {'primary' if beta <= 1 else 'secondary'} customers a head start of {size}: "
            "add that to their wait, and serve whoever has then waited longest. The mean waits "
            "are the same"
            + ("." if offer.contract.percentile is None else ", but the percentiles are not."),
        ]
    if offer.guard:
        rules.append(
            "To guard the promise, add up all the waiting of primary customers, and take off "
            f"{time(offer, offer.guard.S)} for each whose service begins. While that account is "
            "above 0, serve them first and turn new secondary customers away. Start it anew "
            f"every {period_name(offer)}. If the promise allows it, a longer --period costs less."
        )
    return rules


def _backtest(offer: Offer) -> Section:
    if not offer.backtest:
        reason = f"The log is too short to test: it takes {FEWEST_CUSTOMERS} customers or more."
        return Section("Backtest", [reason])
    trials, S_p = offer.backtest.trials, offer.contract.S_p
    shown = {TRIALS[name]: trial for name, trial in trials.items() if trial}
    longest = max(trial.primary_wait for trial in shown.values())
    unit, size = fitting_unit(offer.seconds * (S_p if S_p < math.inf else longest))

    def column(trial: Trial) -> list[str]:
        def wait(value: float) -> str:
            return "-" if math.isnan(value) else number(value * offer.seconds / size)

        sold = trial.contract if trial.contract and trial.contract.feasible else None
        return [
            wait(trial.primary_wait),
            f"{trial.periods_over:.0%}",
            wait(sold.S_s) if sold else "-",
            wait(trial.secondary_wait),
            f"{trial.turned_away:.1%}" if sold else "-",
            number(trial.revenue, 4),
        ]

    headings = "Primary", "Over", "Quoted", "Secondary", "Refused", "Revenue"
    promise = f", and the promise is {number(S_p * offer.seconds / size)}" * (S_p < math.inf)
    return Section(
        "Backtest",
        [
            f"Each offer was priced on the log up to {moment(offer, offer.backtest.split)}, and "
            f"run on the rest. Each wait is a {measure(offer)}, in {unit}{promise}. 'Over' is the "
            f"share of periods above the promise, checked every {period_name(offer)}. 'Refused' is "
            f"the share of secondary customers turned away, and revenue is per {offer.per}.",
            *_verdict(trials, S_p),
        ],
        (("", *headings), *((name, *column(trial)) for name, trial in shown.items())),
    )


def _verdict(trials: dict[str, Trial | None], S_p: float) -> list[str]:
    def outcome(name: str, subject: str) -> list[str]:
        if not ((trial := trials[name]) and trial.contract):
            return []
        if not trial.contract.feasible:
            broken = broken_alone(trial.contract)
            why = ", since primary customers alone broke the promise in the earlier part" * broken
            return [f"{subject} would have sold nothing{why * (name == 'replay')}."]
        late = trial.secondary_wait / trial.contract.S_s if trial.contract.S_s else 0
        quote = [f"Secondary customers waited {number(late, 2)} times their quote."] * (late > 1.25)
        if trial.primary_wait <= S_p:
            return [f"{subject} kept the promise overall.", *quote]
        if not S_p:
            return [f"{subject} broke the promise."]
        ratio = trial.primary_wait / S_p
        over = f"{number(100 * (ratio - 1), 2)}% over" if ratio < 2 else f"{number(ratio)} times"
        return [f"{subject} broke the promise: the wait was {over} it.", *quote]

    sentences = [] if trials["formula"] else ["The paper's formula has no offer for this case."]
    if S_p < math.inf:
        sentences += outcome("formula", "The formula's offer")
        sentences += outcome("replay", "The replay's offer")
        sentences += outcome("guarded", "With the guard it")
    if trials["alone"] and trials["alone"].primary_wait > S_p:
        sentences.append("Primary customers alone would have broken it, which no guard can mend.")
    return [" ".join(sentences)] * bool(sentences)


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
        lines.append(f"Secondary services take {time(offer, traffic.secondary_services)}.")
    share = np.diff(traffic.open).sum() / (last - first)
    opening = "all of" if share > 0.9995 else f"for {number(100 * share)}% of"
    if daily := offer.recording.daily_hours:
        ends = (divmod(round(60 * hour), 60) for hour in (daily[0], sum(daily)))
        opening = "from {} to {} on its working days, {}".format(
            *(f"{h % 24:02}:{m:02}" for h, m in ends), opening
        )
    lines.append(
        f"The facility counts as open {opening} that time, and sells only while open. "
        "--hours and --skip-gaps LENGTH change that."
    )
    observed, replayed = offer.waits["observed"], offer.waits["replayed"]
    if math.isnan(observed):
        lines.append("It shows no waits, so the replay could not be checked against them.")
    else:
        lines.append(
            f"Its customers waited {time(offer, observed)} on average, and in the replay "
            f"{time(offer, replayed)}."
        )
    terms = ", ".join(f"{k} = {v:.4g}" for k, v in coefficients(offer.contract.demand).items())
    return [*lines, f"The demand is taken as exact: {terms}, with time in {offer.per}s."]
