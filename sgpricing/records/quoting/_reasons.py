"""What a manager reads first: the verdict, and why. It has no symbols."""

import math

import numpy as np

from ..._digits import number
from ..._time import WEEK, length
from ...model._regime import Regime
from ._backtest import FEWEST_CUSTOMERS, Backtest
from ._chance import load
from ._kinds import ADMIT_ALL, HALVES, STANDARD_ERRORS, Kind, Part
from ._offer import Offer, duration, measure, period_name, time, waited
from ._trial import AIM
from ._verdict import Verdict, overloaded_part

_BAD_LUCK = "That may be bad luck. A longer log may show that there is room."


def verdict(offer: Offer, has_questions: bool) -> tuple[str, list[str]]:
    """The headline; and why, with what to do if it is no. The worst news comes first."""
    causes = [finding.message for finding in offer.causes]
    if offer.chosen:
        return _go_ahead(offer, has_questions), [*causes, *_passed(offer, offer.chosen)]
    if offer.finding("wide-jobs"):
        return "Make no offer yet: a job may take several servers", causes
    if offer.verdict == Verdict.UNTESTED:
        need = _too_short(offer.traffic.arrivals.size)
        return "Make no offer yet: the log is too short to test one", [need, *causes]
    if offer.verdict == Verdict.UNEXPLAINED:
        headline, reasons = _unexplained(offer)
    else:
        headline, why, remedy = _failure(offer)
        reasons = [*_growth(offer), why, remedy]
        if offer.deciding:
            reasons = [f"If the log is right, no offer passes. {why}"]
    if offer.deciding:
        headline = f"Make no offer yet: the answer turns on {offer.deciding.name} of the log"
    return headline, [*causes, *reasons]


def _go_ahead(offer: Offer, has_questions: bool) -> str:
    if offer.deciding:
        return f"Make this offer once the log is checked: it rests on {offer.deciding.name}"
    opening = "Make this offer once the log is checked" if has_questions else "Make this offer"
    if offer.backtest.is_growing:
        return f"{opening}, with care: traffic is growing"
    if offer.verdict == Verdict.HOLDS_WITH_GUARD:
        return f"{opening}, but pause sales when waits grow"
    return f"{opening}: it kept the promise and the quote in every test"


def _where(test: Backtest, part: Part) -> str:
    if part in STANDARD_ERRORS:
        return f"at a load of {load(test.parts[part]):.0%}"
    return part.value


def _growth(offer: Offer) -> list[str]:
    test = offer.backtest
    if not test.is_growing:
        return []
    recent = test.parts[Part.RECENT]
    text = (
        f"The later half of the log is busier than chance explains. Existing customers took "
        f"{load(test.parts[Part.EARLIER]):.0%} of the capacity in the earlier half, and "
        f"{load(recent):.0%} in the last {time(offer, float(np.ptp(recent.arrivals)))}."
    )
    if offer.chosen:
        text += (
            " The offer is for that last level. If traffic goes on growing, waits will be longer "
            "and the promise may be broken, so price again soon."
        )
    return [text]


def _passed(offer: Offer, kind: Kind) -> list[str]:
    test, warnings = offer.backtest, []
    if offer.recording.comparison.above_the_replay:
        warnings.append(
            f"The log's customers waited {time(offer, offer.promise.delay)} longer than in our "
            "simulation, so the tests and the quote include that. If it comes from breaks or "
            "absent servers, there is less capacity than we assume."
        )
    warnings += _growth(offer)
    if kind.guarded and not test.alone(Part.BUSIEST).kept:
        warnings.append(
            f"The log cannot rule out a load of {load(test.parts[Part.BUSIEST]):.0%}, at which the "
            "promise is broken even with nothing sold. The guard would then stop sales, and the "
            "revenue with them."
        )
    contract = test.contract(kind)
    assert contract
    cautions = contract.facility._cautions(contract)
    return [*warnings, _existing_customers(offer, kind), _new_customers(offer, kind), *cautions]


def _existing_customers(offer: Offer, kind: Kind) -> str:
    test, promise = offer.backtest, offer.promise
    part, hardest = max(test.trials(kind).items(), key=lambda each: each[1].primary_wait)
    where = _where(test, part)
    if part == Part.BUSIEST:
        where += ", which the log cannot rule out"
    news = [
        f"This offer's hardest test was {where}. "
        f"There, {waited(offer, 'existing', hardest.primary_wait)}, "
        f"against {time(offer, test.alone(part).primary_wait)} with nothing sold."
    ]
    if promise.S_p < math.inf:
        news.append(f"The promise is {time(offer, promise.S_p)}.")
    missed = test.trial(kind, Part.WHOLE).periods_over(promise.S_p)
    if missed > test.alone(Part.WHOLE).periods_over(promise.S_p) + 0.1:
        every = period_name(offer, promise.period)
        news.append(
            f"At the log's own load, judged every {every}, it was missed {missed:.0%} of the time."
        )
    if duration(offer) < 0.9 * WEEK:
        news.append(f"The log covers only {length(duration(offer))}, so begin with a trial.")
    return " ".join(news)


