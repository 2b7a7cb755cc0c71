"""Section 4.1 of the paper, with a function for each formula and each step.

They are written to be read, so only `six_steps` checks its inputs.
`depot` is a `Facility`, `market` a `LinearDemand`, and `x` the secondary rate.
"""
# ruff: noqa: RUF022 (the names are in the order in which they are read)

from collections.abc import Callable
from functools import wraps
from math import inf, nan, sqrt
from typing import Any, NamedTuple

from .._checks import InputError
from ..model._demand import LinearDemand
from ..model._facility import Facility, papers_case
from ..model._regime import Regime

__all__ = [
    "G",
    "G_tilde",
    "root",
    "W_p_first",
    "W_p_last",
    "rate_2",
    "rate_4",
    "binding_beta",
    "waits",
    "Choice",
    "Offer",
    "step_1",
    "step_2",
    "step_3",
    "step_4",
    "step_5",
    "step_6",
    "six_steps",
]


def G(depot: Facility, market: LinearDemand, x: float) -> float:
    """The cubic (26), at the secondary rate x."""
    lambda_p, mu, psi, phi = depot.lambda_p, depot.mu, depot.psi, depot.spare_rate
    a, c = market.a, market.c
    return (
        2 * mu * x**3
        - (c * psi + mu * (a + 4 * phi)) * x**2
        + 2 * phi * (c * psi + mu * (a + phi)) * x
        - a * mu * phi**2
        + c * psi * lambda_p * (mu + phi)
    )


def G_tilde(depot: Facility, market: LinearDemand, x: float) -> float:
    """The cubic (38), at the secondary rate x."""
    lambda_p, mu, psi = depot.lambda_p, depot.mu, depot.psi
    a, c = market.a, market.c
    return (
        2 * mu * x**3
        - (a * mu + c * psi + 4 * mu**2) * x**2
        + 2 * mu * (a * mu + c * psi + mu**2) * x
        - mu * (a * mu**2 - c * psi * lambda_p)
    )


def root(cubic: Callable[..., float], depot: Facility, market: LinearDemand) -> float:
    """Where a cubic turns from negative to positive, between 0 and the spare rate."""
    low, high = 0.0, depot.spare_rate
    middle = high / 2
    while low < middle < high:  # until the computer has no number between the two
        if cubic(depot, market, middle) < 0:
            low = middle
        else:
            high = middle
        middle = (low + high) / 2
    return low


def W_p_first(depot: Facility, x: float) -> float:
    """The primary wait if primary customers go first: (14) with β = 0."""
    lambda_p, mu, psi, phi = depot.lambda_p, depot.mu, depot.psi, depot.spare_rate
    return psi * (lambda_p + x) / (mu * phi)


def W_p_last(depot: Facility, x: float) -> float:
    """The primary wait if they go last: (14) with β = ∞."""
    lambda_p, mu, psi, phi = depot.lambda_p, depot.mu, depot.psi, depot.spare_rate
    return psi * (lambda_p + x) / ((mu - x) * (phi - x))


def rate_2(depot: Facility, S_p: float) -> float:
    """The most that the promise allows with β = 0, eq. (44)."""
    lambda_p, mu, psi, phi = depot.lambda_p, depot.mu, depot.psi, depot.spare_rate
    return mu * phi * S_p / psi - lambda_p


def rate_4(depot: Facility, S_p: float) -> float:
    """The most that the promise allows with β = ∞, from Theorem 4."""
    lambda_p, mu, psi = depot.lambda_p, depot.mu, depot.psi
    radical = sqrt((S_p * lambda_p + psi) ** 2 + 4 * mu * psi * S_p)
    return (S_p * (2 * mu - lambda_p) + psi - radical) / (2 * S_p)


def binding_beta(depot: Facility, x: float, S_p: float) -> float:
    """The β at which the primary wait is S_p, eq. (27)."""
    lambda_p, mu, psi, phi = depot.lambda_p, depot.mu, depot.psi, depot.spare_rate
    total, idle = lambda_p + x, phi - x
    if S_p <= psi * total / (mu * idle):  # no more than the wait under FCFS
        top = idle * (mu * phi * S_p - psi * total)
        bottom = psi * total**2 - mu * S_p * lambda_p * idle
    else:
        top = S_p * x * idle
        bottom = psi * total - S_p * (mu - x) * idle
    # At the two ends of I, rounding may give the top or the bottom the wrong sign.
    if bottom <= 0:
        return inf
    return max(top, 0.0) / bottom


def waits(depot: Facility, x: float, beta: float) -> tuple[float, float]:
    """The mean waits W_p and W_s, eqs. (14) and (15)."""
    lambda_p, mu, psi, phi = depot.lambda_p, depot.mu, depot.psi, depot.spare_rate
    total, idle = lambda_p + x, phi - x
    if beta <= 1:
        gamma = 1 - beta
        W_s = total * psi / (idle * (mu - lambda_p * gamma))
        W_p = W_s * (mu - total * gamma) / mu
    else:
        gamma = 1 - 1 / beta
        W_p = total * psi / (idle * (mu - x * gamma))
        W_s = W_p * (mu - total * gamma) / mu
    return W_p, W_s


