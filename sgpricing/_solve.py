"""The solvers' front door: check the inputs, choose a method, and name the results."""

from __future__ import annotations

from math import inf
from typing import Any, TypeAlias, overload

from ._batch import evaluate, out_of_range
from ._checks import (
    InputError,
    Real,
    checked,
    common_shape,
    element,
    expect,
    first_failure,
    label,
    one_number,
)
from ._types import Bools, Floats, Many, Names, One
from .model._closed_form import first_delays, landmarks, optimum
from .model._contract import RESULTS, Contract
from .model._demand import CobbDouglasDemand, Demand, LinearDemand, coefficients
from .model._facility import Facility, one_server, parameters
from .model._fixed_priority import FixedPriorityContract, fixed_priority_optimum
from .model._queue import Queue, SelfSolving
from .model._regime import Regime, Thresholds
from .model._summary import Grounds

_REGIMES: dict[float, Regime] = dict(enumerate(Regime))
_new, _set = object.__new__, object.__setattr__  # looked up once, for speed

_Demands: TypeAlias = LinearDemand[Floats] | CobbDouglasDemand[Floats]
_Contracts: TypeAlias = Contract[Floats, Names, Bools]


# The result is one case, unless the promise, the facility or the demand holds an array.
@overload
def solve(
    facility: Facility[float] | Queue, demand: Demand, S_p: One, percentile: float | None = None
) -> Contract[float, Regime, bool]: ...
@overload
def solve(
    facility: Facility | Queue,
    demand: Demand | _Demands,
    S_p: Many,
    percentile: float | None = None,
) -> _Contracts: ...
@overload
def solve(
    facility: Facility[Floats], demand: Demand | _Demands, S_p: One, percentile: float | None = None
) -> _Contracts: ...
@overload
def solve(
    facility: Facility | Queue, demand: _Demands, S_p: One, percentile: float | None = None
) -> _Contracts: ...
def solve(
    facility: Facility | Queue,
    demand: Demand | _Demands,
    S_p: One | Many,
    percentile: float | None = None,
) -> Contract:
    """The contract that earns most from secondary customers and keeps the primary promise.

    With a `Facility` of one server, linear demand and a promise about the mean, this is the
    paper's problem P0, solved in closed form. Otherwise it is a numerical search, case by case.
    With several servers and non-exponential service, a seeded simulation corrects the waits, which
    takes a few seconds. For a `Traffic` the contract is the optimum for that very log; `quote`
    makes an offer for the traffic to come.

    Arrays, lists and Series broadcast as in NumPy, by position. When nothing can be sold the
    contract says so; that is not an error.

    Parameters
    ----------
    facility
        The server and its primary customers: a `Facility`, a `Traffic`, or any other `Queue`.
    demand
        The secondary market: a `LinearDemand`, a `CobbDouglasDemand` or any other `Demand`.
    S_p
        Mean wait in the queue promised to primary customers, their QoS level. ``math.inf`` is no
        promise.
    percentile
        A share such as 0.95. That share of primary customers must then wait at most `S_p`, and
        the wait quoted to secondary customers is the same percentile of theirs.

    Returns
    -------
    Contract
        The rate, priority, price and quoted wait, with the revenue. They are floats, or arrays if
        any input holds one.

    Raises
    ------
    ValueError
        If an input is unusable, or if revenue has no maximum.
    TypeError
        If `facility` is not a queue, or `demand` not a demand.

    Examples
    --------
    >>> facility = Facility(lambda_p=8, mu=10, sigma=0.1)
    >>> demand = LinearDemand(a=100, b=0.2, c=0.1)
    >>> round(solve(facility, demand, S_p=6).revenue, 2)
    906.96
    >>> solve(facility, demand, S_p=[0.3, 0.45, 6, 15]).regime.tolist()
    ['no-capacity', 'I-', 'I', 'I+']
    """
    promise = checked("S_p", S_p, zero=True, infinite=True)
    if not _has_closed_form(facility, demand, percentile):
        return _by_search(facility, demand, promise, percentile)
    if _is_one_case(facility, demand, promise):
        return _one_case_in_closed_form(facility, demand, promise)
    return _arrays_in_closed_form(facility, demand, promise)


