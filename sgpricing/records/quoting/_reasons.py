"""What a manager reads first: the verdict, and why. It has no symbols."""

import math

from ...model._regime import Regime
from ...model._summary import number, replay_cautions
from ..estimation._findings import length
from ..tables._durations import WEEK
from ._backtest import FEWEST_CUSTOMERS, Backtest
from ._comparison import kinds_shown
from ._kinds import (
    ADMIT_ALL,
    ADMIT_ALL_GUARDED,
    ALONE,
    CUTOFF,
    CUTOFF_GUARDED,
    HALVES,
    Kind,
    Part,
)
from ._offer import Offer
from ._trial import MOST_EXCUSED, Trial
from ._units import duration, load, period_name, time, waited, weekly
from ._verdict import Terms, Verdict, is_overloaded

# The most cautious comes first, since its failure says most.
_ATTEMPTS = {
    CUTOFF_GUARDED: "Even with the line kept short, and sales paused when waits grow",
    CUTOFF: "Even with existing customers served first and the line kept short",
    ADMIT_ALL_GUARDED: "Even with sales paused when waits grow",
    ADMIT_ALL: "With all new customers admitted",
}


def headline(offer: Offer, has_questions: bool) -> str:
    if offer.chosen:
        opening = "Make this offer once the log is checked" if has_questions else "Make this offer"
        _, hardest = _hardest(offer.backtest, offer.chosen)
        if _beyond_the_simulation(offer, hardest):
            return f"{opening}, with care: real waits may be longer than in our tests"
        if _later_half_earned_little(offer, offer.chosen):
            return f"{opening}, with care: it earned far less in the later half of the log"
        if offer.verdict == Verdict.HOLDS_WITH_GUARD:
            return f"{opening}, but pause sales when waits grow"
        if hardest.primary_wait > offer.promise.S_p:
            return f"{opening}, with care: it is on the edge of the promise"
        return f"{opening}: it kept the promise in every test"
    if offer.deciding:
        return f"Make no offer yet: the answer turns on {offer.deciding.name} of the log"
    if offer.verdict == Verdict.UNTESTED:
        return "Make no offer yet: the log is too short to test one"
    if offer.verdict == Verdict.UNEXPLAINED:
        if offer.cause:
            than = "longer" if offer.waited_longer else "shorter"
            return f"Make no offer yet: the waits in the log are {than} than its services explain"
        return "Make no offer yet: the waits in the log cannot be explained"
    if is_overloaded(offer.backtest):
        return "Make no offer: existing customers alone need more than the capacity"
    if _all_broke_the_promise(offer.backtest):
        return "Make no offer: none kept the promise to existing customers"
    if not offer.offers:
        return "Make no offer: none would earn anything"
    return "Make no offer: none passed the tests"


def _all_broke_the_promise(test: Backtest) -> bool:
    """All that the table of tests shows, so that the two agree."""
    selling = [kind for kind in kinds_shown(test) if kind != ALONE]
    return all(map(test.broke_the_promise, selling or [ALONE]))


def reasons(offer: Offer) -> list[str]:
    """Why that is the verdict, and what to do if it is no."""
    if offer.chosen:
        return _passed(offer, offer.chosen, offer.offers[offer.chosen])
    if offer.verdict == Verdict.UNTESTED:
        return [
            f"It holds {offer.traffic.arrivals.size:,} customers. A test needs two "
            f"halves to compare, and {FEWEST_CUSTOMERS} customers or more. Collect a longer log, "
            "with both busy and quiet times in it."
        ]
    if offer.verdict == Verdict.UNEXPLAINED:
        return _unexplained(offer)
    if offer.deciding:
        as_it_stands = f"If the log is right, no offer passes. {_why_none_passed(offer)}"
        return [offer.deciding.question.message, as_it_stands]
    return [_why_none_passed(offer), _what_would_help(offer)]


def _hardest(test: Backtest, kind: Kind) -> tuple[Part, Trial]:
    """The test in which existing customers fared worst."""
    trials = test.trials(kind)
    part = max(trials, key=lambda part: trials[part].primary_wait)
    return part, trials[part]


def _beyond_the_simulation(offer: Offer, hardest: Trial) -> list[str]:
    """A warning, if the part of the log's own wait that a replay lacks would break the promise."""
    excess = offer.recording.comparison.excess / offer.seconds
    if hardest.primary_wait + excess <= (1 + MOST_EXCUSED) * offer.promise.S_p:
        return []
    return [
        f"The log's customers waited {time(offer, excess)} longer than they do in our simulation. "
        "Add that to our tests, and this offer breaks the promise. To be safe, price again with "
        "the promise shorter by that much."
    ]


def _later_half_earned_little(offer: Offer, kind: Kind) -> list[str]:
    """A warning, since the later half is the better guide to the weeks to come."""
    later, whole = offer.backtest.trials(kind)[Part.LATER], offer.offers[kind]
    if not 0 < later.revenue < 0.5 * whole.revenue:
        return []
    return [
        f"In the later half, this kind of offer earned only {weekly(offer, later.revenue)} a week, "
        f"against {weekly(offer, whole.revenue)} over the whole log."
        + _change_in_trade(offer.backtest)
    ]