class Choice(NamedTuple):
    """How to run the queue."""

    regime: Regime
    lambda_s: float
    beta: float


class Offer(NamedTuple):
    """A choice, with the quote, the price and the revenue that follow from it."""

    regime: Regime
    lambda_s: float
    beta: float
    S_s: float
    price: float
    revenue: float


def step_1(depot: Facility, market: LinearDemand, S_p: float) -> Choice | None:
    """Is there anything to sell?"""
    lambda_p, mu, psi = depot.lambda_p, depot.mu, depot.psi
    if S_p <= W_p_first(depot, 0):
        return Choice(Regime.NO_CAPACITY, lambda_s=0.0, beta=nan)
    if market.a / market.c <= lambda_p * psi / mu**2:
        return Choice(Regime.NO_MARKET, lambda_s=0.0, beta=nan)
    return None


def step_2(depot: Facility, market: LinearDemand, S_p: float) -> Choice | None:
    """Is the promise so loose that it is slack?"""
    lambda_p, mu, psi, phi = depot.lambda_p, depot.mu, depot.psi, depot.spare_rate
    a, c = market.a, market.c
    # Condition (T5), with its fractions cleared.
    t5_left = phi * (2 * mu * lambda_p**2 + c * psi * (mu + lambda_p))
    t5_right = mu * lambda_p * (a * lambda_p - c * psi)
    if t5_left > t5_right:
        rate_3 = root(G_tilde, depot, market)
        J_l = W_p_last(depot, rate_3)
        if S_p > J_l:
            return Choice(Regime.J, rate_3, beta=inf)
    return None


def step_3(depot: Facility, market: LinearDemand, S_p: float) -> Choice | None:
    """Is the market impatient?"""
    lambda_p, mu, psi, phi = depot.lambda_p, depot.mu, depot.psi, depot.spare_rate
    if market.a / market.c <= lambda_p * (2 * mu - lambda_p) * psi / (mu * phi**2):
        return Choice(Regime.J_MINUS, rate_4(depot, S_p), beta=inf)
    return None


def step_4(depot: Facility, market: LinearDemand) -> tuple[float, float, float]:
    """Find the interval of dynamic priority."""
    rate_1 = root(G, depot, market)
    I_l = W_p_first(depot, rate_1)
    I_u = W_p_last(depot, rate_1)
    return rate_1, I_l, I_u


def step_5(depot: Facility, S_p: float, rate_1: float, I_l: float, I_u: float) -> Choice:
    """Choose by the promise."""
    if S_p < I_l:
        return Choice(Regime.I_MINUS, rate_2(depot, S_p), beta=0.0)
    if S_p < I_u:
        return Choice(Regime.I, rate_1, binding_beta(depot, rate_1, S_p))
    return Choice(Regime.I_PLUS, rate_4(depot, S_p), beta=inf)


def step_6(depot: Facility, market: LinearDemand, choice: Choice) -> Offer:
    """Write the offer."""
    regime, lambda_s, beta = choice
    _, S_s = waits(depot, lambda_s, beta)
    price = (market.a - market.c * S_s - lambda_s) / market.b
    return Offer(regime, lambda_s, beta, S_s, price, revenue=price * lambda_s)


def six_steps(depot: Facility, market: LinearDemand, S_p: float) -> Offer:
    """Take the steps in turn, until one of them decides."""
    no_sale = step_1(depot, market, S_p)
    if no_sale is not None:
        return Offer(*no_sale, S_s=nan, price=nan, revenue=0.0)
    choice = step_2(depot, market, S_p)
    if choice is None:
        choice = step_3(depot, market, S_p)
    if choice is None:
        rate_1, I_l, I_u = step_4(depot, market)
        choice = step_5(depot, S_p, rate_1, I_l, I_u)
    return step_6(depot, market, choice)


def _behind_checks(bare: Any) -> Any:
    @wraps(bare)
    def with_checks(depot: Facility, market: LinearDemand, S_p: float) -> Offer:
        if isinstance(depot, Facility):  # a proof passes symbols, which have no value to check
            papers_case(depot, market, S_p, "the algorithm")
            S_p = float(S_p)
            if S_p == inf and not (step_1(depot, market, S_p) or step_2(depot, market, S_p)):
                raise InputError(
                    "S_p = inf has no optimum when J is empty. Give a finite S_p", "S_p"
                )
        return bare(depot, market, S_p)

    return with_checks


# Not as a decorator, so that the listing which readers copy holds only the paper's steps.
six_steps = _behind_checks(six_steps)