def _has_closed_form(facility: object, demand: object, percentile: float | None) -> bool:
    """Whether this is the paper's problem: one server, linear demand and a mean wait."""
    return (
        isinstance(facility, Facility)
        and type(facility.servers) is int
        and facility.servers == 1
        and type(demand) is LinearDemand
        and percentile is None
    )


def _is_one_case(facility: Any, demand: Any, S_p: Real) -> bool:
    """Whether no input is an array."""
    return (
        type(facility.lambda_p) is type(facility.mu) is type(facility.sigma) is float
        and type(demand.a) is type(demand.b) is type(demand.c) is type(S_p) is float
    )


def _one_case_in_closed_form(facility: Any, demand: Any, S_p: float) -> Contract:
    """Theorem 5 on floats. It takes microseconds, so every call that is saved here shows."""
    try:
        lambda_s, beta, price, S_s, W_p, revenue, shadow_price, regime = optimum(
            facility.lambda_p, facility.mu, facility.sigma, demand.a, demand.b, demand.c, S_p
        )
    except ArithmeticError:
        raise out_of_range(()) from None
    if not W_p + revenue < inf:
        _refuse_if_unanswered(S_p, W_p, revenue)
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
        "regime": _REGIMES[regime],
    }
    if lambda_s == 0.0:
        shortest, _ = first_delays(facility.lambda_p, facility.mu, facility.psi)
        fields["_grounds"] = Grounds(alone=W_p, shortest=shortest)
    # The generated __init__ of a frozen dataclass would cost half as much as the solve itself.
    contract = _new(Contract)
    _set(contract, "__dict__", fields)
    return contract


def _arrays_in_closed_form(facility: Any, demand: Any, S_p: Real) -> Contract:
    """Theorem 5 on every case that the arrays broadcast to."""
    columns = evaluate(optimum, **parameters(facility), **coefficients(demand), S_p=S_p)
    results = dict(zip(RESULTS, columns, strict=True))
    results["regime"] = _named(results["regime"], list(Regime), object)
    _refuse_if_unanswered(S_p, results["W_p"], results["revenue"])
    return Contract(facility=facility, demand=demand, S_p=S_p, **results)


def _by_search(facility: Any, demand: Any, S_p: Real, percentile: float | None) -> Contract:
    """A numerical search, case by case. Only this needs NumPy and SciPy for one instance."""
    import numpy as np

    from ._machine import progress_bar
    from .extensions._market import check_demand
    from .extensions._queues import check_queue, corrected_search, queue_for

    percentile = check_queue(facility, percentile)
    check_demand("demand", demand)
    rates = parameters(facility) if isinstance(facility, Facility) else {}
    market = coefficients(demand)
    shape = common_shape(**rates, **market, S_p=S_p)
    if not shape and isinstance(facility, SelfSolving):
        return facility._solve(demand, S_p, percentile)
    if not shape:
        return corrected_search(queue_for(facility, percentile), demand, S_p)

    def solved(index: tuple[int, ...]) -> Contract:
        own, its = ({k: element(v, index) for k, v in part.items()} for part in (rates, market))
        try:
            return solve(
                Facility(**own, service=facility.service) if own else facility,
                type(demand)(**its) if its else demand,
                element(S_p, index),
                percentile,
            )
        except InputError as error:
            raise InputError(f"{label('case', index)}: {error}", error.parameter) from None

    with progress_bar(iterable=list(np.ndindex(shape)), unit=" cases") as indices:
        cases = [solved(index) for index in indices]
    kinds = dict.fromkeys((*RESULTS, "wait_error"), float) | {"regime": object, "approximate": bool}
    results: dict[str, Any] = {
        name: np.array([getattr(case, name) for case in cases], kind).reshape(shape)
        for name, kind in kinds.items()
    }
    inputs = {"facility": facility, "demand": demand, "S_p": S_p, "percentile": percentile}
    return Contract(**inputs, **results, _grounds=Grounds(searched=True))


