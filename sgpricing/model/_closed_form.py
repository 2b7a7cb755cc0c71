"""The optimum of the paper's problem, as one line over four candidate rates.

λ⁽¹⁾ and λ⁽³⁾ are where marginal revenue vanishes, with the promise binding and slack.
λ⁽²⁾ and λ⁽⁴⁾ are the most that the promise allows, with β = 0 and β = ∞.
Each rate travels with its gap μ − λ, which subtraction would lose in heavy traffic.
"""

from math import inf, nan

from .._batch import amend
from .._numbers import Namespace, Real, namespace
from ._facility import variability
from ._waits import dedicated_wait, priority_waits

# Positions in `Regime`.
I_MINUS, I, I_PLUS, J_MINUS, J, NO_MARKET, NO_CAPACITY = range(7)


def cubic_root(p: Real, q: Real) -> Real:
    """The one positive root of 2z³ + pz² − q, for q > 0."""
    xp = namespace(p, q)  # so that a sweep over Sp meets the very floats of `thresholds`
    # In units of (q/2)^(1/3) the cubic is u³ + ku² − 1. The start is within 11% of its root for
    # every k, and from there four steps of Newton's method reach 15 digits.
    scale = xp.cbrt(0.5 * q)
    k = p / (2.0 * scale)
    size = abs(k)
    lift = 0.5 * (size - k)
    square = lift * lift
    u = lift + 1.0 / xp.sqrt(1.0 + 0.9 * size + square * square)
    half_k = 0.5 * k
    for _ in (1, 2, 3, 4):
        u = (u * (u + half_k) + 0.5 / u) / (1.5 * u + k)
    return scale * u


def stationary_rate(
    a: Real, c: Real, pole: Real, weight: Real, first_delay: Real
) -> tuple[Real, Real]:
    """The λs at which a − 2λs = c·D′(λs), and its distance z = pole − λs.

    D is a total delay per unit of time, with D′ = weight·(M/z² − 1) and D′(0) = `first_delay`.
    The result is the root of G, or of G̃, wherever it falls.
    """
    q = c * (first_delay + weight) * pole * pole
    z = cubic_root(a - 2.0 * pole + c * weight, q)
    # Equal to pole − z, but precise when small, and of the sign that the tests on a/c give.
    product = z * pole
    return c * (a / c - first_delay) / (2.0 + q * (pole + z) / (product * product)), z


def primary_first_limit(
    lambda_p: Real, mu: Real, psi: Real, S_p: Real, S_p_hat: Real
) -> tuple[Real, Real]:
    """λ⁽²⁾ of Theorem 2, and its gap."""
    phi = mu - lambda_p
    rate = (S_p - S_p_hat) * (mu * phi / psi)
    return rate, phi - rate


def secondary_first_limit(
    lambda_p: Real, mu: Real, psi: Real, S_p: Real, S_p_hat: Real, xp: Namespace
) -> tuple[Real, Real]:
    """λ⁽⁴⁾ of Theorem 4, and its gap, rearranged so that nothing cancels and Sp may be ∞."""
    t = xp.divide(psi, S_p)
    middle = lambda_p + t
    radical = middle + xp.sqrt(middle * middle + 4.0 * mu * t)
    twice_phi = 2.0 * (mu - lambda_p)
    rate = mu * twice_phi * (1.0 - xp.divide(S_p_hat, S_p)) / (twice_phi + radical)
    return rate, 2.0 * mu * t / (radical + 1e-300)  # 0/0 at λp = 0 with no promise


def first_delays(lambda_p: Real, mu: Real, psi: Real) -> tuple[Real, Real]:
    """The bounds on a/c between D1, D2 and D3: the delay that a first secondary customer adds.

    The lower counts that customer's own wait, served first. The upper counts everyone's.
    """
    work, phi = psi * lambda_p / mu, mu - lambda_p
    return work / mu, work * (mu + phi) / (phi * phi)


def interval_I(
    lambda_p: Real, mu: Real, psi: Real, a: Real, c: Real, ratio_D3: Real
) -> tuple[Real, ...]:
    """λ⁽¹⁾, its gap, and the promises Iℓ, FCFS and Iu at which β is 0, 1 and ∞."""
    phi = mu - lambda_p
    lambda_s1, gap = stationary_rate(a, c, phi, psi / mu, ratio_D3)
    work = psi * (lambda_p + lambda_s1)
    return lambda_s1, gap, work / (mu * phi), work / (mu * gap), work / ((lambda_p + gap) * gap)


def interval_J(
    lambda_p: Real, mu: Real, psi: Real, a: Real, c: Real, ratio_D2: Real, xp: Namespace
) -> tuple[Real, ...]:
    """λ⁽³⁾, its gap, and the promise Jℓ, which is ∞ if λ⁽³⁾ would overload the facility."""
    lambda_s3, room = stationary_rate(a, c, mu, psi / mu, ratio_D2)
    gap = room - lambda_p
    J_l = xp.where(gap > 0.0, xp.divide(psi * (lambda_p + lambda_s3), room * gap), inf)
    return lambda_s3, gap, J_l


