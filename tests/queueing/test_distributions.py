import math

import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import trapezoid

from sgpricing import Facility, mean_waits, simulate, wait_distributions

BETAS = [0, 1e-6, 0.2, 1, 5, math.inf]
OBSERVED = np.random.default_rng(0).weibull(1.5, 5000) / 9
FACILITIES = {
    "exponential": Facility(6, 10, 0.1),
    "gamma": Facility(6, 10, 0.03),
    "wild gamma": Facility(6, 10, 0.25),
    "lognormal": Facility(6, 10, 0.12, service="lognormal"),
    "fixed": Facility(6, 10, 0),
    "observed": Facility.from_service_times(6, OBSERVED),
    "four servers": Facility(6, 2.5, 0.4, servers=4),
}


@pytest.mark.parametrize(
    ("sigma", "beta", "expected"),
    [
        (0.1, 0.5, [[0.361460, 0.073656, 0.006100], [0.463750, 0.198024, 0.056040]]),
        (0.05, 0.2, [[0.149192, 0.003056, 0.000005], [0.409726, 0.155473, 0.038764]]),
    ],
)
def test_reference_values(sigma, beta, expected):
    tails = [wait.sf([0.35, 1, 2]) for wait in wait_distributions(Facility(6, 10, sigma), 2, beta)]
    np.testing.assert_allclose(tails, expected, atol=6e-7, rtol=0)


@pytest.mark.parametrize("load", [0.01, 0.5, 0.995])
def test_mm1_in_order_of_arrival(load):
    t = np.geomspace(1e-6, 25, 60) / (10 * (1 - load))
    for wait in wait_distributions(Facility(4 * load, 10, 0.1), 6 * load, 1):
        np.testing.assert_allclose(
            wait.sf(t), load * np.exp(-10 * (1 - load) * t), atol=1e-8, rtol=0
        )


def high_precision_tail(variation, fast_load, load, ratio, t, fast):
    """The transforms in their plain form, by plain iteration and de Hoog's inversion."""
    overtaking = fast_load * (1 - ratio)

    def B(s):
        return (1 + variation**2 * s) ** (-1 / mpmath.mpf(variation**2))

    def busy(s):
        guess = 0
        for _ in range(60):
            guess = B(s + overtaking * (1 - guess))
        return mpmath.findroot(lambda g: g - B(s + overtaking * (1 - g)), guess, solver="newton")

    def slow_transform(s):
        z = s + overtaking * (1 - busy(s))
        return (1 - load) * z / (z - load * (1 - B(z)))

    def fast_transform(s):
        U = (slow_transform(ratio * s) - (1 - load)) / load
        within = (busy(ratio * s) - B(s)) / (s - fast_load * (1 - B(s)))
        return 1 - load + load * (ratio * U + within * (1 - load + (load - overtaking) * U))

    W = fast_transform if fast else slow_transform
    with mpmath.workdps(25):
        return float(mpmath.invertlaplace(lambda s: (1 - W(s)) / s, t, method="dehoog").real)


@pytest.mark.parametrize(("variation", "beta"), [(0.125, 2**-20), (0.5, 4), (3, 0.25)])
@pytest.mark.slow
def test_six_decimals_in_heavy_traffic(variation, beta):
    lambda_p, lambda_s = 0.875, 0.12109375  # load 0.996, exact in binary
    waits = wait_distributions(Facility(lambda_p, 1, variation), lambda_s, beta)
    fast_load, ratio = (lambda_p, beta) if beta <= 1 else (lambda_s, 1 / beta)
    for wait, fast in zip(waits, [beta <= 1, beta > 1], strict=True):
        for t in (1.0, wait.mean()):
            exact = high_precision_tail(variation, fast_load, lambda_p + lambda_s, ratio, t, fast)
            assert wait.sf(t) == approx(exact, abs=1e-7)


@pytest.mark.parametrize("variation", [0.1, 1, 3])
@pytest.mark.slow
def test_the_lognormal_transform(variation):
    from sgpricing.queueing._laws import Lognormal

    law, spread = Lognormal(variation), math.sqrt(math.log1p(variation**2))
    for s in (1e-9 + 1e-8j, 0.5 + 2j, 3 + 30j):

        def integrand(z, s=s):
            return -mpmath.expm1(-s * mpmath.exp(spread * (z - spread / 2))) * mpmath.npdf(z)

        exact = complex(mpmath.quad(integrand, np.linspace(-9, 11, 81)))
        assert law.complement(np.array([s]))[0][0] == approx(exact, rel=1e-10, abs=0)


