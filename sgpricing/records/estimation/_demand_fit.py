"""A demand curve, estimated from past offers by Poisson likelihood."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtrc, expit

from ..._checks import InputError
from ..._time import unit_name
from ..._units import seconds_per
from ...model._demand import CobbDouglasDemand, LinearDemand
from ...queueing._laws import Floats
from ..tables._durations import durations, header_unit
from ..tables._header import Wanted
from ..tables._numbers import counts_of, decimal_mark, numbers
from ..tables._reading import read_table
from ._findings import Finding, report

_Z = 1.959964


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DemandFit:
    """A demand curve estimated from past offers, as `fit_demand` returns it.

    Attributes
    ----------
    demand
        The fitted `LinearDemand` or `CobbDouglasDemand`.
    per
        The unit of time.
    findings
        Each `Finding` about the offers.
    notes
        Remarks on how the file was read.
    """

    demand: LinearDemand[float] | CobbDouglasDemand[float]
    per: str
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    # Of (a, b, c), or of the log of the scale and the two elasticities.
    _coefficients: Floats
    _covariance: Floats

    @property
    def estimates(self) -> dict[str, float]:
        """The demand's three parameters, by name."""
        return dict(vars(self.demand))

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """A 95% confidence interval for each, by the same names."""
        ends = self._coefficients[:, None] + np.outer(np.sqrt(np.diag(self._covariance)), [-_Z, _Z])
        if isinstance(self.demand, CobbDouglasDemand):
            ends[0] = np.exp(ends[0])
        return {
            name: (low, high)
            for name, (low, high) in zip(self.estimates, ends.tolist(), strict=True)
        }

    def _rates(self, coefficients: Floats, price: float, wait: float) -> Floats:
        """The rate that an offer draws, under each row of coefficients."""
        if isinstance(self.demand, LinearDemand):
            return np.maximum(coefficients @ [1, -price, -wait], 0)
        return np.exp(coefficients @ [1, -math.log(price), -math.log(wait)])

    def __repr__(self) -> str:
        title = f"{type(self.demand).__name__}, with time in {self.per}s"
        return report(title, self, self.findings, "The checks found no departure from this form.")


