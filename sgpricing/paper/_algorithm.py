"""The two cubics, and the steps of Section 4.1 with a note of their route.

They share no arithmetic with `solve`, so each checks the other.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType
from typing import Any, overload

from .._checks import Real, by_position, expect
from .._types import Floats, Many
from ..model._demand import LinearDemand
from ..model._facility import Facility, one_server, parameters
from ..model._regime import Regime
from . import steps
from .steps import G, G_tilde

_BRANCHES_OF_STEP_5 = {Regime.I_MINUS: "5a", Regime.I: "5b", Regime.I_PLUS: "5c"}


@dataclass(frozen=True, kw_only=True)
class Trace:
    """What `algorithm` found, and the way it went.

    Where nothing can be sold, `lambda_s` and `revenue` are 0, and `beta`, `price` and `S_s` are
    NaN.

    Attributes
    ----------
    lambda_s
        Arrival rate of secondary customers.
    beta
        Relative rate at which secondary customers gain priority, from 0 to ``math.inf``.
    price
        Price per secondary customer, the paper's θ.
    S_s
        Mean wait quoted to secondary customers.
    revenue
        Revenue per unit of time, ``price * lambda_s``.
    regime
        The `Regime` that the promise falls in.
    steps
        The steps visited, in order, such as ``("1", "2", "3", "4", "5b", "6")``.
    """

    lambda_s: float
    beta: float
    price: float
    S_s: float
    revenue: float
    regime: Regime
    steps: tuple[str, ...]


@overload
def cubic_G(facility: Facility[float], demand: LinearDemand[float], lambda_s: float) -> float: ...
@overload
def cubic_G(
    facility: Facility[Any], demand: LinearDemand[Any], lambda_s: float | Many
) -> Floats: ...
def cubic_G(facility: Facility, demand: LinearDemand, lambda_s: Real) -> Real:
    """The cubic G(λs), eq. (26), whose root is the best rate under dynamic priority.

    Parameters
    ----------
    facility
        A `Facility` of one server.
    demand
        A `LinearDemand`.
    lambda_s
        The secondary rate at which to evaluate it.

    Returns
    -------
    float or array
        The value of the cubic.

    Raises
    ------
    ValueError
        If there are several servers.

    Examples
    --------
    >>> from sgpricing.paper import DEMAND, FACILITY
    >>> cubic_G(FACILITY, DEMAND, 1.89) < 0 < cubic_G(FACILITY, DEMAND, 1.90)
    True
    """
    return G(facility, demand, _rates("cubic_G", facility, demand, lambda_s))


@overload
def cubic_G_tilde(
    facility: Facility[float], demand: LinearDemand[float], lambda_s: float
) -> float: ...
@overload
def cubic_G_tilde(
    facility: Facility[Any], demand: LinearDemand[Any], lambda_s: float | Many
) -> Floats: ...
def cubic_G_tilde(facility: Facility, demand: LinearDemand, lambda_s: Real) -> Real:
    """The cubic G̃(λs), eq. (38), whose root is the best rate when the promise is slack.

    Parameters
    ----------
    facility
        A `Facility` of one server.
    demand
        A `LinearDemand`.
    lambda_s
        The secondary rate at which to evaluate it.

    Returns
    -------
    float or array
        The value of the cubic.

    Raises
    ------
    ValueError
        If there are several servers.

    Examples
    --------
    >>> from sgpricing.paper import DEMAND, FACILITY
    >>> round(cubic_G_tilde(FACILITY, DEMAND, lambda_s=0), 6)
    -99992.0
    """
    return G_tilde(facility, demand, _rates("cubic_G_tilde", facility, demand, lambda_s))


def _rates(caller: str, facility: Facility, demand: LinearDemand, lambda_s: Real) -> Real:
    one_server(facility, caller)
    expect("demand", demand, LinearDemand)
    return by_position(parameters(facility) | vars(demand), lambda_s=lambda_s)[0]


def algorithm(facility: Facility, demand: LinearDemand, S_p: float) -> Trace:
    """Run the algorithm of Section 4.1 on one instance, and record the steps it takes.

    The printed formulas lose digits in very heavy traffic. For answers, use `solve`.

    Parameters
    ----------
    facility
        A `Facility` of one server.
    demand
        A `LinearDemand`.
    S_p
        Mean wait in the queue promised to primary customers. ``math.inf`` is no promise.

    Returns
    -------
    Trace
        The offer, and the steps that led to it.

    Raises
    ------
    ValueError
        If an input is an array, if there are several servers, or if revenue has no maximum.

    Examples
    --------
    >>> from sgpricing.paper import DEMAND, FACILITY
    >>> algorithm(FACILITY, DEMAND, S_p=6).steps
    ('1', '2', '3', '4', '5b', '6')
    """
    expect("facility", facility, Facility)
    route: list[str] = []

    def noted(number: int) -> Callable[..., Any]:
        def step(*given: Any) -> Any:
            found = getattr(steps, f"step_{number}")(*given)
            route.append(_BRANCHES_OF_STEP_5[found.regime] if number == 5 else str(number))
            return found

        return step

    # The code of `six_steps` itself, in a copy of its module where each step notes its call.
    names = vars(steps) | {f"step_{number}": noted(number) for number in range(1, 7)}
    six_steps = FunctionType(inspect.unwrap(steps.six_steps).__code__, names)
    offer = steps._behind_checks(six_steps)(facility, demand, S_p)
    return Trace(**offer._asdict(), steps=tuple(route))
