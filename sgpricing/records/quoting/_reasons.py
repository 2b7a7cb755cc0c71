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
from ._trial import AIM, Trial
from ._verdict import Terms, Verdict, is_overloaded

_IN_THE_LOG = *HALVES, Part.WHOLE


def headline(offer: Offer, has_questions: bool) -> str:
    test = offer.backtest
    if offer.chosen and offer.deciding:
        return f"Make this offer once the log is checked: it rests on {offer.deciding.name}"
    if offer.chosen:
        opening = "Make this offer once the log is checked" if has_questions else "Make this offer"
        if test.is_growing:
            return f"{opening}, with care: traffic is growing"
        if offer.verdict == Verdict.HOLDS_WITH_GUARD:
            return f"{opening}, but pause sales when waits grow"
        return f"{opening}: it kept the promise and the quote in every test"
    if offer.wide_jobs:
        return "Make no offer yet: a job may take several servers"
    if offer.deciding:
        return f"Make no offer yet: the answer turns on {offer.deciding.name} of the log"
    if offer.verdict == Verdict.UNTESTED:
        return "Make no offer yet: the log is too short to test one"
    if offer.verdict == Verdict.UNEXPLAINED:
        if offer.those_who_left:
            return "Make no offer yet: some customers seem to have left unserved"
        if offer.cause:
            than = "longer" if offer.waited_longer else "shorter"
            return f"Make no offer yet: the waits in the log are {than} than its services explain"
        return "Make no offer yet: the waits in the log cannot be explained"
    if is_overloaded(test):
        return "Make no offer: existing customers alone need more than the capacity"
    if not all(test.alone(part).kept for part in _IN_THE_LOG):
        return "Make no offer: none kept the promise to existing customers"
    if _only_chance_stands_in_the_way(offer):
        return "Make no offer yet: the log cannot show that there is room for one"
    if not offer.offers:
        return "Make no offer: none would earn anything"
    return "Make no offer: none passed the tests"


def reasons(offer: Offer) -> list[str]:
    """Why that is the verdict, and what to do if it is no. The worst news comes first."""
    causes = dict.fromkeys(filter(None, [offer.those_who_left, offer.cause]))
    first = [finding.message for finding in causes]
    if offer.chosen:
        return [*first, *_passed(offer, offer.chosen, offer.offers[offer.chosen])]
    if offer.wide_jobs:
        return first
    if offer.verdict == Verdict.UNTESTED:
        return [_too_short(offer.traffic.arrivals.size), *first]
    if offer.verdict == Verdict.UNEXPLAINED:
        return [*first, *_unexplained(offer)]
    if offer.deciding:
        return [*first, f"If the log is right, no offer passes. {_why_none_passed(offer)}"]
    return [*first, *_growth(offer), _why_none_passed(offer), _what_would_help(offer)]


def _only_chance_stands_in_the_way(offer: Offer) -> bool:
    """Whether the log itself leaves room, but a load a little higher would not."""
    test = offer.backtest
    in_the_log = all(test.alone(part).kept for part in _IN_THE_LOG)
    return in_the_log and test.alone(Part.BUSIER).primary_wait > AIM * offer.promise.S_p


def _hardest(test: Backtest, kind: Kind) -> tuple[Part, Trial]:
    """The test in which existing customers fared worst."""
    return max(test.trials(kind).items(), key=lambda each: each[1].primary_wait)


def _where(test: Backtest, part: Part) -> str:
    if part in STANDARD_ERRORS:
        return f"at a load of {load(test.parts[part]):.0%}"
    return "over the whole log" if part == Part.WHOLE else f"in the {part.value} of the log"


def _beyond_the_simulation(offer: Offer) -> list[str]:
    if not offer.recording.comparison.above_the_replay:
        return []
    return [
        f"The log's customers waited {time(offer, offer.promise.delay)} longer than in our "
        "simulation, so the tests and the quote include that. If it comes from breaks or absent "
        "servers, there is less capacity than we assume."
    ]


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


def _passed(offer: Offer, kind: Kind, terms: Terms) -> list[str]:
    contract = offer.backtest.contract(kind)
    assert contract
    return [
        *_beyond_the_simulation(offer),
        *_growth(offer),
        *_no_room_at_the_highest_load(offer, kind),
        _existing_customers(offer, kind),
        _new_customers(offer, kind, terms),
        *contract.facility._cautions(contract),
    ]


def _no_room_at_the_highest_load(offer: Offer, kind: Kind) -> list[str]:
    test = offer.backtest
    if not kind.guarded or test.alone(Part.BUSIEST).kept:
        return []
    return [
        f"The log cannot rule out a load of {load(test.parts[Part.BUSIEST]):.0%}, at which the "
        "promise is broken even with nothing sold. The guard would then stop sales, and the "
        "revenue with them."
    ]


def _existing_customers(offer: Offer, kind: Kind) -> str:
    test, promise = offer.backtest, offer.promise
    part, hardest = _hardest(test, kind)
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


