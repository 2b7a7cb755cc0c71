"""A contract in words, for a terminal or a notebook. ASCII only, for old Windows consoles."""

import math
from collections import Counter
from dataclasses import dataclass
from html import escape
from typing import Any, TypeAlias

from .._digits import number, rounded
from ._demand import LinearDemand
from ._facility import Facility
from ._queue import SelfSolving
from ._regime import Regime

Contract: TypeAlias = Any  # it prints itself with this module, which so cannot import it

#: Above this σμ, a mistake in the units is likelier than so erratic a service.
ERRATIC = 5


@dataclass(frozen=True)
class Grounds:
    """What a solver found out on the way, for the summary to put into words."""

    #: If so, the shadow price is a difference of two revenues, and four digits of it hold.
    searched: bool = False
    #: With nothing sold: the primary wait, and the shortest wait that could be quoted.
    alone: float = math.nan
    shortest: float = math.nan
    #: Whether sales are held down by the chance of overload, and not by the promise.
    overload: bool = False


_MEANINGS = {
    Regime.I_MINUS: "primary customers go first, and {limit} limits sales",
    Regime.I: "dynamic priority, tuned to use up the promise",
    Regime.I_PLUS: "secondary customers go first, and {limit} limits sales",
    Regime.J_MINUS: "an impatient market goes first, and {limit} limits sales",
    Regime.J: "secondary customers go first, and the promise is slack",
    Regime.NO_CAPACITY: "nothing can be sold",
    Regime.NO_MARKET: "nothing can be sold",
}
_TERMS = {
    "price": "price per secondary customer",
    "S_s": "wait quoted to them",
    "lambda_s": "their arrival rate",
    "beta": "their relative priority",
    "W_p": "mean primary wait",
    "revenue": "revenue per unit of time",
    "shadow_price": "revenue per extra unit of S_p",
}


def _headline(contract: Contract) -> str:
    """The regime in plain words, or a count of the regimes in a batch."""
    if contract.cutoff < math.inf and contract.feasible:
        return f"Primary customers go first, and sales stop while {contract.cutoff:g} are present"
    if isinstance(contract.regime, Regime):
        limit = "the chance of overload" if contract._grounds.overload else "the promise"
        return f"Regime {contract.regime}: {_MEANINGS[contract.regime].format(limit=limit)}"
    counts = Counter(contract.regime.flat)
    listed = ", ".join(f"{counts[regime]:,} {regime}" for regime in Regime if counts[regime])
    return f"{contract.regime.size:,} contracts of shape {contract.regime.shape}: {listed}"


def _obstacles(contract: Contract) -> list[str]:
    """Each bound that an infeasible contract misses."""
    demand, grounds, reasons = contract.demand, contract._grounds, []
    if grounds.overload:
        return ["Even the smallest offer is too likely to overload the facility, whatever S_p is."]
    if contract.regime == Regime.NO_CAPACITY:
        if contract.confidence is not None:
            return [f"The estimates leave no offer sure enough to keep S_p = {contract.S_p:g}."]
        if not contract.facility.spare_rate:
            return ["Primary customers alone bring more work than the servers can do while open."]
        reasons.append(
            f"S_p = {contract.S_p:g} must exceed {grounds.alone:g}, "
            "which is what primary customers get with the facility to themselves."
        )
    if type(demand) is LinearDemand and demand.a / demand.c <= grounds.shortest * (1 + 1e-9):
        reasons.append(
            f"a/c = {demand.a / demand.c:g}, the longest wait the market "
            f"accepts, must exceed {grounds.shortest:g}, the shortest that can be offered."
        )
    return reasons or [
        f"No rate draws a positive price; the shortest wait on offer is {grounds.shortest:g}."
    ]


def erratic_service(variation: float) -> str:
    """A remark on a σμ above `ERRATIC`."""
    return (
        f"Check mu and sigma: sigma * mu = {variation:.3g}, and few real services exceed "
        f"{ERRATIC}. mu is a rate, one over the mean service time, while sigma is a time."
    )


def law_of_service(service: object) -> str:
    """For a result that depends on more than the service time's mean and standard deviation."""
    if isinstance(service, tuple):
        return f"Service times are drawn from the {len(service):,} observed."
    return f"Service times are taken to follow the {service or 'gamma'} law."


