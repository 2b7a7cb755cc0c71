"""Laws of the service time, scaled to mean 1.

Each draws samples, and gives 1 − B(s) with its derivative, where B is its Laplace transform.
1 − B is computed directly, because the subtraction would cancel for small s.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..model._facility import Facility

Floats = NDArray[Any]
Complexes = NDArray[np.complex128]


class Law(Protocol):
    @property
    def smoothness(self) -> float:
        """The scale of the density's features: the coefficient of variation, or 0 for atoms."""

    def fill(self, rng: np.random.Generator, out: Floats) -> None: ...

    def outlasting(self, x: Floats) -> Floats:
        """The chance that a service under way has more than x to go, which is E max(S − x, 0)."""

    def complement(self, s: Complexes) -> tuple[Complexes, Complexes]: ...


@dataclass(frozen=True)
class Gamma:
    smoothness: float

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        if self.smoothness == 1:
            rng.standard_exponential(out=out)
        else:
            rng.standard_gamma(self.smoothness**-2, out=out)
            out *= self.smoothness**2

    def outlasting(self, x: Floats) -> Floats:
        from scipy.special import gammaincc

        shape = self.smoothness**-2
        return gammaincc(shape + 1, shape * x) - x * gammaincc(shape, shape * x)

    def complement(self, s: Complexes) -> tuple[Complexes, Complexes]:
        from scipy.special import expm1, log1p  # NumPy's complex log1p loses small arguments

        variance = self.smoothness**2
        exponent = -log1p(variance * s) / variance
        return -expm1(exponent), np.exp(exponent) / (1 + variance * s)


@dataclass(frozen=True)
class Lognormal:
    smoothness: float

    @property
    def spread(self) -> float:
        return math.sqrt(math.log1p(self.smoothness**2))

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        out[:] = rng.lognormal(-(self.spread**2) / 2, self.spread, out.size)

    def outlasting(self, x: Floats) -> Floats:
        from scipy.special import ndtr

        normal = np.log(x) / self.spread + self.spread / 2
        return ndtr(self.spread - normal) - x * ndtr(-normal)

    @cached_property
    def paths(self) -> tuple[Complexes, Floats, Complexes]:
        """For each angle of s, in degrees: a turn of the times, and their weights.

        This is the trapezoid rule over the underlying normal, on a path shifted into the complex
        plane so that exp(−sx) decays where it would otherwise oscillate.
        """
        step = min(0.3, 0.25 / self.spread)
        normal = np.arange(-8.5, 8.5 + 2 * self.spread, step)
        shifts = np.clip(np.radians(np.r_[0:181, -180:0]) / self.spread, -2, 2)
        weights = (
            step * np.exp(-((normal - 1j * shifts[:, None]) ** 2) / 2) / math.sqrt(2 * math.pi)
        )
        times = np.exp(self.spread * (normal - self.spread / 2))
        return np.exp(-1j * self.spread * shifts), times, weights

    def complement(self, s: Complexes) -> tuple[Complexes, Complexes]:
        turns, times, weights = self.paths
        angle = np.angle(s, deg=True).round().astype(int)
        fall, weights = _fall(s * turns[angle], times), weights[angle]
        return -(fall * weights).sum(-1), turns[angle] * ((1 + fall) * weights * times).sum(-1)


@dataclass(frozen=True, eq=False)
class Observed:
    times: Floats

    @cached_property
    def smoothness(self) -> float:
        # Many light atoms leave only faint kinks, and are as easy to invert as a density.
        return 0.0 if self.atoms[1].max() > 0.03 else min(float(self.times.std()), 0.5)

    def fill(self, rng: np.random.Generator, out: Floats) -> None:
        out[:] = rng.choice(self.times, out.size) if self.times.size > 1 else self.times[0]

    def outlasting(self, x: Floats) -> Floats:
        times = np.sort(self.times)
        longer = times.size - np.searchsorted(times, x, side="right")
        total_of_longest = np.append(0, times[::-1].cumsum())
        return (total_of_longest[longer] - x * longer) / times.size

    @cached_property
    def atoms(self) -> tuple[Floats, Floats]:
        values, counts = np.unique(self.times, return_counts=True)
        if values.size <= 300:  # every atom costs time in each transform
            return values, counts / self.times.size
        # Times within 5% of each other become two atoms with the same mean and variance.
        _, band = np.unique(np.log(np.maximum(self.times, 1e-300)) // 0.05, return_inverse=True)
        counts = np.bincount(band)
        means = np.bincount(band, self.times) / counts
        spread = np.sqrt(np.bincount(band, (self.times - means[band]) ** 2) / counts)
        return np.r_[means - spread, means + spread], np.tile(counts / self.times.size / 2, 2)

    def complement(self, s: Complexes) -> tuple[Complexes, Complexes]:
        times, weights = self.atoms
        # In pieces, since a large temporary array is slow to allocate.
        pieces = np.array_split(s.ravel(), 1 + s.size * times.size // 8000)
        both = np.array([weights, weights * times], complex).T
        total, slope = np.concatenate([_fall(piece, times) @ both for piece in pieces]).T
        return -total.reshape(s.shape), 1 + slope.reshape(s.shape)


def _fall(s: Complexes, times: Floats) -> Complexes:
    """exp(−s·t) − 1 for every pair. Real functions are several times as fast as complex ones."""
    decay, tangent = np.expm1(-s.real[..., None] * times), np.tan(-s.imag[..., None] * (times / 2))
    imaginary = 2 * (1 + decay) * tangent / (1 + tangent * tangent)
    fall = np.empty(decay.shape, complex)
    fall.real, fall.imag = decay - tangent * imaginary, imaginary
    return fall


def service_law(facility: Facility) -> Law:
    """The facility's law, in units of its mean service time."""
    variation = facility.sigma * facility.mu
    if isinstance(facility.service, tuple):
        times = np.array(facility.service)
        return Observed(times / times.mean())
    if variation < 1e-9:
        return Observed(np.ones(1))
    if facility.service == "lognormal":
        return Lognormal(variation)
    return Gamma(1.0 if is_exponential(facility) else variation)


def is_exponential(facility: Facility) -> Any:
    """Whether service is exponential, allowing for a sigma typed to six digits."""
    return (facility.service is None) & (abs(facility.sigma * facility.mu - 1) < 1e-5)


def is_approximate(facility: Facility) -> Any:
    """Whether the formulas for its waits are only approximate."""
    return (facility.servers > 1) & (is_exponential(facility) ^ True)
