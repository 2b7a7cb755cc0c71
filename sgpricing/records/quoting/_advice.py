"""What a manager reads first: the verdict, the offer and what it assumes. It has no symbols."""

import math

from ...model._demand import LinearDemand
from ...model._summary import number
from ..estimation._findings import length
from ..tables._durations import WEEK
from ._backtest import FEWEST_CUSTOMERS, Trial
from ._offer import Offer
from ._units import duration, open_share, per_unit, period_name, time, waited, weekly
from ._verdict import Terms

_HEADLINES = {
    "holds": "Make this offer{}: it kept the promise in both tests",
    "on the edge": "Make this offer{}, with care: it is on the edge of the promise",
    "holds-with-guard": "Make this offer{}, but pause sales when waits grow",
    "fails": "Make no offer: none kept the promise to existing customers",
    "untested": "Make no offer yet: the log is too short to test one",
    "unexplained": "Make no offer yet: the waits in the log cannot be explained",
}
HALVES = "later", "earlier"


def headline(offer: Offer, questions: bool) -> str:
    verdict = offer.verdict
    if verdict == "holds" and _harder(offer, offer.chosen)[1].primary_wait > offer.contract.S_p:
        verdict = "on the edge"
    return _HEADLINES[verdict].format(" once the log is checked" * questions)


def reasons(offer: Offer) -> list[str]:
    """Why that is the verdict, and what to do if it is no."""
    if offer.verdict == "unexplained":
        observed, replayed = offer.waits["observed"], offer.waits["replayed"]
        return [
            f"Customers waited {time(offer, observed)} on average, but serving them again on a "
            f"computer gives {time(offer, replayed)}. A test of any offer could be as far out.",
            "Shifts, breaks or changeovers would do that. Check the number of servers, count "
            "changeovers as part of each service, or use the records of one shift."
            if observed > replayed
            else "Check the service times and the servers, and whether short jobs go first.",
        ]
    if offer.verdict == "untested":
        return [
            f"It holds {offer.contract.facility.arrivals.size:,} customers. A test needs two "
            f"halves to compare, and {FEWEST_CUSTOMERS} customers or more. Collect a longer log, "
            "with both busy and quiet times in it."
        ]
    return _passed(offer, offer.recommended) if offer.recommended else _failed(offer)


def _harder(offer: Offer, kind: str) -> tuple[str, Trial, Trial]:
    """The half on which existing customers fared worse, its trial, and that with nothing sold."""
    ways = zip(HALVES, *map(offer.backtest.both_ways, (kind, "alone")), strict=True)
    found = [(half, trial or alone, alone) for half, trial, alone in ways if alone]
    return max(found, key=lambda each: each[1].primary_wait)


def _passed(offer: Offer, chosen: Terms) -> list[str]:
    S_p, (_, hard, alone) = offer.contract.S_p, _harder(offer, offer.chosen)
    news = [
        f"In the harder of two tests on the log's own traffic, "
        f"{waited(offer, 'existing', hard.primary_wait)}, against "
        f"{time(offer, alone.primary_wait)} with nothing sold."
    ]
    if S_p < math.inf:
        close = ", and the gap is within the test's error" * (hard.primary_wait > S_p)
        news.append(f"The promise is {time(offer, S_p)}{close}.")
    if hard.periods_over > alone.periods_over + 0.1:
        news.append(
            f"Judged every {period_name(offer)}, it was missed {hard.periods_over:.0%} of the time."
        )
    trials = list(filter(None, offer.backtest.both_ways(offer.chosen)))
    slight = 0.01 * offer.contract.facility.services.mean()
    late = [
        each.secondary_wait / (each.contract.S_s + slight)
        for each in trials
        if each.contract and each.revenue
    ]
    if max(late) > 1.25:
        news.append(f"New customers waited up to {number(max(late), 2)} times their quote.")
    if (refused := max(each.turned_away for each in trials)) > chosen.turned_away + 0.1:
        news.append(f"At busy times expect to turn away {refused:.0%} of new customers.")
    if duration(offer) < WEEK:
        news.append(f"The log covers only {length(duration(offer))}, so begin with a trial.")
    return [" ".join(news)]


