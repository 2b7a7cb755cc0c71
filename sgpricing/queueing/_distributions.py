"""Waiting-time distributions, by numerical inversion of their Laplace transforms.

The transforms are those of the accumulating priority queue (Stanford, Taylor and Ziedins, 2014).
Time is in units of 1/capacity, so rates are loads. Each transform is of the wait of a customer who
has to wait; the others form an atom at zero.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import overload

import numpy as np
from scipy.special import bdtrc

from .._checks import InputError, Real, checked
from .._types import Many, One
from ..model._facility import Facility
from ._laws import Complexes, Floats, Law, is_approximate, service_law
from ._means import delay_probability, mean_waits, one_queue

# Euler inversion errs by exp(−A) from aliasing, and magnifies rounding by exp(A/2).
_A = 20.0
FARTHEST_TAIL = 1e-8


@dataclass(frozen=True)
class _Transforms:
    law: Law
    load: float
    #: Load of the class that gains priority faster.
    fast_load: float
    #: The slower rate of gain over the faster, min(β, 1/β).
    ratio: float

    @property
    def overtaking(self) -> float:
        """Load of the arrivals that overtake a waiting customer of the slower class."""
        return self.fast_load * (1 - self.ratio)

    def busy_period(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """z = s + overtaking·(1 − Γ(s)), and 1 − Γ(s) = 1 − B(z), by Newton's method."""
        # The slope at 0 gives a start that is right for small s, and 1 − Γ → 1 one for large s.
        z = s + self.overtaking * s / (s + 1 - self.overtaking)
        for _ in range(100):
            complement, slope = self.law.complement(z)
            image = s + self.overtaking * complement
            step = (z - image) / (1 - self.overtaking * slope)
            if np.all(np.abs(step) <= 1e-8 * np.abs(z)):
                return z - step, complement - slope * step
            # The root wanted is the only one to the right of s; plain iteration stays there.
            z = np.where((z - step).real >= s.real, z - step, image)
        raise InputError(
            f"the waits' distribution cannot be computed at a load of {self.load:.12g} with so "
            "variable a service. Check sigma, which is a time, or lower lambda_p",
            "sigma",
        )

    def slow(self, s: Complexes) -> Complexes:
        return self._slow(*self.busy_period(s))

    def fast(self, s: Complexes) -> Complexes:
        z, busy = self.busy_period(self.ratio * s)
        U, own = self._slow(z, busy), self.law.complement(s)[0]
        within = (own - busy) / (s - self.fast_load * own)
        return self.ratio * U + within * (1 - self.load + (self.load - self.overtaking) * U)

    def _slow(self, z: Complexes, busy: Complexes) -> Complexes:
        return (1 - self.load) * busy / (z - self.load * busy)


@cache
def _euler(terms: int) -> tuple[Complexes, Floats]:
    """Nodes and weights for t = 1: an alternating series, tapered by binomial averaging."""
    k = np.arange(terms)
    averaged = terms * 2 // 3
    weights = bdtrc(np.maximum(k - (terms - averaged), -1), averaged, 0.5) * (-1.0) ** k
    weights[0] /= 2
    felt = np.abs(weights) > 1e-17
    return _A / 2 + 1j * np.pi * k[felt], math.exp(_A / 2) * weights[felt]


