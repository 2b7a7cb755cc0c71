"""`quote`: from a log to an offer that has been tested."""

from dataclasses import dataclass

from ..._checks import InputError, checked_percentile, expect, one_number
from ...extensions._market import check_one_demand
from ...model._demand import Demand
from ..estimation._demand_fit import DemandFit
from ..estimation._facility_fit import FacilityFit
from ..estimation._findings import Finding
from ._offer import Offer, make_offer
from ._verdict import Terms
from ._words import as_text


@dataclass(frozen=True, repr=False, eq=False)
class Quote:
    """What `quote` returns. It prints the whole answer, as ``sgpricing quote`` does."""

    _offer: Offer

    @property
    def verdict(self) -> str:
        """``"holds"``, ``"holds-with-guard"``, ``"fails"``, ``"untested"`` or ``"unexplained"``."""
        return str(self._offer.verdict)

    @property
    def recommended(self) -> Terms | None:
        """The `Terms` to offer, in the fit's unit of time. None if no offer should be made."""
        return self._offer.recommended

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Each `Finding` about the log or the market that bears on the answer."""
        return self._offer.findings

    def __repr__(self) -> str:
        return as_text(self._offer)


def quote(
    fit: FacilityFit,
    market: DemandFit | Demand,
    S_p: float,
    percentile: float | None = None,
    *,
    period: float | None = None,
    secondary_service: float | None = None,
    mu: float | None = None,
    sigma: float | None = None,
) -> Quote:
    """Whether to sell a facility's spare capacity, and on what terms, by replaying its log.

    An offer is recommended only if it keeps the promise and its own quote on the log, on each half
    of it, and at a higher load that the log cannot rule out. It takes some seconds.

    Parameters
    ----------
    fit
        The log, from `fit_facility`. Every other time and rate is in its unit, ``fit.per``.
        To sell in only part of the day, give `hours` to the fit.
    market
        The secondary market: a `Demand`, or a `DemandFit`.
    S_p, percentile
        As for `solve`, for one case.
    period
        The length of each period over which the promise is checked. A guard restarts with each.
        By default it suits the log's length, and a guard restarts monthly.
    secondary_service
        The mean service time of secondary customers, if it is not the log's.
    mu, sigma
        For a log with no service times: simulate them, from the gamma law with these.

    Returns
    -------
    Quote
        The `verdict`, and the `recommended` terms if there are any.

    Raises
    ------
    ValueError
        If an input is unusable or an array, or if the log cannot be replayed.

    Examples
    --------
    >>> import pandas as pd
    >>> from sgpricing import LinearDemand, fit_facility
    >>> log = pd.DataFrame({"In (h)": [0, 0.5, 0.7, 1.5], "Service (min)": [10, 14, 6, 10]})
    >>> fit = fit_facility(log, arrival="in", service="service")
    >>> answer = quote(fit, LinearDemand(a=6, b=0.04, c=0.8), S_p=0.5)
    >>> answer.verdict, answer.recommended
    ('untested', None)
    """
    expect("fit", fit, FacilityFit)
    if isinstance(market, DemandFit) and market.per != fit.per:
        raise InputError(
            f"market is per {market.per}, but fit is per {fit.per}: fit both with the same per",
            "market",
        )
    demand = market.demand if isinstance(market, DemandFit) else market
    check_one_demand("market", demand, "quote")
    if (mu is None) != (sigma is None):
        raise InputError("give mu and sigma together", "mu")
    offer = make_offer(
        fit,
        market,
        S_p=one_number("S_p", S_p, "quote", zero=True, infinite=True),
        percentile=checked_percentile(percentile),
        period=_optional("period", period),
        secondary_service=_optional("secondary_service", secondary_service),
        mu=_optional("mu", mu),
        sigma=_optional("sigma", sigma, zero=True) or 0.0,
    )
    return Quote(offer)


def _optional(name: str, value: float | None, zero: bool = False) -> float | None:
    return None if value is None else one_number(name, value, "quote", zero=zero)