@overload
def solve_fixed_priority(
    facility: Facility[float], demand: LinearDemand[float], S_p: One, beta: float
) -> FixedPriorityContract[float, bool]: ...
@overload
def solve_fixed_priority(
    facility: Facility, demand: LinearDemand, S_p: Many, beta: float
) -> FixedPriorityContract[Floats, Bools]: ...
@overload
def solve_fixed_priority(
    facility: Facility[Floats], demand: LinearDemand, S_p: One, beta: float
) -> FixedPriorityContract[Floats, Bools]: ...
@overload
def solve_fixed_priority(
    facility: Facility, demand: LinearDemand[Floats], S_p: One, beta: float
) -> FixedPriorityContract[Floats, Bools]: ...
def solve_fixed_priority(
    facility: Facility, demand: LinearDemand, S_p: Real, beta: float
) -> FixedPriorityContract:
    """The best contract for a facility that cannot use dynamic priority.

    Arrays broadcast as in `solve`. When nothing can be sold the contract says so.

    Parameters
    ----------
    facility
        A `Facility` of one server.
    demand
        A `LinearDemand`.
    S_p
        Mean wait in the queue promised to primary customers, their QoS level. ``math.inf`` is no
        promise.
    beta
        One number: 0 (primary customers first), 1 (first come first served) or ``math.inf``
        (secondary customers first, the paper's problem P2).

    Returns
    -------
    FixedPriorityContract
        The rate, price and waits, with the revenue. They are floats, or arrays if any input holds
        one.

    Raises
    ------
    ValueError
        If `beta` is any other number, if there are several servers, or if revenue has no maximum.

    Examples
    --------
    >>> facility, demand = Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1)
    >>> round(solve_fixed_priority(facility, demand, S_p=0.9, beta=1).lambda_s, 6)
    1.0
    """
    one_server(facility, "solve_fixed_priority")
    expect("demand", demand, LinearDemand)
    S_p = checked("S_p", S_p, zero=True, infinite=True)
    beta = one_number("beta", beta, "solve_fixed_priority", zero=True, infinite=True)
    if beta not in (0, 1, inf):
        raise InputError(f"beta must be 0, 1 or math.inf, got {beta:g}", "beta")
    lambda_s, price, S_s, W_p, revenue = evaluate(
        fixed_priority_optimum, **parameters(facility), **vars(demand), S_p=S_p, beta=beta
    )
    _refuse_if_unanswered(S_p, W_p, revenue)
    return FixedPriorityContract(
        S_p=S_p, lambda_s=lambda_s, price=price, S_s=S_s, W_p=W_p, revenue=revenue
    )


@overload
def thresholds(
    facility: Facility[float], demand: LinearDemand[float]
) -> Thresholds[float, str]: ...
@overload
def thresholds(facility: Facility[Floats], demand: LinearDemand) -> Thresholds[Floats, Names]: ...
@overload
def thresholds(facility: Facility, demand: LinearDemand[Floats]) -> Thresholds[Floats, Names]: ...
def thresholds(facility: Facility, demand: LinearDemand) -> Thresholds:
    """The case, the roots of the two cubics, and the ends of the intervals of Sp.

    Parameters
    ----------
    facility
        A `Facility` of one server. It may hold arrays.
    demand
        A `LinearDemand`. It may hold arrays.

    Returns
    -------
    Thresholds
        One value of each, or arrays if any input holds one.

    Raises
    ------
    ValueError
        If there are several servers.

    Examples
    --------
    >>> ends = thresholds(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1))
    >>> ends.case, round(ends.I_l, 4), round(ends.I_u, 4), ends.J_l
    ('D3', 0.4949, 11.9834, inf)
    """
    one_server(facility, "thresholds")
    expect("demand", demand, LinearDemand)
    case, *ends = evaluate(landmarks, **parameters(facility), **vars(demand))
    values = _named(case, ["", "D1", "D2", "D3"], str), *ends
    return Thresholds(**dict(zip(Thresholds.__annotations__, values, strict=True)))


def _named(positions: Real, names: list[Any], kind: type) -> Any:
    """The name at a position, or an array of them."""
    if type(positions) is float:
        return names[int(positions)]
    import numpy as np

    return np.array(names, kind)[positions.astype(np.uint8)]


def _refuse_if_unanswered(S_p: Real, W_p: Real, revenue: Real) -> None:
    """Explain a result that is not finite."""
    index = first_failure((W_p < inf) & (revenue < inf))
    if index is None:
        return
    if element(S_p, index) < inf:
        raise out_of_range(index)
    raise InputError(
        f"{label('S_p', index)} = inf has no optimum for this demand: with no promise, revenue "
        f"rises towards {element(revenue, index):.6g} as the facility fills, while the "
        "primary wait grows without bound. Give a finite S_p",
        "S_p",
    )