@dataclass(frozen=True, repr=False)
class WaitDistribution:
    """The long-run wait of one class, as `wait_distributions` returns it.

    The methods take numbers or arrays, as in SciPy.
    """

    _transform: Callable[[Complexes], Complexes]
    _delayed: float
    _mean: float
    _capacity: float
    _terms: int

    def mean(self) -> float:
        """The mean wait.

        Returns
        -------
        float
            The value of eq. (14) or (15).
        """
        return self._mean

    @overload
    def sf(self, t: One) -> float: ...
    @overload
    def sf(self, t: Many) -> Floats: ...
    def sf(self, t: Real) -> Real:
        """The chance of waiting longer than `t`.

        Parameters
        ----------
        t
            A length of time, or an array of them.

        Returns
        -------
        float or array
            A probability for each time.
        """
        times = _real("t", t)
        tail = np.where(times < 0, 1.0, np.where(times < math.inf, self._delayed, 0.0))
        scaled = times * self._capacity
        tail[scaled > 1e100] = 0
        inside = (scaled > 1e-100) & (scaled <= 1e100)
        tail[inside] *= self._invert(scaled[inside])[0]
        return tail if tail.ndim else float(tail)

    @overload
    def cdf(self, t: One) -> float: ...
    @overload
    def cdf(self, t: Many) -> Floats: ...
    def cdf(self, t: Real) -> Real:
        """The chance of waiting at most `t`. At 0 it is the chance of not waiting at all.

        Parameters
        ----------
        t
            A length of time, or an array of them.

        Returns
        -------
        float or array
            A probability for each time.
        """
        return 1 - self.sf(t)

    @overload
    def ppf(self, q: One) -> float: ...
    @overload
    def ppf(self, q: Many) -> Floats: ...
    def ppf(self, q: Real) -> Real:
        """The wait that a share `q` of customers do not exceed.

        Parameters
        ----------
        q
            A share such as 0.95, or an array of them.

        Returns
        -------
        float or array
            A wait for each share: 0 if that many never wait.

        Raises
        ------
        ValueError
            Unless `q` is from 0 to ``1 - 1e-8``, or is 1.
        """
        tails = 1 - np.asarray(checked("q", q, zero=True))
        if np.any((tails < 0.999 * FARTHEST_TAIL) & (tails != 0)):
            raise InputError(
                f"q must be a share from 0 to 1 - {FARTHEST_TAIL:g}, or 1; for example 0.95", "q"
            )
        waits = np.where((tails == 0) & (self._delayed > 0), math.inf, 0.0)
        inside = (tails > 0) & (tails < self._delayed)
        if inside.any():
            waits[inside] = self._quantile(tails[inside] / self._delayed) / self._capacity
        return waits if waits.ndim else float(waits)

    def __repr__(self) -> str:
        return f"<WaitDistribution: mean {self._mean:.6g}, {self._delayed:.1%} have to wait>"

    def _invert(self, times: Floats) -> tuple[Floats, Floats]:
        """Tail and density of a delayed customer's wait."""
        nodes, weights = _euler(self._terms)
        tail, density = np.empty_like(times), np.empty_like(times)
        rows = max(4096 // self._terms, 1)  # bounds the memory, however many times there are
        for start in range(0, times.size, rows):
            block = slice(start, start + rows)
            values = self._transform(nodes / times[block, None])
            tail[block] = ((1 - values) / nodes).real @ weights
            density[block] = values.real @ weights / times[block]
        return tail.clip(0, 1), density

    def _quantile(self, tails: Floats) -> Floats:
        """Newton's method on the log of the tail, kept inside a shrinking bracket."""
        mean = self._mean * self._capacity / self._delayed
        low, high = np.zeros_like(tails), mean / tails  # Markov's inequality
        t = -mean * np.log(tails)
        active = np.arange(tails.size)
        for _ in range(100):
            now, wanted = t[active], tails[active]
            tail, density = self._invert(now)
            low[active] = np.where(tail > wanted, now, low[active])
            high[active] = np.where(tail > wanted, high[active], now)
            with np.errstate(all="ignore"):
                guess = now + np.log(tail / wanted) * tail / density
            inside = (guess >= low[active]) & (guess <= high[active]) & (guess > 0)
            t[active] = np.where(inside, guess, (low[active] + high[active]) / 2)
            active = active[np.abs(t[active] - now) > np.where(inside, 1e-6, 1e-10) * now]
            if not active.size:
                break
        return t


def _real(name: str, value: Real) -> Floats:
    times = np.asarray(value)
    if times.dtype.kind in "fiu" and not np.isnan(times).any():
        return times.astype(float)
    return np.asarray(checked(name, value, zero=True, infinite=True))


def wait_distributions(
    facility: Facility, lambda_s: float, beta: float
) -> tuple[WaitDistribution, WaitDistribution]:
    """The distributions of the primary and the secondary wait, for one case.

    Parameters
    ----------
    facility
        The server and its primary customers. Its service law matters here.
    lambda_s
        Secondary arrival rate, at least 0 and below the facility's spare rate.
    beta
        How fast a waiting secondary customer gains priority, relative to a primary one. 0 serves
        primary customers first, 1 in order of arrival, ``math.inf`` secondary first.

    Returns
    -------
    tuple of WaitDistribution
        That of primary customers, and that of secondary ones.

    Raises
    ------
    ValueError
        If the queue is unstable, if an input is an array, or if there are several servers and
        service is not exponential.

    Examples
    --------
    >>> primary, secondary = wait_distributions(Facility(6, 10, 0.1), lambda_s=2, beta=0.5)
    >>> round(primary.sf(1), 6), round(secondary.ppf(0.95), 2)
    (0.073656, 2.09)
    """
    lambda_s, beta = one_queue(facility, lambda_s, beta, "wait_distributions")
    return distributions_at(facility)(lambda_s, beta)


def distributions_at(
    facility: Facility,
) -> Callable[[float, float], tuple[WaitDistribution, WaitDistribution]]:
    """`wait_distributions` as a function of λs and β, with the service law prepared once."""
    if is_approximate(facility):
        raise InputError(
            f"with servers={facility.servers}, wait distributions and percentiles need exponential "
            f"service: sigma = 1/mu = {1 / facility.mu:.6g} and service=None. "
            "Otherwise use simulate",
            "servers",
        )
    law, capacity = service_law(facility), facility.capacity
    terms = _terms_for(law)

    def distributions(lambda_s: float, beta: float) -> tuple[WaitDistribution, WaitDistribution]:
        load = (facility.lambda_p + lambda_s) / capacity
        fast_rate, ratio = (facility.lambda_p, beta) if beta <= 1 else (lambda_s, 1 / beta)
        # A ratio this small is static priority to every digit, and avoids 0/0.
        both = _Transforms(law, load, fast_rate / capacity, max(ratio, 1e-30))
        primary, secondary = (both.fast, both.slow) if beta <= 1 else (both.slow, both.fast)
        delayed = delay_probability(facility.servers, load)
        W_p, W_s = mean_waits(facility, lambda_s, beta)
        return (
            WaitDistribution(primary, delayed, W_p, capacity, terms),
            WaitDistribution(secondary, delayed, W_s, capacity, terms),
        )

    return distributions


def waiting_beyond(
    facility: Facility, lambda_s: float, first_load: float
) -> Callable[[float], float]:
    """For the class served last: the share of its waiting that is done after a given time.

    That is the integral of its tail from there on, over its mean. `first_load` is the other's.
    """
    law, load = service_law(facility), (facility.lambda_p + lambda_s) / facility.capacity
    last = _Transforms(law, load, first_load, 0.0).slow
    mean = facility.psi / ((1 - load) * (1 - first_load))
    return WaitDistribution(
        lambda s: (1 - last(s)) / (s * mean), 1.0, math.nan, facility.capacity, _terms_for(law)
    ).sf


def _terms_for(law: Law) -> int:
    return int(min(max(48, 24 / max(law.smoothness, 1e-9)), 600))