def _failed(offer: Offer) -> list[str]:
    why = "The promise leaves no room for new customers, or none would pay for what is left."
    attempts = {
        "cutoff": "Even with existing customers served first and the line kept short",
        "cutoff_guarded": "Even with the line kept short, and sales paused when waits grow",
        "alone": "Even with nothing sold",
    }
    for kind, attempt in attempts.items():  # the more cautious failure says more
        half, hard, alone = _harder(offer, kind)
        if not hard.kept:
            why = (
                f"{attempt}, {waited(offer, 'existing', hard.primary_wait)} in the {half} half of "
                f"the log. The promise is {time(offer, offer.contract.S_p)}"
                + f", and with nothing sold the wait is {time(offer, alone.primary_wait)}"
                * alone.kept
                + "."
            )
    before, after = (half.load for half in offer.backtest.halves)
    if abs(after - before) > 0.1 * max(before, after):
        why = f"Their own use went from {before:.0%} to {after:.0%} of the capacity. {why}"
    if math.isnan(offer.within_reach):
        return [why, "Add capacity, or try again on a log whose traffic is steadier."]
    return [
        why,
        f"With a promise of {time(offer, offer.within_reach)}, an offer passes our tests. Agree "
        "that with existing customers, or add capacity, and then price again.",
    ]


def terms(offer: Offer, chosen: Terms) -> list[str]:
    """The report shows the first paragraph as three figures."""
    share, rate = open_share(offer), per_unit(offer)
    wait, most = time(offer, chosen.S_s), offer.contract.percentile
    quote = (
        f"a wait of at most {wait} for {100 * most:g}% of them"
        if most
        else f"an average wait of {wait}"
    )
    rules = [_order(chosen.beta)]
    if chosen.cutoff < math.inf:
        there = "anyone is" if chosen.cutoff == 1 else f"{chosen.cutoff:g} or more customers are"
        rules.append(f"Turn a new customer away if {there} already waiting or being served.")
    if chosen.guard:
        rules.append("Pause sales whenever the guard, a running total set out below, says so.")
    refused = f", and {number(100 * chosen.turned_away, 2)}% of them to be turned away"
    opening = f", which is {share:.0%} of a whole week: nights and gaps in the log count as shut"
    return [
        f"Charge each new customer a price of {number(chosen.price, 4)}, and quote {quote}. "
        f"That earns about {weekly(offer, chosen.revenue)} a week, before costs.",
        " ".join(rules),
        f"Expect {number(chosen.lambda_s)} new customers {rate} to ask"
        f"{refused * bool(chosen.turned_away)}. The revenue is {number(chosen.revenue)} {rate} "
        f"while open{opening * (share < 0.995)}.",
    ]


def _order(beta: float) -> str:
    if beta in (0, math.inf):
        first = "new" if beta else "existing"
        return f"Always serve {first} customers first, but interrupt no service."
    return f"Serve whoever has waited longest, counting a new customer's wait {number(beta)} times."


def guard(offer: Offer, chosen: Terms) -> list[str]:
    if not chosen.guard:
        return []
    return [
        "Keep a running total of all the time that existing customers spend waiting, and take off "
        f"{time(offer, chosen.guard.S)} each time that the service of one begins. While the total "
        "is above 0, serve existing customers first and turn new ones away. Start the total anew "
        f"every {period_name(offer)}. Without this rule, the offer broke the promise in a test."
    ]


def assumptions(offer: Offer, chosen: Terms) -> list[str]:
    demand, source = offer.contract.demand, "the stated market"
    if isinstance(demand, LinearDemand):
        market = (
            f"{number(demand.a)} new customers {per_unit(offer)} would come if service were free "
            f"and immediate, none would pay over {number(demand.a / demand.b)}, and each "
            f"{offer.per} of waiting takes {number(demand.c / demand.b)} off that"
        )
    else:
        market = (
            f"1% on the price loses {number(demand.price_elasticity)}% of new customers, and 1% "
            f"on the wait {number(demand.delay_elasticity)}%"
        )
    source += ", estimated from past offers" * offer.fitted_market
    return [
        f"Price and revenue rest on {source}, which the log cannot confirm: {market}.",
        f"Existing customers go on as in the {length(duration(offer))} of the log"
        + ", all week long" * (duration(offer) < WEEK)
        + ". New ones come at random, and no one gives up waiting."
        + " Being turned away puts no one off." * bool(chosen.turned_away)
        + " The log records no waits against which to check ours."
        * math.isnan(offer.waits["observed"]),
    ]