def _new_customers(offer: Offer, kind: Kind) -> str:
    """What they can expect as things stand, and whether far fewer got in during some test."""
    test, trials, terms = offer.backtest, offer.backtest.trials(kind), offer.offers[kind]
    waits = test.secondary_waits(kind)
    longest = _where(test, max(waits, key=waits.__getitem__, default=kind.quoted))
    news = [f"The quote is new customers' {measure(offer)} in their hardest test, {longest}."]
    usual = test.trial(kind, test.present)
    if usual.secondary_wait < 0.9 * terms.S_s:
        news.append(f"At the log's own load, {waited(offer, 'new', usual.secondary_wait)}.")
    part = min(trials, key=lambda part: trials[part].sales)
    lost = 1 - trials[part].sales * terms.price / terms.revenue
    if lost > 0.1:
        news.append(f"The revenue was {number(100 * lost, 2)}% lower {_where(test, part)}.")
    return " ".join(news)


def _too_short(customers: int) -> str:
    need = f"It holds {customers:,} customers, and a test needs {FEWEST_CUSTOMERS} or more."
    if customers >= FEWEST_CUSTOMERS:
        need = "A test needs two halves, each with customers and with time in which to sell."
    return f"{need} Collect a longer log, with both busy and quiet times in it."


def _unexplained(offer: Offer) -> tuple[str, list[str]]:
    observed, replayed = offer.waits["observed"], offer.waits["replayed"]
    gap = (
        f"Customers waited {time(offer, observed)} on average, but serving them again on a "
        f"computer gives {time(offer, replayed)}. A test of any offer could be as far out."
    )
    headline = "Make no offer yet: the waits in the log do not fit its services"
    if offer.waited_longer:
        remedy = (
            "Shifts, breaks or changeovers would do that. Check the number of servers, give any "
            "pause after a service as --changeover, or use the records of one shift."
        )
    else:
        remedy = "Check the service times and the servers, and whether short jobs go first."
        if offer.finding("zero-service"):
            headline = "Make no offer yet: some customers seem to have left unserved"
    return headline, [gap] if offer.causes else [gap, remedy]


def _failure(offer: Offer) -> tuple[str, str, str]:
    """The headline, why no offer passed, and what would help."""
    test, promise = offer.backtest, time(offer, offer.promise.S_p)
    if part := overloaded_part(test):
        why = (
            f"Their load is {max(load(test.parts[part]), 1):.0%} {part.value}. While that lasts "
            "there is no time to sell, however loose the promise."
        )
        remedy = "If that was a rush that has passed, price again on a log that goes on after it."
        if part == Part.WHOLE:
            remedy = "Check the number of servers, and the unit of the service times."
        return "Make no offer: existing customers alone need more than the capacity", why, remedy

    remedy = "Add capacity, or try again on a log whose traffic is steadier."
    if not math.isnan(offer.within_reach):
        remedy = (
            f"With a promise of {time(offer, offer.within_reach)}, an offer passes our tests. "
            "Agree that with existing customers, or add capacity, and then price again."
        )
    half = max(HALVES, key=lambda half: test.alone(half).primary_wait)
    in_half, whole = test.alone(half), test.alone(Part.WHOLE)
    if not (in_half.kept and whole.kept):
        why = (
            f"Even with nothing sold, {waited(offer, 'existing', whole.primary_wait)} over the "
            f"whole log, and {time(offer, in_half.primary_wait)} {half.value}. "
            f"The promise is {promise}."
        )
        if whole.kept and not test.is_growing:
            remedy = f"{_BAD_LUCK} {remedy}"
        return "Make no offer: none kept the promise to existing customers", why, remedy

    wait = test.alone(Part.BUSIER).primary_wait
    if wait > AIM * offer.promise.S_p:
        outcome = "the line grows without end"
        if wait < math.inf:
            outcome = f"{waited(offer, 'existing', wait)}. The promise is {promise}"
        why = (
            f"Existing customers took {load(test.parts[test.present]):.0%} of the capacity, but by "
            f"chance alone their true load may well be {load(test.parts[Part.BUSIER]):.0%}. There, "
            f"even with nothing sold, {outcome}."
        )
        headline = "Make no offer yet: the log cannot show that there is room for one"
        return headline, why, f"{_BAD_LUCK} {remedy}"

    if offer.offers:
        why = f"The promise is {promise}. The tests below show how each offer fared."
        return "Make no offer: none passed the tests", why, remedy
    headline = "Make no offer: none would earn anything"
    if max(in_half.primary_wait, whole.primary_wait) >= AIM * offer.promise.S_p:
        return headline, "The promise leaves no room for new customers.", remedy
    why = "No offer had a best price that could be tested."
    contract = test.contract(ADMIT_ALL)
    if contract and contract.regime == Regime.NO_MARKET:
        why = "No new customer would pay for service, even at the shortest wait on offer."
    return headline, why, "Check the numbers that describe the market, and their units."