def _span(values: Any, form: Any) -> str:
    """A number, or the range of an array."""
    if isinstance(values, float):
        return form(values)
    low, high = (values.min(), values.max()) if values.size else (math.nan, math.nan)
    return f"{form(low)} to {form(high)}"


def _percent(share: float) -> str:
    # Enough digits that a load of 0.99996 does not read as 100%.
    digits = 1 - math.floor(math.log10(1 - share)) if 0.99 < share < 1 else 3
    return f"{100 * share:.{digits}g}%"


def _load(contract: Contract, primary: Any) -> str:
    total = "" if contract.feasible is False else f", {_span(contract.load, _percent)} in all"
    return f"Load: {_span(primary, _percent)} from primary customers{total}."


def _largest_variation(facility: Facility) -> float:
    """σμ, which is 0 for a fixed service time."""
    variation = facility.sigma * facility.mu
    return variation if isinstance(variation, float) else variation.max(initial=0)


def _notes(contract: Contract) -> list[str]:
    facility = contract.facility
    # A queue may know of a reason not to trust any contract for it.
    notes = [facility._doubt] if getattr(facility, "_doubt", "") else []
    if contract.feasible is False:
        notes += _obstacles(contract)
    if contract.turned_away:
        notes.append(
            f"The cut-off turns away {_percent(contract.turned_away)}, who do not pay. "
            "That is assumed to put no one off."
        )
    if isinstance(facility, SelfSolving):
        notes.append(_load(contract, facility._load_with(0.0)))
        if contract.feasible is not False:
            notes += facility._remarks(contract)
    if isinstance(facility, Facility):
        notes.append(_load(contract, facility.lambda_p / facility.capacity))
        largest = _largest_variation(facility)
        if largest > ERRATIC and not isinstance(facility.service, tuple):
            notes.append(erratic_service(largest))
    if contract.percentile is not None:
        notes.append(
            f"S_p and S_s are the waits that {100 * contract.percentile:g}% do not exceed."
        )
    if contract.confidence is not None:
        notes.append(f"Chosen to keep the promise with {100 * contract.confidence:g}% confidence.")
    if contract._grounds.overload:
        notes.append("To sell more, narrow the estimates: a looser promise would hardly help.")
    approximate = contract.approximate
    simulated = approximate if isinstance(approximate, bool) else approximate.any()
    if simulated:
        notes.append(
            "With several servers, the waits come from simulation, and err on the long side."
        )
    has_a_law = isinstance(facility, Facility) and _largest_variation(facility) > 0
    if has_a_law and (simulated or contract.percentile is not None):
        notes.append(law_of_service(facility.service))
    return notes


def _rows(contract: Contract) -> list[tuple[str, str, str]]:
    def shown(name: str) -> str:
        values = getattr(contract, name)
        digits = 4 if name == "shadow_price" and contract._grounds.searched else 6
        if contract.percentile is not None:  # its flat peak leaves the fifth digit to rounding
            digits = 4
        if isinstance(contract.facility, SelfSolving):
            digits = 2 if name == "shadow_price" else 4
        if name in ("S_s", "W_p") and isinstance(contract.facility, Facility):
            values = values * (values * contract.facility.mu > 1e-12)  # as with many idle servers
        sold = values if isinstance(values, float) else values[contract.feasible]
        # With no digit that does not hold, and no comma, so that it can be pasted.
        return _span(sold, lambda x: number(rounded(x, digits), digits).replace(",", ""))

    names = () if contract.feasible is False else _TERMS
    return [(name, shown(name), _TERMS[name]) for name in names]


def as_text(contract: Contract) -> str:
    rows = _rows(contract)
    width = max((len(value) for _, value, _ in rows), default=0)
    lines = [f"{name:<12}  {value:>{width}}  {meaning}" for name, value, meaning in rows]
    return "\n  ".join([_headline(contract), *lines, *_notes(contract)])


def as_html(contract: Contract) -> str:
    rows = "".join(
        f'<tr><th scope="row">{name}</th><td>{value.replace("inf", "&infin;")}</td>'
        f'<td style="text-align: left">{meaning}</td></tr>'
        for name, value, meaning in _rows(contract)
    )
    table = rows and f'<table class="dataframe"><tbody>{rows}</tbody></table>'
    notes = "".join(f"<p>{escape(note)}</p>" for note in _notes(contract))
    return f"<p><strong>{escape(_headline(contract))}</strong></p>{table}{notes}"
