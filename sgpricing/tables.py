"""The book's tables of results, for any facility and demand.

Each takes one case, of one server and a `LinearDemand`, and is labelled in the units of
`use_units`. A notebook shows the result, and its method ``to_latex`` sets it for a journal.
"""

import math
from dataclasses import replace

from ._curves import promises_by_regime
from ._digits import rounded
from ._sensitivities import sensitivities
from ._solve import solve, thresholds
from ._table import Table, cell, table
from ._units import current_units
from .model._demand import LinearDemand
from .model._facility import Facility, papers_case, parameters

__all__ = ["Table", "contracts_table", "sensitivities_table", "thresholds_table"]


def contracts_table(facility: Facility, demand: LinearDemand, S_p: float) -> Table:
    """Tabulate the best contracts, as the paper's Table 1 does.

    Parameters
    ----------
    facility, demand, S_p
        One case, as for `solve`.

    Returns
    -------
    Table
        A row for `S_p`, for two round promises in each regime, and for each border between regimes.

    Examples
    --------
    >>> latex = contracts_table(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1), 6).to_latex()
    """
    papers_case(facility, demand, S_p, "contracts_table")
    ends, units = thresholds(facility, demand), current_units(facility)
    names = {ends.I_l: r" $(I_\ell)$", ends.I_u: " $(I_u)$", ends.J_l: r" $(J_\ell)$"}
    borders = {end: name for end, name in names.items() if math.isfinite(end)}
    rows = []
    for promise in sorted({S_p, *borders, *promises_by_regime(facility, demand, each=2)}):
        best = solve(facility, demand, promise)
        name = cell(promise, 4) + borders.get(promise, "")
        terms = best.regime, best.beta, best.lambda_s, best.price, best.S_s, best.revenue
        rows.append((name, *terms))
    columns: dict[str, str | int] = {
        f"Promise $S_p$ ({units.times})": ">",
        "Regime": "",
        r"$\beta^*$": 3,
        rf"Rate $\lambda_s^*$ ({units.per_time})": 4,
        rf"Price $\theta^*$ ({units.currency or 'each'})": 5,
        f"Quote $S_s^*$ ({units.times})": 4,
        f"Revenue $O^*$ ({units.income})": 5,
    }
    return table(rows, columns)


def thresholds_table(facility: Facility, demand: LinearDemand) -> Table:
    """Tabulate the roots of the cubics and the ends of the intervals, as the paper's Table 3 does.

    Parameters
    ----------
    facility, demand
        One case, as for `thresholds`.

    Returns
    -------
    Table
        It varies `a` and then `c`, far enough to meet cases D2 and D3. Bold marks your market.

    Examples
    --------
    >>> latex = thresholds_table(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1)).to_latex()
    """
    papers_case(facility, demand, None, "thresholds_table")
    ends, units = thresholds(facility, demand), current_units(facility)
    patience, impatient = demand.a / demand.c, math.sqrt(ends.ratio_D2 * ends.ratio_D3)
    others = [4 * patience, patience / 4, 3 * ends.ratio_D3, impatient]
    others = [each for each in others if each > 1.1 * ends.ratio_D2]
    sizes = {demand.a, *(rounded(demand.c * each, 2) for each in others)}
    dislikes = {demand.c, *(rounded(demand.a / each, 2) for each in others)}
    markets = [replace(demand, a=a) for a in sorted(sizes, reverse=True)]
    markets += [replace(demand, c=c) for c in sorted(dislikes)]
    rows = []
    for market in markets:
        found = thresholds(facility, market)
        mark = "**" if market == demand else ""
        names = (f"{mark}{cell(value, 3)}{mark}" for value in (market.a, market.c))
        roots = found.lambda_s1, found.lambda_s3
        rows.append((*names, found.case, *roots, found.I_l, found.I_u, found.J_l))
    columns: dict[str, str | int] = {
        f"$a$ (1/{units.time})": ">",
        f"$c$ (1/{units.time}²)": ">",
        "Case": "",
        rf"$\lambda_s^{{(1)}}$ (1/{units.time})": 4,
        rf"$\lambda_s^{{(3)}}$ (1/{units.time})": 4,
        rf"$I_\ell$ ({units.times})": 4,
        f"$I_u$ ({units.times})": 4,
        rf"$J_\ell$ ({units.times})": 4,
    }
    return table(rows, columns)


def sensitivities_table(facility: Facility, demand: LinearDemand, S_p: float) -> Table:
    """Tabulate the `sensitivities`, each with its elasticity in brackets.

    Parameters
    ----------
    facility, demand, S_p
        One case, as for `solve`.

    Returns
    -------
    Table
        A row for each input. There is a column for `S_p` if it sells anything, and one for a round
        promise in each other regime.

    Examples
    --------
    >>> slopes = sensitivities_table(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1), S_p=6)
    """
    papers_case(facility, demand, S_p, "sensitivities_table")
    units = current_units(facility)
    rows = {
        "lambda_p": [rf"in $\lambda_p$ ({units.per_time})"],
        "mu": [rf"in $\mu$ ({units.per_time})"],
        "sigma": [rf"in $\sigma$ ({units.times})"],
        "a": [f"in $a$ ({units.per_time})"],
        "b": [f"in $b$ ({units.per_time}/price)"],
        "c": [f"in $c$ ({units.per_time}²)"],
        "S_p": [f"in $S_p$ ({units.times})"],
    }
    columns = {f"Slope of revenue ({units.income})": ""}
    for promise in promises_by_regime(facility, demand, S_p):
        best = solve(facility, demand, promise)
        inputs = parameters(facility) | vars(demand) | {"S_p": promise}
        columns[f"$S_p$ in {cell(best.regime, '')} ({units.duration(promise)})"] = ">"
        for name, slope in sensitivities(facility, demand, promise).items():
            elasticity = slope * inputs[name] / best.revenue
            rows[name].append(f"{cell(slope, 4)} ({cell(elasticity, 3)})")
    return table(rows.values(), columns)
