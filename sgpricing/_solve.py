"""`solve` and `thresholds`: check the inputs, run the closed form, and name the results."""

from dataclasses import dataclass
from math import inf, nan
from typing import Any

from ._batch import evaluate
from ._checks import InputError, checked, element, expect, first_failure, label
from ._numbers import FLOATS, Namespace, Real, namespace
from .model._closed_form import first_delays, interval_I, interval_J, optimum
from .model._contract import Contract, Regime
from .model._demand import Demand, LinearDemand
from .model._facility import Facility, one_server, variability
from .model._waits import dedicated_wait

_REGIMES = tuple(Regime)


def solve(
    facility: Facility, demand: Demand, S_p: Real, percentile: float | None = None
) -> Contract:
    """The contract that earns most from secondary customers and keeps the primary promise.

    With one server, linear demand and a promise about the mean, this is the paper's problem P0,
    solved in closed form. Otherwise it is a numerical search, one case at a time.

    Arrays, lists and Series broadcast as in NumPy, by position. When nothing can be sold the
    contract says so; that is not an error.

    Parameters
    ----------
    facility
        The server and its primary customers.
    demand
        The secondary market: a `LinearDemand`, a `CobbDouglasDemand` or any other `Demand`.
    S_p
        Mean wait in the queue promised to primary customers. ``math.inf`` is no promise.
    percentile
        A share such as 0.95. That share of primary customers must then wait at most `S_p`, and
        the wait quoted to secondary customers is the same percentile of theirs.

    Raises
    ------
    ValueError
        If an input is unusable, or if revenue has no maximum.

    Examples
    --------
    >>> facility = Facility(lambda_p=8, mu=10, sigma=0.1)
    >>> demand = LinearDemand(a=100, b=0.2, c=0.1)
    >>> round(solve(facility, demand, S_p=6).revenue, 2)
    906.96
    >>> solve(facility, demand, S_p=[0.3, 0.45, 6, 15]).regime.tolist()
    ['no-capacity', 'I-', 'I', 'I+']
    """
    if type(facility) is not Facility:
        expect("facility", facility, Facility)
    S_p = checked("S_p", S_p, zero=True, infinite=True)
    if type(demand) is not LinearDemand or percentile is not None or facility.servers > 1:
        from .extensions._search import search

        return search(facility, demand, S_p, percentile)
    lambda_p, mu, sigma = facility.lambda_p, facility.mu, facility.sigma
    a, b, c = demand.a, demand.b, demand.c
    if namespace(lambda_p, mu, sigma, a, b, c, S_p) is FLOATS:
        try:
            results = optimum(lambda_p, mu, sigma, a, b, c, S_p, FLOATS)
        except (OverflowError, ZeroDivisionError):
            raise _out_of_range(()) from None
        regimes: Any = _REGIMES
    else:
        import numpy as np

        results = evaluate(optimum, lambda_p=lambda_p, mu=mu, sigma=sigma, a=a, b=b, c=c, S_p=S_p)
        regimes = np.array(_REGIMES, dtype=object)
    lambda_s, beta, price, S_s, W_p, revenue, shadow_price, position = results
    fields = {
        "facility": facility,
        "demand": demand,
        "S_p": S_p,
        "lambda_s": lambda_s,
        "beta": beta,
        "price": price,
        "S_s": S_s,
        "W_p": W_p,
        "revenue": revenue,
        "shadow_price": shadow_price,
        "regime": regimes[position],
    }
    # The generated __init__ of a frozen dataclass would cost a fifth of a scalar solve.
    contract = object.__new__(Contract)
    object.__setattr__(contract, "__dict__", fields)
    if (W_p + revenue < inf) is not True:
        refuse_if_unanswered(S_p, W_p, revenue)
    return contract


def refuse_if_unanswered(S_p: Real, W_p: Real, revenue: Real) -> None:
    """Explain a result that is not finite."""
    index = first_failure(W_p + revenue < inf)
    if index is None:
        return
    if element(S_p, index) < inf:
        raise _out_of_range(index)
    raise InputError(
        f"{label('S_p', index)} = inf has no optimum for this demand: with no promise, revenue "
        f"rises towards {element(revenue, index):.6g} as the facility fills, while the "
        "primary wait grows without bound. Give a finite S_p",
        "S_p",
    )


def _out_of_range(index: tuple[int, ...]) -> InputError:
    return InputError(
        f"{label('the inputs', index)} are too large or too small for floating point: "
        "choose units of time and money that bring them nearer to 1"
    )


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """Where the regimes change, as `thresholds` returns it. NaN marks what does not exist."""

    #: ``"D1"`` (no market), ``"D2"`` (secondary customers always go first) or ``"D3"``.
    case: Any
    #: The value of a/c above which D1 gives way to D2.
    ratio_D2: Real
    #: The value of a/c above which D2 gives way to D3.
    ratio_D3: Real
    #: The root of the cubic G, eq. (26), if it lies between 0 and the spare rate.
    lambda_s1: Real
    #: The root of the cubic G̃, eq. (38), if it lies between 0 and the spare rate.
    lambda_s3: Real
    #: The wait of primary customers on their own, Ŝp. The promise must exceed it.
    S_p_hat: Real
    #: The promise at which the interval I begins, with β = 0.
    I_l: Real
    #: The promise within I at which β = 1, first come first served.
    S_p_fcfs: Real
    #: The promise at which I ends, with β = ∞.
    I_u: Real
    #: The promise above which J begins; infinite if J is empty.
    J_l: Real


def thresholds(facility: Facility, demand: LinearDemand) -> Thresholds:
    """The case, the roots of the two cubics, and the ends of the intervals of Sp.

    Examples
    --------
    >>> ends = thresholds(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1))
    >>> ends.case, round(ends.I_l, 4), round(ends.I_u, 4), ends.J_l
    ('D3', 0.4949, 11.9834, inf)
    """
    one_server(facility, "thresholds")
    expect("demand", demand, LinearDemand)
    try:
        values = evaluate(
            _thresholds,
            lambda_p=facility.lambda_p,
            mu=facility.mu,
            sigma=facility.sigma,
            a=demand.a,
            b=demand.b,
            c=demand.c,
        )
    except (OverflowError, ZeroDivisionError):
        raise _out_of_range(()) from None
    return Thresholds(**dict(zip(Thresholds.__annotations__, values, strict=True)))


def _thresholds(
    lambda_p: Real, mu: Real, sigma: Real, a: Real, b: Real, c: Real, xp: Namespace
) -> tuple[Any, ...]:
    psi = variability(mu, sigma)
    ratio_D2, ratio_D3 = first_delays(lambda_p, mu, psi)
    lambda_s1, _, *ends = interval_I(lambda_p, mu, psi, a, c, ratio_D3)
    lambda_s3, gap3, J_l = interval_J(lambda_p, mu, psi, a, c, ratio_D2, xp)
    dynamic, market = a / c > ratio_D3, a / c > ratio_D2
    return (
        xp.where(dynamic, "D3", xp.where(market, "D2", "D1")),
        ratio_D2,
        ratio_D3,
        xp.where(dynamic, lambda_s1, nan),
        xp.where(market & (gap3 > 0), lambda_s3, nan),
        dedicated_wait(lambda_p, mu, psi),
        *(xp.where(dynamic, end, nan) for end in ends),
        xp.where(market, J_l, nan),
    )
