"""The best contract that keeps the promise with a chosen confidence, given estimated inputs."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import ndtri

from ..._checks import InputError, expect, one_number
from ...extensions._market import check_one_demand
from ...extensions._queues import MeanQueue, corrected_search
from ...model._contract import Contract
from ...model._demand import Demand
from ...model._regime import Regime
from ...model._waits import priority_waits
from ...queueing._laws import Floats
from ...queueing._means import as_one_server
from ._demand_fit import DemandFit
from ._facility_fit import FacilityFit


class _CautiousQueue(MeanQueue):
    """A fitted facility, whose primary wait is a high quantile over plausible inputs."""

    points = 16

    def __init__(self, fit: FacilityFit, market: DemandFit | None, confidence: float) -> None:
        super().__init__(fit.facility)
        self.market, self.confidence = market, confidence
        shares = _even_points(max(11, math.ceil(math.log2(100 / (1 - confidence)))))
        in_mu, in_sigma = _deviations(fit._log_covariance, shares[:, 1:3]).T
        mu, sigma = fit.mu * np.exp(in_mu), fit.sigma * np.exp(_skewed(in_sigma, fit))
        self.facilities = fit._rate_quantiles(shares[:, 0]), mu, sigma
        if market:
            self.markets = market._coefficients + _deviations(market._covariance, shares[:, 3:])

    def waits(self, lambda_s: float, beta: float) -> tuple[float, float]:
        drawn: float | Floats = lambda_s
        rate = max(lambda_s, 1e-30)
        S_s = self.quote(rate, beta)
        if self.market:
            drawn = self.market._rates(self.markets, self.market.demand.price(rate, S_s), S_s)
        lambda_p, mu, sigma = self.facilities
        with np.errstate(all="ignore"):
            pooled = as_one_server(lambda_p, mu, sigma, self.facility.servers, drawn)
            W_p = np.where(pooled["gap"] > 0, priority_waits(**pooled, beta=beta)[0], math.inf)
        rank = math.ceil(self.confidence * W_p.size)
        quantile = self.factors[0] * float(np.partition(W_p, rank)[rank])
        # On a very short log the quantile can lie below the wait at the estimates themselves.
        return max(quantile, super().waits(lambda_s, beta)[0]), S_s

    def quote(self, lambda_s: float, beta: float) -> float:
        return super().waits(lambda_s, beta)[1]

    def risks_overload(self, lambda_s: float, beta: float) -> bool:
        return self.waits(min(1.01 * lambda_s, self.most), beta)[0] == math.inf


@cache
def _even_points(power: int) -> Floats:
    from scipy.stats import qmc

    return qmc.Sobol(6, seed=0).random_base2(power).clip(1e-12, 1 - 1e-12)


def _deviations(covariance: Floats, shares: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return ndtri(shares) * np.sqrt(values.clip(0)) @ vectors.T


def _skewed(deviations: Floats, fit: FacilityFit) -> Floats:
    """Stretch the normal errors of log sigma upwards, to allow for their skewness.

    A log that misses the rare long services understates both sigma and its error.
    """
    error = math.sqrt(fit._log_covariance[1, 1])
    if error < 1e-9:
        return deviations
    squares = (fit._times - fit._times.mean()) ** 2
    skewness = np.mean((squares - squares.mean()) ** 3) / squares.std() ** 3
    skew = max(skewness / math.sqrt(squares.size), 1e-6)  # that of their mean
    return error * 3 / skew * (1 - np.cbrt(1 - skew * (deviations / error + skew / 6)))


def solve_cautious(
    fit: FacilityFit, demand: DemandFit | Demand, S_p: float, confidence: float = 0.95
) -> Contract[float, Regime, bool]:
    """The best contract whose mean primary wait is at most `S_p` with the given confidence.

    It allows for the sampling error of the estimates. It cannot allow for a model that does not
    fit, or for services far longer than any in the log. The results, including the quoted wait,
    are those expected if the estimates are exact.

    Parameters
    ----------
    fit
        From `fit_facility`.
    demand
        A `DemandFit`, if everyone who accepts the offer is served, so that the rate is uncertain
        too. A plain demand, such as ``demand_fit.demand``, if the rate is capped at `lambda_s`.
    S_p
        Mean wait promised to primary customers, in the fit's unit of time.
    confidence
        From 0.5 to 0.999.

    Returns
    -------
    Contract
        The offer, with its `confidence`.

    Raises
    ------
    ValueError
        If the log's waits contradict the model, in which case use `quote`. Also if the two fits
        differ in their unit of time, or if the log lacks arrivals or services.

    Examples
    --------
    >>> import pandas as pd
    >>> from sgpricing import LinearDemand, fit_facility, solve
    >>> log = pd.DataFrame({"In (h)": range(200), "Service (min)": [10, 30] * 100})
    >>> fit, demand = fit_facility(log, "in", "service"), LinearDemand(10, 1, 1)
    >>> solve_cautious(fit, demand, S_p=0.2).revenue < solve(fit.facility, demand, S_p=0.2).revenue
    True
    """
    expect("fit", fit, FacilityFit)
    S_p = one_number("S_p", S_p, "solve_cautious")
    confidence = one_number("confidence", confidence, "solve_cautious")
    if not 0.5 <= confidence <= 0.999:
        raise InputError(f"confidence must be from 0.5 to 0.999, got {confidence:g}", "confidence")
    market, curve = (demand, demand.demand) if isinstance(demand, DemandFit) else (None, demand)
    if market and market.per != fit.per:
        raise InputError(
            f"fit is per {fit.per} but demand is per {market.per}; refit one", "demand"
        )
    check_one_demand("demand", curve, "solve_cautious")
    if contradiction := fit._contradiction:
        raise InputError(
            f"{contradiction} So the formula can give no confidence in the promise. Use "
            "sgpricing.quote(fit, demand, S_p), which tests its offer on the log itself",
            "fit",
        )
    contract = corrected_search(_CautiousQueue(fit, market, confidence), curve, S_p)
    return replace(contract, confidence=confidence)
