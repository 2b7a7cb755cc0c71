"""The offer, how to run it, and what it assumes."""

import math

import numpy as np

from ..._digits import number
from ..._time import length
from ...model._demand import CobbDouglasDemand, LinearDemand
from ._offer import Offer, is_weekly, open_share, per_unit, period_name, takings, takings_span, time
from ._verdict import Terms


def terms(offer: Offer, chosen: Terms) -> list[str]:
    """The price, the rules, and what to expect. The report shows the first as three figures."""
    return [_price(offer, chosen), _rules(offer, chosen), _expectations(offer, chosen)]


def _price(offer: Offer, chosen: Terms) -> str:
    wait, share = time(offer, chosen.S_s), offer.promise.percentile
    if share:
        quote = f"a wait of at most {wait} for {100 * share:g}% of them"
    else:
        quote = f"an average wait of {wait}"
    return (
        f"Charge each new customer a price of {number(chosen.price, 4)}, and quote {quote}. "
        f"That earns about {takings(offer, chosen.revenue)} {takings_span(offer)}, before costs."
    )


def _rules(offer: Offer, chosen: Terms) -> str:
    rules = [_order(chosen.beta)]
    if chosen.cutoff < math.inf:
        there = "anyone is" if chosen.cutoff == 1 else f"{chosen.cutoff:g} or more customers are"
        rules.append(f"Turn a new customer away if {there} already waiting or being served.")
        if offer.recording.changeover:
            rules.append("A server in a changeover counts as still serving.")
    if chosen.guard:
        rules.append("Pause sales whenever the guard, a running total set out below, says so.")
    return " ".join(rules)


def _order(beta: float) -> str:
    if beta == 0:
        return "Always serve existing customers first, but interrupt no service."
    if beta == math.inf:
        return "Always serve new customers first, but interrupt no service."
    return f"Serve whoever has waited longest, counting a new customer's wait {number(beta)} times."


def _expectations(offer: Offer, chosen: Terms) -> str:
    text = f"Expect {number(chosen.lambda_s)} new customers {per_unit(offer)} to ask"
    if chosen.turned_away:
        text += f", and {number(100 * chosen.turned_away, 2)}% of them to be turned away"
    text += f". The revenue is {number(chosen.revenue)} {per_unit(offer)} while open"
    if not is_weekly(offer):
        return f"{text}. The total is only for the time in which the log shows the facility open."
    if (share := open_share(offer)) < 0.995:
        text += f". The facility is open for {share:.0%} of a week, since closures do not count"
    return f"{text}."


def guard(offer: Offer, chosen: Terms) -> list[str]:
    if not chosen.guard:
        return []
    return [
        "Keep a running total of all the time that existing customers spend waiting, and take off "
        f"{time(offer, chosen.guard.S)} each time that the service of one begins. The total may "
        "fall below 0. While it is above 0, serve existing customers first and turn new ones away. "
        f"Start it anew every {period_name(offer, offer.promise.guard_period)}. Do not leave this "
        "rule out: it is what stops sales if the load is higher than in our tests."
    ]


def assumptions(offer: Offer, chosen: Terms) -> list[str]:
    market = (
        "Price and revenue rest on the stated market, which the log cannot confirm: "
        f"{_market(offer)}."
    )
    test = offer.backtest
    span = length(float(np.ptp(test.parts[test.present].arrivals)) * offer.seconds)
    last = "last " if test.is_growing else ""
    traffic = f"Existing customers go on as in the {last}{span} of the log."
    traffic += " New ones come at random, and no one gives up waiting."
    if chosen.turned_away:
        traffic += " Being turned away puts no one off."
    if math.isnan(offer.waits["observed"]):
        traffic += " The log records no waits against which to check ours."
    return [market, traffic]


def _market(offer: Offer) -> str:
    demand = offer.backtest.demand
    if isinstance(demand, LinearDemand):
        return (
            f"{number(demand.a)} new customers {per_unit(offer)} would come if service were free "
            f"and immediate, none would pay over {number(demand.a / demand.b)}, and each "
            f"{offer.per} of waiting takes {number(demand.c / demand.b)} off that"
        )
    if isinstance(demand, CobbDouglasDemand):
        return (
            f"1% on the price loses {number(demand.price_elasticity)}% of new customers, and 1% "
            f"on the wait {number(demand.delay_elasticity)}%"
        )
    return f"it is your own {type(demand).__name__}"
