"""A contract in words, for a terminal or a notebook. ASCII only, for old Windows consoles."""

import math
from collections import Counter
from html import escape

from ._contract import Contract, Regime
from ._demand import LinearDemand
from ._waits import quoted_waits

MEANINGS = {
    Regime.I_MINUS: "primary customers go first, and the promise limits sales",
    Regime.I: "dynamic priority, tuned to use up the promise",
    Regime.I_PLUS: "secondary customers go first, and the promise limits sales",
    Regime.J_MINUS: "an impatient market goes first, and the promise limits sales",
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


def headline(contract: Contract) -> str:
    """The regime in plain words, or a count of the regimes in a batch."""
    if isinstance(contract.regime, Regime):
        return f"Regime {contract.regime}: {MEANINGS[contract.regime]}"
    counts = Counter(contract.regime.flat)
    listed = ", ".join(f"{counts[regime]:,} {regime}" for regime in Regime if counts[regime])
    return f"{contract.regime.size:,} contracts of shape {contract.regime.shape}: {listed}"


def obstacles(contract: Contract) -> list[str]:
    """Each bound that an infeasible contract misses."""
    if contract.feasible:
        return []
    if contract.confidence and contract.regime == Regime.NO_CAPACITY:
        return [
            f"The estimates leave no offer that is sure enough to keep S_p = {contract.S_p:.6g}."
        ]
    demand, reasons = contract.demand, []
    alone, shortest = quoted_waits(contract.facility, 0.0, math.inf, contract.percentile)
    if contract.regime == Regime.NO_CAPACITY:
        reasons.append(
            f"S_p = {contract.S_p:.6g} must exceed {alone:.6g}, "
            "which is what primary customers get with the facility to themselves."
        )
    if type(demand) is LinearDemand and demand.a / demand.c <= shortest * (1 + 1e-9):
        reasons.append(
            f"a/c = {demand.a / demand.c:.6g}, the longest wait the market "
            f"accepts, must exceed {shortest:.6g}, the shortest that can be offered."
        )
    return reasons or [
        f"No rate draws a positive price; the shortest wait on offer is {shortest:.6g}."
    ]


def _notes(contract: Contract) -> list[str]:
    notes = []
    if contract.percentile is not None:
        notes.append(
            f"S_p and S_s are the waits that {100 * contract.percentile:g}% do not exceed."
        )
    if contract.confidence is not None:
        notes.append(f"Chosen to keep the promise with {100 * contract.confidence:g}% confidence.")
    approximate = contract.approximate
    if approximate if isinstance(approximate, bool) else approximate.any():
        notes.append(
            "Approximate: several servers with non-exponential service. Check by simulation."
        )
    return notes


def _was_searched(contract: Contract) -> bool:
    """If so, the shadow price is a difference of two revenues, and only four digits of it hold."""
    one_linear = type(contract.demand) is LinearDemand and contract.facility.servers == 1
    return not (one_linear and contract.percentile is None and contract.confidence is None)


def _rounded(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):g}"  # 12340, where .4g alone gives 1.234e+04


def _rows(contract: Contract) -> list[tuple[str, str, str]]:
    def shown(name: str) -> str:
        value = getattr(contract, name)
        digits = 4 if name == "shadow_price" and _was_searched(contract) else 6
        if isinstance(value, float):
            return _rounded(value, digits)
        sold = value[contract.feasible]
        low, high = (sold.min(), sold.max()) if sold.size else (math.nan, math.nan)
        return f"{_rounded(low, digits)} to {_rounded(high, digits)}"

    return [(name, shown(name), meaning) for name, meaning in _TERMS.items()]


def as_text(contract: Contract) -> str:
    if contract.feasible is False:
        return "\n  ".join([headline(contract), *obstacles(contract), *_notes(contract)])
    rows = _rows(contract)
    width = max(len(value) for _, value, _ in rows)
    lines = [f"{name:<12}  {value:>{width}}  {meaning}" for name, value, meaning in rows]
    return "\n  ".join([headline(contract), *lines, *_notes(contract)])


def as_html(contract: Contract) -> str:
    title = f"<p><strong>{escape(headline(contract))}</strong></p>"
    notes = "".join(f"<p>{escape(note)}</p>" for note in _notes(contract))
    if contract.feasible is False:
        return title + "".join(f"<p>{escape(reason)}</p>" for reason in obstacles(contract)) + notes
    rows = "".join(
        f'<tr><th scope="row">{name}</th><td>{value.replace("inf", "&infin;")}</td>'
        f'<td style="text-align: left">{meaning}</td></tr>'
        for name, value, meaning in _rows(contract)
    )
    return f'{title}<table class="dataframe"><tbody>{rows}</tbody></table>{notes}'
