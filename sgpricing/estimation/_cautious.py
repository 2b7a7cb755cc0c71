"""The best contract that keeps the promise with a chosen confidence, given estimated inputs."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from .._checks import InputError, checked, expect, single
from ..extensions._market import check_demand
from ..extensions._search import Problem
from ..model._contract import RESULTS, Contract
from ..model._demand import Demand, coefficients
from ..model._waits import mean_waits, unchecked_waits
from ..queueing._laws import Floats, is_approximate
from ._demand_fit import DemandFit
from ._facility_fit import FacilityFit


@dataclass(frozen=True)
class _CautiousProblem(Problem):
    """The general search, with the promise applied to a high quantile over plausible inputs."""

    confidence: float
    #: Plausible values of lambda_p, mu and sigma, and of the demand's coefficients.
    facilities: Floats
    demand_fit: DemandFit | None
    markets: Floats

    def primary_wait(self, lambda_s: float, beta: float) -> float:
        drawn: float | Floats = lambda_s
        if self.demand_fit:
            rate = max(lambda_s, 1e-30)
            S_s = mean_waits(self.facility, rate, beta)[1]
            drawn = self.demand_fit._rates(self.markets, self.demand.price(rate, S_s), S_s)
        lambda_p, mu, sigma = self.facilities
        servers = self.facility.servers
        with np.errstate(all="ignore"):
            waits = unchecked_waits(servers, lambda_p, mu, sigma, drawn, beta, np)[0]
        waits = np.where(lambda_p + drawn < servers * mu, waits, math.inf)
        rank = math.ceil(self.confidence * waits.size)
        return float(np.partition(waits, rank)[rank])


@cache
def _even_points(power: int) -> Floats:
    from scipy.stats import qmc

    return qmc.Sobol(6, seed=0).random_base2(power).clip(1e-12, 1 - 1e-12)


def _deviations(covariance: Floats, shares: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return ndtri(shares) * np.sqrt(values.clip(0)) @ vectors.T


def solve_cautious(
    fit: FacilityFit, demand: DemandFit | Demand, S_p: float, confidence: float = 0.95
) -> Contract:
    """The best contract whose mean primary wait is at most `S_p` with the given confidence.

    It allows for the sampling error of the estimates, not for a model that does not fit. The
    results, including the quoted wait, are those expected if the estimates are exact.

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
    """
    expect("fit", fit, FacilityFit)
    S_p = single("S_p", checked("S_p", S_p), "solve_cautious")
    confidence = single("confidence", checked("confidence", confidence), "solve_cautious")
    if not 0.5 <= confidence <= 0.999:
        raise InputError(f"confidence must be from 0.5 to 0.999, got {confidence:g}", "confidence")
    facility = fit.facility
    points = _even_points(max(11, math.ceil(math.log2(100 / (1 - confidence)))))
    mu, sigma = (np.exp(_deviations(fit._log_covariance, points[:, 1:3])) * [fit.mu, fit.sigma]).T
    facilities = np.array([fit._rate_quantiles(points[:, 0]), mu, sigma])

    demand_fit, markets = None, np.empty(0)
    if isinstance(demand, DemandFit):
        if demand.per != fit.per:
            raise InputError(
                f"fit is per {fit.per} but demand is per {demand.per}; refit one", "demand"
            )
        markets = demand._coefficients + _deviations(demand._covariance, points[:, 3:])
        demand_fit, curve = demand, demand.demand
    else:
        curve = demand
    check_demand("demand", curve)
    for name, value in coefficients(curve).items():
        single(name, value, "solve_cautious")
    problem = _CautiousProblem(
        facility, curve, S_p, None, 16, confidence, facilities, demand_fit, markets
    )
    return Contract(
        facility=facility,
        demand=curve,
        S_p=S_p,
        confidence=confidence,
        approximate=is_approximate(facility),
        **dict(zip(RESULTS, problem.results(), strict=True)),
    )