def _new_customers(offer: Offer, kind: Kind, terms: Terms) -> str:
    """What they can expect as things stand, and whether far fewer got in during some test."""
    test, trials = offer.backtest, offer.backtest.trials(kind)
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


def _unexplained(offer: Offer) -> list[str]:
    observed, replayed = offer.waits["observed"], offer.waits["replayed"]
    gap = (
        f"Customers waited {time(offer, observed)} on average, but serving them again on a "
        f"computer gives {time(offer, replayed)}. A test of any offer could be as far out."
    )
    if offer.cause:
        return [gap]
    if not offer.waited_longer:
        return [gap, "Check the service times and the servers, and whether short jobs go first."]
    return [
        gap,
        "Shifts, breaks or changeovers would do that. Check the number of servers, give any pause "
        "after a service as --changeover, or use the records of one shift.",
    ]


def _why_none_passed(offer: Offer) -> str:
    test, promise = offer.backtest, time(offer, offer.promise.S_p)
    if is_overloaded(test):
        return _overload(test)
    if not all(test.alone(part).kept for part in _IN_THE_LOG):
        return _broken_with_nothing_sold(offer)
    if _only_chance_stands_in_the_way(offer):
        wait, outcome = test.alone(Part.BUSIER).primary_wait, "the line grows without end"
        if wait < math.inf:
            outcome = f"{waited(offer, 'existing', wait)}. The promise is {promise}"
        return (
            f"Existing customers took {load(test.parts[test.present]):.0%} of the capacity, but by "
            f"chance alone their true load may well be {load(test.parts[Part.BUSIER]):.0%}. There, "
            f"even with nothing sold, {outcome}."
        )
    if offer.offers:
        part, trial = min((_hardest(test, kind) for kind in offer.offers), key=_primary_wait)
        return (
            f"Under the safest offer, {waited(offer, 'existing', trial.primary_wait)} "
            f"{_where(test, part)}. The promise is {promise}."
        )
    contract = test.contract(ADMIT_ALL)
    if contract and contract.regime == Regime.NO_MARKET:
        return "No new customer would pay for service, even at the shortest wait on offer."
    if _leaves_no_room(offer):
        return "The promise leaves no room for new customers."
    return "No offer had a best price that could be tested."


def _primary_wait(tested: tuple[Part, Trial]) -> float:
    return tested[1].primary_wait


def _leaves_no_room(offer: Offer) -> bool:
    waits = (offer.backtest.alone(part).primary_wait for part in _IN_THE_LOG)
    return max(waits) >= AIM * offer.promise.S_p


def _overload(test: Backtest) -> str:
    if not test.traffic.spare_rate:
        return (
            f"Their load is {max(load(test.traffic), 1):.0%}: they bring more work than the "
            "servers can do while open. However loose the promise, there is no time to sell."
        )
    part = Part.RECENT if test.parts[Part.LATER].spare_rate else Part.LATER
    where = "At the end" if part == Part.RECENT else "In the later half"
    return (
        f"{where} of the log their load is {max(load(test.parts[part]), 1):.0%}. While that lasts "
        "there is no time to sell, however loose the promise."
    )


def _broken_with_nothing_sold(offer: Offer) -> str:
    test, promise = offer.backtest, time(offer, offer.promise.S_p)
    half = max(HALVES, key=lambda half: test.alone(half).primary_wait)
    in_half, whole = test.alone(half), test.alone(Part.WHOLE)
    if whole.kept:
        return (
            f"Even with nothing sold, {waited(offer, 'existing', in_half.primary_wait)} in the "
            f"{half.value} of the log. The promise is {promise}, and over the whole log their wait "
            f"was {time(offer, whole.primary_wait)}."
        )
    return (
        f"Even with nothing sold, {waited(offer, 'existing', whole.primary_wait)} over the whole "
        f"log, and {time(offer, in_half.primary_wait)} in the {half.value}. "
        f"The promise is {promise}."
    )


def _what_would_help(offer: Offer) -> str:
    test = offer.backtest
    if is_overloaded(test) and test.traffic.spare_rate:
        return "If that was a rush that has passed, price again on a log that goes on after it."
    if is_overloaded(test):
        return "Check the number of servers, and the unit of the service times."
    advice = []
    a_bad_half = test.alone(Part.WHOLE).kept and not all(test.alone(half).kept for half in HALVES)
    if _only_chance_stands_in_the_way(offer) or (a_bad_half and not test.is_growing):
        advice.append("That may be bad luck. A longer log may show that there is room.")
    if not math.isnan(offer.within_reach):
        advice.append(
            f"With a promise of {time(offer, offer.within_reach)}, an offer passes our tests. "
            "Agree that with existing customers, or add capacity, and then price again."
        )
    if advice:
        return " ".join(advice)
    if offer.offers or _leaves_no_room(offer):
        return "Add capacity, or try again on a log whose traffic is steadier."
    return "Check the numbers that describe the market, and their units."
