"""The best contract when the order of service is given: FCFS, or either static priority."""

from dataclasses import dataclass
from math import inf, nan
from typing import Any

from .._batch import amend, evaluate
from .._checks import InputError, checked, expect, single
from .._numbers import Namespace, Real
from .._solve import refuse_if_unanswered
from ._closed_form import primary_first_limit, secondary_first_limit, stationary_rate
from ._demand import LinearDemand
from ._facility import Facility, one_server, variability
from ._waits import dedicated_wait, priority_waits


@dataclass(frozen=True, kw_only=True)
class FixedPriorityContract:
    """What `solve_fixed_priority` returns. The names mean what they do in a `Contract`."""

    S_p: Real
    lambda_s: Real
    price: Real
    S_s: Real
    W_p: Real
    revenue: Real

    @property
    def feasible(self) -> Any:
        """Whether anything can be sold, as a bool or an array of them."""
        return self.lambda_s > 0


def solve_fixed_priority(
    facility: Facility, demand: LinearDemand, S_p: Real, beta: float
) -> FixedPriorityContract:
    """The best contract for a facility that cannot use dynamic priority.

    `beta` is 0 (primary customers first), 1 (first come first served) or ``math.inf``
    (secondary customers first, the paper's problem P2). The rest is as for `solve`.

    Examples
    --------
    >>> facility, demand = Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1)
    >>> round(solve_fixed_priority(facility, demand, S_p=0.9, beta=1).lambda_s, 6)
    1.0
    """
    one_server(facility, "solve_fixed_priority")
    expect("demand", demand, LinearDemand)
    S_p = checked("S_p", S_p, zero=True, infinite=True)
    beta = single("beta", checked("beta", beta, zero=True, infinite=True), "solve_fixed_priority")
    if beta not in (0, 1, inf):
        raise InputError(f"beta must be 0, 1 or math.inf, got {beta:g}", "beta")
    lambda_s, price, S_s, W_p, revenue = evaluate(
        _optimum,
        lambda_p=facility.lambda_p,
        mu=facility.mu,
        sigma=facility.sigma,
        **vars(demand),
        S_p=S_p,
        beta=beta,
    )
    refuse_if_unanswered(S_p, W_p, revenue)
    return FixedPriorityContract(
        S_p=S_p, lambda_s=lambda_s, price=price, S_s=S_s, W_p=W_p, revenue=revenue
    )


def _optimum(
    lambda_p: Real, mu: Real, sigma: Real, a: Real, b: Real, c: Real, S_p: Real,
    beta: float, xp: Namespace,
) -> tuple[Real, ...]:  # fmt: skip
    psi, phi = variability(mu, sigma), mu - lambda_p
    S_p_hat = dedicated_wait(lambda_p, mu, psi)
    # Under each order Ws = weight·λ/(pole − λs), so revenue is concave with a cubic's root on top.
    if beta == 0:
        weight, pole = psi / phi, phi
        limit, limit_gap = primary_first_limit(lambda_p, mu, psi, S_p, S_p_hat)
    elif beta == 1:
        weight, pole = psi / mu, phi
        limit_gap = psi / (S_p + weight)
        limit = phi * (1 - xp.divide(S_p_hat, S_p)) / (1 + xp.divide(weight, S_p))
    else:
        weight, pole = psi / mu, mu
        limit, limit_gap = secondary_first_limit(lambda_p, mu, psi, S_p, S_p_hat, xp)
    wanted, distance = stationary_rate(a, c, pole, weight, weight * lambda_p / pole)
    lambda_s = xp.minimum(wanted, limit)
    gap = xp.maximum(distance - lambda_p if beta == inf else distance, limit_gap)
    W_p = priority_waits(lambda_p, mu, psi, lambda_s, gap, beta, xp)[0]
    S_s = weight * (lambda_p + lambda_s) / (gap + lambda_p if beta == inf else gap)
    price = (a - lambda_s - c * S_s) / b
    return amend(
        (lambda_s, price, S_s, xp.minimum(W_p, S_p), price * lambda_s),
        (S_p <= S_p_hat) | (wanted <= 0),
        lambda alone: (0.0, nan, nan, alone, 0.0),
        (S_p_hat,),
    )
