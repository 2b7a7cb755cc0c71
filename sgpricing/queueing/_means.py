"""`mean_waits`: the paper's formulas, for any number of servers. One needs no SciPy."""

from __future__ import annotations

import math
from typing import Any, overload

from .._batch import evaluate
from .._checks import (
    InputError,
    Real,
    checked,
    common_shape,
    element,
    expect,
    first_failure,
    label,
    no_arrays,
)
from .._types import Floats, Many, One
from ..model._facility import Facility, parameters
from ..model._waits import priority_waits, variability


@overload
def mean_waits(facility: Facility[float], lambda_s: One, beta: One) -> tuple[float, float]: ...
@overload
def mean_waits(facility: Facility[Floats], lambda_s: One, beta: One) -> tuple[Floats, Floats]: ...
@overload
def mean_waits(facility: Facility, lambda_s: Many, beta: One | Many) -> tuple[Floats, Floats]: ...
@overload
def mean_waits(facility: Facility, lambda_s: One, beta: Many) -> tuple[Floats, Floats]: ...
def mean_waits(facility: Facility, lambda_s: Real, beta: Real) -> tuple[Real, Real]:
    """Mean waits in the queue, ``(W_p, W_s)``, by eqs. (14) and (15) of the paper.

    With several servers this formula is exact only for exponential service. Otherwise `simulate`
    gives the true waits, and `solve` corrects its contracts by it.

    Parameters
    ----------
    facility
        The server and its primary customers.
    lambda_s
        Secondary arrival rate, at least 0 and below the facility's spare rate.
    beta
        How fast a waiting secondary customer gains priority, relative to a primary one.
        0 serves primary customers first, 1 in order of arrival, ``math.inf`` secondary first.

    Returns
    -------
    tuple
        The primary wait and the secondary wait. They are floats, or arrays if any input holds one.

    Raises
    ------
    ValueError
        If an input is unusable, or if the queue is unstable.

    Examples
    --------
    >>> mean_waits(Facility(lambda_p=8, mu=10, sigma=0.1), lambda_s=1, beta=0)
    (0.45, 4.5)
    """
    lambda_s, beta = _checked_operation(facility, lambda_s, beta)
    pooled = as_one_server(
        facility.lambda_p, facility.mu, facility.sigma, facility.servers, lambda_s
    )
    W_p, W_s = evaluate(priority_waits, **pooled, beta=beta)
    return W_p, W_s


def as_one_server(
    lambda_p: Real, mu: Real, sigma: Real, servers: Any, lambda_s: Real
) -> dict[str, Real]:
    """The arguments of `priority_waits` for one server of the same capacity and mean waits.

    This is exact for exponential service. For other laws, scaling by ψ is an approximation.
    """
    capacity = servers * mu
    load = (lambda_p + lambda_s) / capacity + 1e-300  # an empty facility would give 0/0
    psi = variability(mu, sigma) * (delay_probability(servers, load) / load)
    gap = capacity - lambda_p - lambda_s
    return {"lambda_p": lambda_p, "mu": capacity, "psi": psi, "lambda_s": lambda_s, "gap": gap}


def delay_probability(servers: Any, load: Real) -> Real:
    """The chance of having to wait: the load with one server, and Erlang's C formula with more."""
    if type(servers) is int and servers == 1:
        return load
    from scipy.special import gammaln, pdtr, xlogy

    offered = servers * load
    log_mass = xlogy(servers, offered) - offered - gammaln(servers + 1)
    blocking = math.e**log_mass / pdtr(servers, offered)
    chance = blocking / (1 - load * (1 - blocking))
    return float(chance) if type(load) is float else chance


def _checked_operation(facility: Facility, lambda_s: Real, beta: Real) -> tuple[Real, Real]:
    """`lambda_s` and `beta`, provided that the queue they describe is stable."""
    expect("facility", facility, Facility)
    lambda_s = checked("lambda_s", lambda_s, zero=True)
    beta = checked("beta", beta, zero=True, infinite=True)
    spare = facility.spare_rate
    common_shape(**parameters(facility), lambda_s=lambda_s, beta=beta)
    if (index := first_failure(lambda_s < spare)) is not None:
        raise InputError(
            f"{label('lambda_s', index)} = {element(lambda_s, index):g} must be below the "
            f"facility's spare rate, {element(spare, index):g}, or the queue is unstable "
            "and grows without bound",
            "lambda_s",
        )
    return lambda_s, beta


def one_queue(facility: Facility, lambda_s: Real, beta: Real, caller: str) -> tuple[float, float]:
    """The same, for a caller that takes no arrays."""
    lambda_s, beta = _checked_operation(facility, lambda_s, beta)
    no_arrays(parameters(facility) | {"lambda_s": lambda_s, "beta": beta}, caller)
    return lambda_s, beta