def _passed(offer: Offer, kind: Kind, terms: Terms) -> list[str]:
    test, S_p = offer.backtest, offer.promise.S_p
    part, hardest = _hardest(test, kind)
    alone = test.alone(part)
    news = [
        "In the hardest of three tests on the log's own traffic, "
        f"{waited(offer, 'existing', hardest.primary_wait)}, against "
        f"{time(offer, alone.primary_wait)} with nothing sold."
    ]
    if hardest.primary_wait > S_p:
        news.append(f"The promise is {time(offer, S_p)}, and the gap is within the test's error.")
    elif S_p < math.inf:
        news.append(f"The promise is {time(offer, S_p)}.")
    if hardest.periods_over > alone.periods_over + 0.1:
        news.append(
            f"Judged every {period_name(offer)}, it was missed "
            f"{hardest.periods_over:.0%} of the time."
        )

    on_halves = [test.trials(kind)[half] for half in HALVES]
    slight = 0.01 * offer.traffic.services.mean()  # for a quote of no wait at all
    latest = max(
        trial.secondary_wait / (trial.contract.S_s + slight)
        for trial in on_halves
        if trial.contract and trial.revenue
    )
    if latest > 1.25:
        news.append(f"New customers waited up to {number(latest, 2)} times their quote.")
    most_refused = max(trial.turned_away for trial in on_halves)
    if most_refused > terms.turned_away + 0.1:
        news.append(f"At busy times expect to turn away {most_refused:.0%} of new customers.")
    for half, trial in zip(HALVES, on_halves, strict=True):
        if not trial.revenue:
            news.append(f"The {half.value} was a weak test: nothing was sold in it.")
    if duration(offer) < WEEK:
        news.append(f"The log covers only {length(duration(offer))}, so begin with a trial.")
    warnings = _beyond_the_simulation(offer, hardest) + _later_half_earned_little(offer, kind)
    return [*warnings, " ".join(news), *replay_cautions(test.solved(kind, Part.WHOLE))]


def _unexplained(offer: Offer) -> list[str]:
    observed, replayed = offer.waits["observed"], offer.waits["replayed"]
    gap = (
        f"Customers waited {time(offer, observed)} on average, but serving them again on a "
        f"computer gives {time(offer, replayed)}. A test of any offer could be as far out."
    )
    if offer.cause:
        return [offer.cause.message, gap]
    if not offer.waited_longer:
        return [gap, "Check the service times and the servers, and whether short jobs go first."]
    return [
        gap,
        "Shifts, breaks or changeovers would do that. Check the number of servers, give any pause "
        "after a service as --changeover, or use the records of one shift.",
    ]


def _why_none_passed(offer: Offer) -> str:
    test = offer.backtest
    if is_overloaded(test) and test.traffic.spare_rate:
        return (
            f"In the later half of the log their load is {max(load(test.parts[Part.LATER]), 1):.0%}"
            f", against {load(test.parts[Part.EARLIER]):.0%} in the earlier. While that lasts "
            "there is no time to sell, however loose the promise."
        )
    if is_overloaded(test):
        return (
            f"Their load is {max(load(offer.traffic), 1):.0%}: they bring more work than the "
            "servers can do while open. However loose the promise, there is no time to sell."
        )
    if test.broke_the_promise(ALONE):
        return _broken_with_nothing_sold(offer) + _change_in_trade(test)
    for kind, attempt in _ATTEMPTS.items():
        if kind in kinds_shown(test) and test.broke_the_promise(kind):
            broken = {part: each for part, each in test.trials(kind).items() if not each.kept}
            part = max(broken, key=lambda part: broken[part].primary_wait)
            return (
                f"{attempt}, {waited(offer, 'existing', broken[part].primary_wait)} in the "
                f"{part.value}. The promise is {time(offer, offer.promise.S_p)}, and with nothing "
                f"sold the wait is {time(offer, test.alone(part).primary_wait)}."
            ) + _change_in_trade(test)
    if offer.contract.regime == Regime.NO_MARKET:
        return "No new customer would pay for service, even at the shortest wait on offer."
    if not offer.offers:
        return "The promise leaves no room for new customers."
    return "Priced on half of the log, no offer had a best price that could be tested."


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


def _change_in_trade(test: Backtest) -> str:
    before, after = load(test.parts[Part.EARLIER]), load(test.parts[Part.LATER])
    if abs(after - before) <= 0.1 * max(before, after):
        return ""
    return f" Their own use went from {before:.0%} to {after:.0%} of the capacity."


def _what_would_help(offer: Offer) -> str:
    test = offer.backtest
    if is_overloaded(test) and test.traffic.spare_rate:
        return "If that was a rush that has passed, price again on a log that goes on after it."
    if is_overloaded(test):
        return "Check the number of servers, and the unit of the service times."
    if not math.isnan(offer.within_reach):
        return (
            f"With a promise of {time(offer, offer.within_reach)}, an offer passes our tests. "
            "Agree that with existing customers, or add capacity, and then price again."
        )
    if any(map(test.broke_the_promise, kinds_shown(test))):
        return "Add capacity, or try again on a log whose traffic is steadier."
    return "Check the numbers that describe the market, and their units."