@pytest.mark.parametrize("load", [0.3, 0.8, 0.995])
def test_fixed_service_against_erlangs_formula(load):
    def exact(t):
        terms = (
            (load * (k - t)) ** k / math.factorial(k) * math.exp(load * (t - k))
            for k in range(int(t) + 1)
        )
        return 1 - (1 - load) * sum(terms)

    wait = wait_distributions(Facility(load, 1, 0), 0, 1)[0]
    t = np.arange(1, 801) / 100
    error = np.abs(wait.sf(t) - [exact(x) for x in t])
    assert error.max() < 3e-4
    assert error[np.abs(t - np.round(t)) > 0.095].max() < 1e-6


@pytest.mark.parametrize("name", FACILITIES)
@pytest.mark.parametrize("beta", [0, 0.2, 5, math.inf])
def test_the_tail_integrates_to_the_mean(name, beta):
    facility = FACILITIES[name]
    rate = facility.spare_rate * 0.98
    points = 45 if name == "observed" else 150
    for wait, mean in zip(
        wait_distributions(facility, rate, beta), mean_waits(facility, rate, beta), strict=True
    ):
        t = mean * np.geomspace(1e-5, 200, points)
        assert wait.mean() == mean
        tolerance = 2e-3 if name in ("fixed", "observed") else 2e-5
        assert trapezoid(t * wait.sf(t), np.log(t)) == approx(mean, rel=tolerance)


@pytest.mark.parametrize("name", FACILITIES)
@pytest.mark.parametrize("beta", [0, 3])
@pytest.mark.slow
def test_against_the_simulator(name, beta):
    run = simulate(FACILITIES[name], 1.5, beta, customers=6 * 10**6, seed=1)
    for wait, seen in zip(
        wait_distributions(FACILITIES[name], 1.5, beta), run.classes, strict=True
    ):
        t = wait.mean() * np.array([0, 0.3, 1, 3])
        assert seen.share_over(t) == approx(wait.sf(t), abs=0.004)
        assert seen.quantile(0.9) == approx(wait.ppf(0.9), rel=0.025)


@pytest.mark.parametrize("beta", BETAS)
@pytest.mark.parametrize("name", ["exponential", "wild gamma", "fixed"])
def test_percentiles_invert_the_distribution(name, beta):
    q = np.array([[0.01, 0.5], [0.95, 1 - 1e-6]])
    for wait in wait_distributions(FACILITIES[name], 3.95, beta):
        np.testing.assert_allclose(wait.cdf(wait.ppf(q)), q, atol=1e-8, rtol=0)


def test_the_atom_and_the_ends():
    wait = wait_distributions(Facility(1, 10, 0.1), 1, 0.5)[1]
    assert wait.cdf([-1, 0, math.inf]).tolist() == [0, 0.8, 1]
    assert wait.ppf([0, 0.79, 1]).tolist() == [0, 0, math.inf]
    assert type(wait.sf(1)) is type(wait.ppf(0.9)) is float
    assert wait_distributions(Facility(0, 10, 0.1), 0, 0)[0].ppf(0.99) == 0


def test_bad_input():
    wait = wait_distributions(Facility(1, 10, 0.1), 1, 0.5)[1]
    with pytest.raises(ValueError, match="q must be a share"):
        wait.ppf(95)
    with pytest.raises(ValueError, match=r"t\[1\] must be"):
        wait.sf([1, math.nan])
    with pytest.raises(ValueError, match="give lambda_s as a number"):
        wait_distributions(Facility(1, 10, 0.1), [1, 2], 0.5)
    with pytest.raises(ValueError, match=r"load of 0\.9999999995 .* Check sigma"):
        wait_distributions(Facility(9.99999999, 10, 100), 5e-9, 0)[1].ppf(0.95)
    with pytest.raises(ValueError, match=r"servers=2.*exponential"):
        wait_distributions(Facility(1, 10, 0, servers=2), 1, 0.5)