def optimum(
    lambda_p: Real, mu: Real, sigma: Real, a: Real, b: Real, c: Real, S_p: Real, xp: Namespace
) -> tuple[Real, ...]:
    """λs, β, price, Ss, Wp, revenue, shadow price and the regime's position in `Regime`."""
    minimum, maximum = xp.minimum, xp.maximum
    psi = variability(mu, sigma)
    S_p_hat = dedicated_wait(lambda_p, mu, psi)
    ratio_D2, ratio_D3 = first_delays(lambda_p, mu, psi)
    ratio = a / c
    unsold, is_D3 = (S_p <= S_p_hat) | (ratio <= ratio_D2), ratio > ratio_D3
    lambda_s2, gap2 = primary_first_limit(lambda_p, mu, psi, S_p, S_p_hat)
    lambda_s4, gap4 = secondary_first_limit(lambda_p, mu, psi, S_p, S_p_hat, xp)

    # The cubics are most of the work, and their signs at λ⁽⁴⁾ tell which root could matter.
    # The allowance sends near ties to the exact ends of the intervals.
    scale = c * psi
    potential = a + scale / mu
    pull, allowance, room = potential - 2.0 * lambda_s4, 1e-9 * potential, lambda_p + gap4
    square, cost = room * room, scale * (mu + lambda_p)
    lambda_s1, gap1, I_l, S_p_fcfs, I_u = amend(
        (0.0, inf, 0.0, 0.0, 0.0),
        is_D3 & ((pull + allowance) * gap4 * gap4 > scale * mu),
        interval_I,
        (lambda_p, mu, psi, a, c, ratio_D3),
    )
    lambda_s3, gap3, J_l = amend(
        (inf, 0.0, inf),
        (pull - allowance) * square < cost,
        interval_J,
        (lambda_p, mu, psi, a, c, ratio_D2, xp),
    )

    lambda_s = minimum(minimum(lambda_s2, lambda_s3), maximum(lambda_s1, lambda_s4))
    gap = maximum(maximum(gap2, gap3), minimum(gap1, gap4))

    # The terms with secondary customers first, then amended where another order is better.
    total = lambda_p + lambda_s
    slope = maximum(pull * square - cost, 0.0) * gap * gap
    slope /= psi * (gap * (mu + total) + mu * lambda_p) + 1e-300
    regime = maximum(J_MINUS - is_D3, J * (S_p > J_l))
    terms = regime, inf, psi * total / (mu * (lambda_p + gap)), slope
    tight = S_p < I_l
    terms = amend(terms, tight, _primary_first, (lambda_p, mu, psi, a, c, lambda_s, gap))
    within_I = (lambda_p, mu, psi, c, lambda_s, gap, S_p, I_l, S_p_fcfs, I_u, xp)
    regime, beta, S_s, slope = amend(terms, (S_p < I_u) ^ tight, _dynamic, within_I)

    price = (a - lambda_s - c * S_s) / b
    contract = lambda_s, beta, price, S_s, minimum(S_p, J_l), price * lambda_s, slope / b, regime
    return amend(contract, unsold, _unsold, (S_p, S_p_hat))


def _primary_first(
    lambda_p: Real, mu: Real, psi: Real, a: Real, c: Real, lambda_s: Real, gap: Real
) -> tuple[Real, ...]:
    """The regime, β, Ss and b·d revenue/dSp on I⁻."""
    phi = mu - lambda_p
    slope = mu * ((a - 2.0 * lambda_s) * phi / psi + c * (1.0 - mu * phi / (gap * gap)))
    return I_MINUS, 0.0, psi * (lambda_p + lambda_s) / (phi * gap), slope


def _dynamic(
    lambda_p: Real, mu: Real, psi: Real, c: Real, lambda_s: Real, gap: Real,
    S_p: Real, I_l: Real, S_p_fcfs: Real, I_u: Real, xp: Namespace,
) -> tuple[Real, ...]:  # fmt: skip
    """The same on I. Eq. (27) is put in distances from Iℓ, FCFS and Iu, to be exact at them."""
    above, beyond = (mu - lambda_p) * (S_p - I_l), mu * (S_p - S_p_fcfs)
    beta = xp.where(
        beyond < 0.0,
        xp.divide(above, above - beyond),
        1.0 + beyond / ((lambda_p + gap) * (I_u - S_p)),
    )
    return I, beta, priority_waits(lambda_p, mu, psi, lambda_s, gap, beta, xp)[1], c * lambda_p


def _unsold(S_p: Real, S_p_hat: Real) -> tuple[Real, ...]:
    """Step 1 of the algorithm."""
    return 0.0, nan, nan, nan, S_p_hat, 0.0, 0.0, NO_MARKET + (S_p <= S_p_hat)
