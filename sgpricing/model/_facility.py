"""The server and the customers it already has."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Generic, overload

from .._checks import (
    InputError,
    Real,
    checked,
    common_shape,
    each_must_be,
    element,
    expect,
    first_failure,
    label,
    list_of_times,
    must_be,
    no_arrays,
    one_number,
    whole_servers,
)
from .._types import Floats, Many, Number, One
from ._demand import LinearDemand
from ._record import Record
from ._waits import variability

# The formulas take the fourth power of a rate, which must not overflow or vanish.
_SLOWEST, _FASTEST = 1e-50, 1e50


@dataclass(frozen=True, init=False, eq=False)
class Facility(Record, Generic[Number]):
    """A facility and its Poisson stream of primary customers (Section 2 of the paper).

    Use one unit of time throughout. `lambda_p`, `mu`, `sigma` and `servers` may be arrays.

    Parameters
    ----------
    lambda_p
        Arrival rate of primary customers, at least 0 and below ``servers * mu``.
    mu
        Service rate of one server: one over the mean service time. From 1e-50 to 1e50.
    sigma
        Standard deviation of the service time. It is 0 for a fixed service time and
        ``1 / mu`` for an exponential one.
    servers
        Number of identical servers, which share the queue. The paper has one.
    service
        The law of the service time, which matters to percentiles, and to the means of several
        servers. None is the gamma law with that mean and `sigma`; ``"lognormal"`` is the
        lognormal; a list of observed times is drawn from as it is (see `from_service_times`).

    Raises
    ------
    ValueError
        If a value is out of range, or if the primary customers alone overload the facility.

    Examples
    --------
    >>> Facility(lambda_p=8, mu=10, sigma=0.1).spare_rate
    2.0
    """

    lambda_p: Number | float
    mu: Number | float
    sigma: Number | float
    servers: Any = 1  # an int, or an array of them
    service: str | tuple[float, ...] | None = None

    @overload
    def __init__(
        self: Facility[float],
        lambda_p: One,
        mu: One,
        sigma: One,
        servers: One = 1,
        service: str | Many | None = None,
    ) -> None: ...
    @overload
    def __init__(
        self: Facility[Floats],
        lambda_p: One | Many,
        mu: One | Many,
        sigma: One | Many,
        servers: One | Many = 1,
        service: str | Many | None = None,
    ) -> None: ...
    def __init__(
        self, lambda_p: Real, mu: Real, sigma: Real, servers: Any = 1, service: Any = None
    ) -> None:
        lambda_p = checked("lambda_p", lambda_p, zero=True)
        mu = checked("mu", mu)
        sigma = checked("sigma", sigma, zero=True)
        if type(servers) is not int or servers != 1:
            servers = _checked_servers(servers)
        are_numbers = type(lambda_p) is type(mu) is type(sigma) is float
        if not (are_numbers and lambda_p < mu and _SLOWEST <= mu <= _FASTEST):
            common_shape(lambda_p=lambda_p, mu=mu, sigma=sigma, servers=servers)
            wanted = f"from {_SLOWEST:g} to {_FASTEST:g}, in a unit of time that suits it"
            each_must_be("mu", wanted, mu, (mu >= _SLOWEST) & (mu <= _FASTEST))
            _refuse_overload(lambda_p, mu, servers)
        if service is not None:
            service = _checked_service(service, mu, sigma)
        vars(self).update(lambda_p=lambda_p, mu=mu, sigma=sigma, servers=servers, service=service)

    @overload
    @classmethod
    def from_service_times(  # type: ignore[overload-overlap]
        cls, lambda_p: One, times: Many, servers: One = 1
    ) -> Facility[float]: ...
    @overload
    @classmethod
    def from_service_times(
        cls, lambda_p: One | Many, times: Many, servers: One | Many = 1
    ) -> Facility[Floats]: ...
    @classmethod
    def from_service_times(cls, lambda_p: Real, times: Any, servers: Any = 1) -> Facility[Any]:
        """A facility whose service times are drawn from those observed.

        Parameters
        ----------
        lambda_p
            Arrival rate of primary customers.
        times
            A list of observed service times, not all 0.
        servers
            Number of identical servers.

        Returns
        -------
        Facility
            Its `mu` and `sigma` come from the mean and the standard deviation of `times`.

        Examples
        --------
        >>> Facility.from_service_times(lambda_p=1, times=[0.25, 0.75]).mu
        2.0
        """
        observed = list_of_times("times", times)
        return cls(lambda_p, 1 / observed.mean(), observed.std(), servers, observed)

    @property
    def capacity(self) -> Number | float:
        """Service rate of all the servers together."""
        return self.servers * self.mu

    @property
    def psi(self) -> Number | float:
        """Variability of service, ψ = (1 + σ²μ²)/2. It is 1 if exponential and 1/2 if fixed."""
        return variability(self.mu, self.sigma)

    @property
    def spare_rate(self) -> Number | float:
        """Capacity that the primary customers leave, φ = μ − λp with one server."""
        capacity: Real = self.capacity
        return capacity - self.lambda_p


def _checked_servers(servers: Any) -> Any:
    if isinstance(servers, str) or not hasattr(servers, "__len__"):
        return whole_servers(servers)
    counts = checked("servers", servers)
    are_whole = (counts % 1 == 0) & (counts < 2**53)
    each_must_be("servers", "a whole number of 1 or more", counts, are_whole)
    if type(counts) is float:
        return int(counts)
    counts = counts.astype(int)
    counts.flags.writeable = False
    return counts


def _refuse_overload(lambda_p: Real, mu: Real, servers: Any) -> None:
    if (index := first_failure(lambda_p < servers * mu)) is not None:
        servers = element(servers, index)
        limit = "mu" if servers == 1 else "servers * mu"
        raise InputError(
            f"{label('lambda_p', index)} = {element(lambda_p, index):g} must be below "
            f"{limit} = {servers * element(mu, index):g}, or the primary customers alone overload "
            "the facility. Note that mu is a rate (customers per unit of time), not a mean "
            "service time, while sigma is a time",
            "lambda_p",
        )


class _Times(tuple[float, ...]):
    """Observed service times, which print as a count."""

    def __repr__(self) -> str:
        return f"<{len(self):,} observed times>"


def _checked_service(service: Any, mu: Real, sigma: Real) -> Any:
    if isinstance(service, str):
        if service not in ("gamma", "lognormal"):
            raise must_be("service", "'gamma', 'lognormal' or a list of times", service)
        return None if service == "gamma" else service
    times = list_of_times("service", service)
    mean, deviation = times.mean(), times.std()
    if not (
        type(mu) is type(sigma) is float
        and math.isclose(mu * mean, 1, rel_tol=1e-6)
        and math.isclose(sigma, deviation, abs_tol=1e-6 * mean)
    ):
        raise InputError(
            f"the times in service have mu = {1 / mean:.9g} and sigma = {deviation:.9g}. "
            "Give those, or use Facility.from_service_times",
            "service",
        )
    return _Times(times.tolist())


def parameters(facility: Facility) -> dict[str, Real]:
    """The inputs that may be arrays, by name. The paper's one server goes without saying."""
    rates = {"lambda_p": facility.lambda_p, "mu": facility.mu, "sigma": facility.sigma}
    servers = facility.servers
    return rates if type(servers) is int and servers == 1 else rates | {"servers": servers}


def one_server(facility: Facility, caller: str) -> None:
    """Refuse a facility that the paper's formulas do not cover."""
    expect("facility", facility, Facility)
    if "servers" in parameters(facility):
        raise InputError(
            f"{caller} covers the paper's single server, not servers={facility.servers}", "servers"
        )


def papers_case(facility: Facility, demand: LinearDemand, S_p: float | None, caller: str) -> None:
    """Refuse all but one case of the paper's: several servers, a curved demand, or an array."""
    one_server(facility, caller)
    expect("demand", demand, LinearDemand)
    no_arrays(parameters(facility) | vars(demand), caller)
    if S_p is not None:
        one_number("S_p", S_p, caller, zero=True, infinite=True)