def fit_demand(
    offers: Any,
    form: str = "linear",
    *,
    price: str = "price",
    wait: str = "wait",
    arrivals: str = "arrivals",
    length: str = "length",
    per: str | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> DemandFit:
    """Estimate a demand from past offers, taking the arrivals in each period as Poisson.

    Parameters
    ----------
    offers
        A table with a row per offer, in any form that `fit_facility` takes.
    form
        ``"linear"`` or ``"cobb-douglas"``.
    price, wait, arrivals, length
        Names of the columns: the price, the wait quoted, how many customers came, and how long
        the offer stood.
    per, unit, decimal, encoding, sheet
        As for `fit_facility`. `unit` serves for `wait` or `length` if its header has none.

    Returns
    -------
    DemandFit
        The demand, with confidence intervals and any findings.

    Raises
    ------
    ValueError
        If the offers cannot tell the effect of price from that of the wait, or if demand appears
        to rise with either.

    Examples
    --------
    >>> import pandas as pd
    >>> offers = pd.DataFrame(
    ...     [(10, 1, 700, 10), (20, 1, 500, 10), (10, 2, 600, 10), (20, 2, 400, 10)],
    ...     columns=["Price", "Wait (h)", "Arrivals", "Length (h)"],
    ... )
    >>> {name: round(value, 2) for name, value in fit_demand(offers).estimates.items()}
    {'a': 100.0, 'b': 2.0, 'c': 10.0}
    """
    if form not in ("linear", "cobb-douglas"):
        raise InputError(f"form must be 'linear' or 'cobb-douglas', got {form!r}", "form")
    linear, scale = form == "linear", seconds_per(per)
    names = price, wait, arrivals, length = [str(name) for name in (price, wait, arrivals, length)]
    table = read_table(offers, Wanted(names), encoding, sheet)
    mark = decimal_mark(table, names, decimal)
    prices = numbers(table, price, mark)
    waits, lengths = (
        durations(table, name, mark, None if header_unit(table.title(name)) else unit) / scale
        for name in (wait, length)
    )
    table.reject(
        price, np.flatnonzero(~(np.isfinite(prices) & (prices >= 0))), "a number of 0 or more"
    )
    counts = counts_of(table, arrivals, mark, "customers")
    for name, values in [(length, lengths), *([] if linear else [(price, prices), (wait, waits)])]:
        table.reject(name, np.flatnonzero(values == 0), "greater than 0")
    if table.problems:
        raise InputError(table.first_problem())
    if np.count_nonzero(counts) < 3:
        raise InputError(f"{table.source}: at least 3 offers that drew customers are needed")

    terms = -np.c_[prices, waits] if linear else -np.log(np.c_[prices, waits])
    for name, column in zip((price, wait), terms.T, strict=True):
        if np.ptp(column[counts > 0]) <= 1e-9 * np.abs(column).max():
            raise InputError(
                f"every offer that sold has the same {name}, so its effect is unknown. Vary it"
            )
    correlation = float(np.corrcoef(terms[counts > 0].T)[0, 1])
    entangled = InputError(
        f"the offers cannot tell price from wait, whose correlation is {correlation:.3f}. "
        "Add offers that change one and not the other"
    )
    if abs(correlation) > 0.999:  # the fit would be all but singular
        raise entangled
    coefficients, covariance, misfit = _maximum_likelihood(terms, counts, lengths, linear)

    findings, freedom = [], counts.size - 3
    if freedom and chdtrc(freedom, misfit) < 0.01:
        covariance *= misfit / freedom
        message = (
            f"The counts scatter {math.sqrt(misfit / freedom):.2g} times as much as Poisson counts "
            "about this curve, and the intervals are widened to match. The form may be wrong, or "
            "the market may have changed."
        )
        findings.append(Finding("misfit", message))
    errors = np.sqrt(np.diag(covariance))
    if abs(correlation) > 0.9 and (np.abs(coefficients) < _Z * errors)[1:].any():
        raise entangled
    for k, name in ((1, price), (2, wait)):
        if coefficients[k] <= 0:
            raise InputError(
                f"demand appears to rise with {name}: its coefficient has the wrong sign, "
                f"{coefficients[k]:.3g} ± {_Z * errors[k]:.2g}. Offers may have followed demand, "
                "or varied too little to show an effect"
            )
        if coefficients[k] < _Z * errors[k]:
            message = (
                f"The effect of {name} cannot be told from 0. Vary it more before you rely on it."
            )
            findings.append(Finding("weak", message))
    first, *slopes = coefficients.tolist()
    return DemandFit(
        demand=LinearDemand(first, *slopes)
        if linear
        else CobbDouglasDemand(math.exp(first), *slopes),
        per=unit_name(scale),
        findings=tuple(findings),
        notes=tuple(table.notes),
        _coefficients=coefficients,
        _covariance=covariance,
    )


def _maximum_likelihood(
    terms: Floats, counts: Floats, lengths: Floats, linear: bool
) -> tuple[Floats, Floats, float]:
    """The coefficients, their covariance, and Pearson's χ². The log-likelihood is concave."""
    centre, spread = terms.mean(axis=0), terms.std(axis=0)
    design = np.c_[np.ones(counts.size), (terms - centre) / spread]
    level = counts.sum() / lengths.sum()
    exposure = lengths * level  # the count that each offer would draw at the average rate

    def by_offer(point: Floats) -> tuple[Floats, Floats, Floats]:
        """Minus the log-likelihood of each offer, and its two derivatives in the predictor."""
        eta = design @ point
        if not linear:
            expected = exposure * np.exp(eta)
            return expected - counts * eta, expected - counts, expected
        # An offer that sold nothing may lie where the line is negative; that corner is rounded.
        sold, sharp = counts > 0, 1e4
        safe, on = np.maximum(eta, 1e-12), expit(sharp * eta)
        return (
            np.where(
                sold,
                exposure * safe - counts * np.log(safe) + 1e12 * (eta <= 0),
                exposure * np.logaddexp(0, sharp * eta) / sharp,
            ),
            np.where(sold, exposure - counts / safe, exposure * on),
            np.where(sold, counts / safe**2, exposure * sharp * on * (1 - on)),
        )

    total = counts.sum()
    point = minimize(
        lambda p: by_offer(p)[0].sum() / total,
        [float(linear), 0, 0],
        jac=lambda p: design.T @ by_offer(p)[1] / total,
        hess=lambda p: design.T * by_offer(p)[2] @ design / total,
        method="trust-exact",
        options={"gtol": 1e-10},
    ).x
    eta = design @ point
    expected = exposure * (np.maximum(eta, 0) if linear else np.exp(eta))
    variance = np.maximum(expected, 0.5)
    information = (expected > 0) * exposure**2 / variance if linear else expected
    undo = np.diag(np.r_[1, 1 / spread])
    undo[0, 1:] = -centre / spread
    undo *= level if linear else 1
    coefficients = undo @ point + [0 if linear else math.log(level), 0, 0]
    covariance = undo @ np.linalg.inv(design.T * information @ design) @ undo.T
    return coefficients, covariance, float(((counts - expected) ** 2 / variance).sum())
