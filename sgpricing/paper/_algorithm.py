"""Section 4.1, step by step and with the formulas as printed. Read it beside the paper.

Apart from the final waits it shares no arithmetic with `solve`, so each checks the other.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, nan, sqrt

from .._checks import InputError, Real, checked, expect, single
from ..model._demand import LinearDemand
from ..model._facility import Facility, one_server, parameters
from ..model._regime import Regime
from ..queueing._means import mean_waits


@dataclass(frozen=True, kw_only=True)
class Trace:
    """What `algorithm` found, named as in a `Contract`, and the way it went."""

    lambda_s: float
    beta: float
    price: float
    S_s: float
    revenue: float
    regime: Regime
    #: The steps visited, in order, such as ``("1", "2", "3", "4", "5b", "6")``.
    steps: tuple[str, ...]


def cubic_G(facility: Facility, demand: LinearDemand, lambda_s: Real) -> Real:
    """G(λs), eq. (26)."""
    one_server(facility, "cubic_G")
    lambda_p, mu, psi, a, c = facility.lambda_p, facility.mu, facility.psi, demand.a, demand.c
    phi = mu - lambda_p
    return (
        2 * mu * lambda_s**3
        - (c * psi + mu * (a + 4 * phi)) * lambda_s**2
        + 2 * phi * (c * psi + mu * (a + phi)) * lambda_s
        - a * mu * phi**2
        + c * psi * lambda_p * (mu + phi)
    )


def cubic_G_tilde(facility: Facility, demand: LinearDemand, lambda_s: Real) -> Real:
    """G̃(λs), eq. (38)."""
    one_server(facility, "cubic_G_tilde")
    lambda_p, mu, psi, a, c = facility.lambda_p, facility.mu, facility.psi, demand.a, demand.c
    return (
        2 * mu * lambda_s**3
        - (a * mu + c * psi + 4 * mu**2) * lambda_s**2
        + 2 * mu * (a * mu + c * psi + mu**2) * lambda_s
        - mu * (a * mu**2 - c * psi * lambda_p)
    )


def algorithm(facility: Facility, demand: LinearDemand, S_p: float) -> Trace:
    """Run the algorithm of Section 4.1 on one instance, and record the steps it takes.

    The printed formulas lose digits in very heavy traffic. For answers, use `solve`.

    Examples
    --------
    >>> from sgpricing.paper import DEMAND, FACILITY
    >>> algorithm(FACILITY, DEMAND, S_p=6).steps
    ('1', '2', '3', '4', '5b', '6')
    """
    one_server(facility, "algorithm")
    expect("demand", demand, LinearDemand)
    inputs = {
        **parameters(facility),
        **vars(demand),
        "S_p": checked("S_p", S_p, zero=True, infinite=True),
    }
    lambda_p, mu, _, a, b, c, S_p = (single(k, v, "algorithm") for k, v in inputs.items())
    psi, phi = facility.psi, mu - lambda_p
    steps = ["1"]

    def step_6(regime: Regime, lambda_s: float, beta: float) -> Trace:
        S_s = mean_waits(facility, lambda_s, beta)[1]
        price = (a - c * S_s - lambda_s) / b
        terms = {"lambda_s": lambda_s, "beta": beta, "price": price, "S_s": S_s}
        return Trace(**terms, revenue=price * lambda_s, regime=regime, steps=(*steps, "6"))

    def lambda_s4() -> float:
        radical = sqrt((S_p * lambda_p + psi) ** 2 + 4 * mu * psi * S_p)
        return (S_p * (2 * mu - lambda_p) + psi - radical) / (2 * S_p)

    # Step 1
    no_capacity = S_p <= lambda_p * psi / (mu * phi)
    if no_capacity or a / c <= lambda_p * psi / mu**2:
        regime = Regime.NO_CAPACITY if no_capacity else Regime.NO_MARKET
        return Trace(
            lambda_s=0.0, beta=nan, price=nan, S_s=nan, revenue=0.0, regime=regime, steps=("1",)
        )

    # Step 2. The printed test divides by λp; multiplied out, it holds for λp = 0 too.
    steps.append("2")
    spare_side = phi * (2 * mu * lambda_p**2 + c * psi * (mu + lambda_p))
    if spare_side > mu * lambda_p * (a * lambda_p - c * psi):
        lambda_s3 = _root(lambda rate: cubic_G_tilde(facility, demand, rate), phi)
        lambda_3 = lambda_p + lambda_s3
        if S_p * (mu - lambda_s3) * (mu - lambda_3) > psi * lambda_3:
            return step_6(Regime.J, lambda_s3, inf)
    elif S_p == inf:
        raise InputError("S_p = inf has no optimum when J is empty. Give a finite S_p", "S_p")

    # Step 3
    steps.append("3")
    if a / c <= lambda_p * (2 * mu - lambda_p) * psi / (mu * phi**2):
        return step_6(Regime.J_MINUS, lambda_s4(), inf)

    # Step 4
    steps.append("4")
    lambda_s1 = _root(lambda rate: cubic_G(facility, demand, rate), phi)
    lambda_1 = lambda_p + lambda_s1
    I_l = psi * lambda_1 / (mu * phi)
    I_u = psi * lambda_1 / ((mu - lambda_s1) * (mu - lambda_1))

    # Step 5
    if S_p < I_l:
        steps.append("5a")
        return step_6(Regime.I_MINUS, mu * phi * S_p / psi - lambda_p, 0.0)
    if S_p < I_u:
        steps.append("5b")
        return step_6(Regime.I, lambda_s1, binding_beta(facility, lambda_s1, S_p))
    steps.append("5c")
    return step_6(Regime.I_PLUS, lambda_s4(), inf)


def binding_beta(facility: Facility, lambda_s: float, S_p: float) -> float:
    """The β at which Wp = Sp, eqs. (27) and (42). Beyond the ends of its range, 0 or ∞."""
    lambda_p, mu, psi = facility.lambda_p, facility.mu, facility.psi
    total = lambda_p + lambda_s
    if S_p <= psi * total / (mu * (mu - total)):
        top = (mu - total) * (mu * S_p * (mu - lambda_p) - psi * total)
        return max(top, 0.0) / (psi * total**2 - mu * S_p * lambda_p * (mu - total))
    bottom = psi * total - S_p * (mu - lambda_s) * (mu - total)
    return S_p * lambda_s * (mu - total) / bottom if bottom > 0 else inf


def _root(cubic: Callable[[float], float], phi: float) -> float:
    """The root in (0, φ). Bisection needs no sign test at the ends, where rounding may fail one."""
    low, high = 0.0, phi
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if cubic(middle) < 0 else (low, middle)
    return low
