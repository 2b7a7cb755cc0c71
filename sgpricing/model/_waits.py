"""Mean waits under delay-dependent priority: eqs. (14) and (15).

The formulas take `gap` = μ − λ as an argument of its own. In heavy traffic that difference
cancels, and the caller often knows it to full precision.
"""

import math
from functools import partial

from .._batch import evaluate
from .._checks import (
    InputError,
    checked,
    common_shape,
    element,
    expect,
    first_failure,
    label,
    single,
)
from .._numbers import Namespace, Real
from ._facility import Facility, one_case, variability


def mean_waits(facility: Facility, lambda_s: Real, beta: Real) -> tuple[Real, Real]:
    """Mean waits in the queue, ``(W_p, W_s)``, by eqs. (14) and (15) of the paper.

    With several servers the waits are exact for exponential service, and otherwise approximate.

    Parameters
    ----------
    facility
        The server and its primary customers.
    lambda_s
        Secondary arrival rate, at least 0 and below the facility's spare rate.
    beta
        How fast a waiting secondary customer gains priority, relative to a primary one.
        0 serves primary customers first, 1 in order of arrival, ``math.inf`` secondary first.

    Examples
    --------
    >>> mean_waits(Facility(lambda_p=8, mu=10, sigma=0.1), lambda_s=1, beta=0)
    (0.45, 4.5)
    """
    lambda_s, beta = checked_operation(facility, lambda_s, beta)
    W_p, W_s = evaluate(
        partial(unchecked_waits, facility.servers),
        lambda_p=facility.lambda_p,
        mu=facility.mu,
        sigma=facility.sigma,
        lambda_s=lambda_s,
        beta=beta,
    )
    return W_p, W_s


def quoted_waits(
    facility: Facility, lambda_s: float, beta: float, percentile: float | None
) -> tuple[float, float]:
    """Both waits as a contract states them: means, or the given percentile."""
    if percentile is None:
        return mean_waits(facility, lambda_s, beta)
    from ..queueing._distributions import wait_distributions

    primary, secondary = wait_distributions(facility, lambda_s, beta)
    return primary.ppf(percentile), secondary.ppf(percentile)


def checked_operation(facility: Facility, lambda_s: Real, beta: Real) -> tuple[Real, Real]:
    """`lambda_s` and `beta`, provided that the queue they describe is stable."""
    expect("facility", facility, Facility)
    lambda_s = checked("lambda_s", lambda_s, zero=True)
    beta = checked("beta", beta, zero=True, infinite=True)
    spare = facility.spare_rate
    common_shape(lambda_p=facility.lambda_p, mu=facility.mu, lambda_s=lambda_s)
    if (index := first_failure(lambda_s < spare)) is not None:
        raise InputError(
            f"{label('lambda_s', index)} = {element(lambda_s, index):g} must be below the "
            f"facility's spare rate, {element(spare, index):g}, or the queue is unstable "
            "and grows without bound",
            "lambda_s",
        )
    return lambda_s, beta


def one_queue(facility: Facility, lambda_s: Real, beta: Real, caller: str) -> tuple[float, float]:
    """As `checked_operation`, for a caller that takes no arrays."""
    lambda_s, beta = checked_operation(facility, lambda_s, beta)
    one_case(facility, caller)
    return single("lambda_s", lambda_s, caller), single("beta", beta, caller)


def dedicated_wait(lambda_p: Real, mu: Real, psi: Real) -> Real:
    """Mean primary wait with no secondary customers, Ŝp in Section 2."""
    return lambda_p * psi / (mu * (mu - lambda_p))


def priority_waits(
    lambda_p: Real, mu: Real, psi: Real, lambda_s: Real, gap: Real, beta: Real, xp: Namespace
) -> tuple[Real, Real]:
    """Eqs. (14) and (15), whose two halves are one formula with the classes exchanged."""
    primary_leads = beta <= 1
    ratio = xp.minimum(beta, xp.divide(1.0, beta))
    total = lambda_p + lambda_s
    leading = xp.where(primary_leads, lambda_p, lambda_s)
    trailing = xp.where(primary_leads, lambda_s, lambda_p)
    common = xp.divide(psi * total, gap * (gap + trailing + leading * ratio))
    favoured = common * (gap + total * ratio) / mu
    return xp.where(primary_leads, favoured, common), xp.where(primary_leads, common, favoured)


def delay_probability(servers: int, load: Real) -> Real:
    """The chance of having to wait: the load with one server, and Erlang's C formula with more."""
    if servers == 1:
        return load
    from scipy.special import gammaln, pdtr, xlogy

    offered = servers * load
    log_mass = xlogy(servers, offered) - offered - gammaln(servers + 1)
    blocking = math.e**log_mass / pdtr(servers, offered)
    chance = blocking / (1 - load * (1 - blocking))
    return float(chance) if type(load) is float else chance


def pooled_variability(servers: int, psi: Real, load: Real) -> Real:
    """The ψ with which one server of the same capacity has the same mean waits.

    This is exact for exponential service. For other laws, scaling by ψ is an approximation.
    """
    return psi if servers == 1 else psi * delay_probability(servers, load) / (load + 1e-300)


def unchecked_waits(
    servers: int, lambda_p: Real, mu: Real, sigma: Real, lambda_s: Real, beta: Real, xp: Namespace
) -> tuple[Real, Real]:
    capacity = servers * mu
    psi = pooled_variability(servers, variability(mu, sigma), (lambda_p + lambda_s) / capacity)
    gap = capacity - lambda_p - lambda_s
    return priority_waits(lambda_p, capacity, psi, lambda_s, gap, beta, xp)
