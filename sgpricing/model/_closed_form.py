"""The optimum of the paper's problem: Theorem 5, with a branch for each interval of Sp.

Every rate travels with its `gap`, μ − λp − λs, which subtraction would lose in heavy traffic.
These functions are also compiled as they stand, so they use only floats, tuples and `math`.
"""

from math import acos, cos, inf, nan, sqrt

from ._regime import I_MINUS, I_PLUS, J_MINUS, NO_CAPACITY, NO_MARKET, I, J
from ._waits import dedicated_wait, priority_waits, variability


def optimum(
    lambda_p: float, mu: float, sigma: float, a: float, b: float, c: float, S_p: float
) -> tuple[float, ...]:
    """λs, β, price, Ss, Wp, revenue, shadow price and regime."""
    psi, phi = variability(mu, sigma), mu - lambda_p
    S_p_hat = dedicated_wait(lambda_p, mu, psi)
    ratio_D2, ratio_D3 = first_delays(lambda_p, mu, psi)

    # The primary customers use up the promise, or no one would come even if served first (D1).
    if S_p <= S_p_hat:
        return 0.0, nan, nan, nan, S_p_hat, 0.0, 0.0, NO_CAPACITY
    if a / c <= ratio_D2:
        return 0.0, nan, nan, nan, S_p_hat, 0.0, 0.0, NO_MARKET

    # Only a patient market (D3) has the intervals I⁻ and I.
    patient = a / c > ratio_D3
    if patient:
        lambda_s1, gap1, I_l, S_p_fcfs, I_u = interval_I(lambda_p, mu, psi, a, c, ratio_D3)

        # I⁻, Theorem 2: primary customers go first, and the promise limits sales.
        if S_p < I_l:
            lambda_s2, gap2 = primary_first_limit(lambda_p, mu, psi, S_p, S_p_hat)
            gap2 = max(gap2, gap1)  # true but for rounding
            S_s = psi * (lambda_p + lambda_s2) / (phi * gap2)
            slope = mu * ((a - 2.0 * lambda_s2) * phi / psi + c * (1.0 - mu * phi / (gap2 * gap2)))
            return terms(a, b, c, lambda_s2, 0.0, S_s, S_p, slope, I_MINUS)

        # I, Theorem 1: sell the root of G, and choose the β that uses up the promise.
        if S_p < I_u:
            # Eq. (27), in distances from Iℓ, FCFS and Iu, so that it is exact at all three.
            above, beyond = phi * (S_p - I_l), mu * (S_p - S_p_fcfs)
            if beyond < 0.0:
                beta = above / (above - beyond)
            else:
                beta = 1.0 + beyond / ((lambda_p + gap1) * (I_u - S_p))
            _, S_s = priority_waits(lambda_p, mu, psi, lambda_s1, gap1, beta)
            return terms(a, b, c, lambda_s1, beta, S_s, S_p, c * lambda_p, I)

    # J, Theorem 3: secondary customers go first. Sell the root of G̃, with promise to spare.
    lambda_s3, gap3, J_l = interval_J(lambda_p, mu, psi, a, c, ratio_D2)
    if S_p > J_l:
        S_s = psi * (lambda_p + lambda_s3) / (mu * (lambda_p + gap3))
        return terms(a, b, c, lambda_s3, inf, S_s, J_l, 0.0, J)

    # I⁺ or J⁻, Theorem 4: secondary customers go first, and the promise limits sales.
    lambda_s4, gap4 = secondary_first_limit(lambda_p, mu, psi, S_p, S_p_hat)
    total, room = lambda_p + lambda_s4, lambda_p + gap4
    S_s = psi * total / (mu * room)
    # Each extra unit of Sp admits `admitted` more customers, who bring in `marginal` each.
    admitted = room * gap4 / psi * room * gap4 / (gap4 * (mu + total) + mu * lambda_p)
    marginal = a - 2.0 * lambda_s4 - c * (S_s + lambda_s4 * (S_s + psi / mu) / room)
    slope = admitted * max(marginal, 0.0)
    return terms(a, b, c, lambda_s4, inf, S_s, S_p, slope, I_PLUS if patient else J_MINUS)


def terms(
    a: float, b: float, c: float,
    lambda_s: float, beta: float, S_s: float, W_p: float, slope: float, regime: float,
) -> tuple[float, ...]:  # fmt: skip
    """Step 6: the price that draws λs at the wait Ss. `slope` is b · d revenue / d Sp."""
    price = (a - lambda_s - c * S_s) / b
    return lambda_s, beta, price, S_s, W_p, price * lambda_s, slope / b, regime


def landmarks(
    lambda_p: float, mu: float, sigma: float, a: float, b: float, c: float
) -> tuple[float, ...]:
    """The fields of `Thresholds`, with the case as 1, 2 or 3. None depends on `b`."""
    psi = variability(mu, sigma)
    S_p_hat = dedicated_wait(lambda_p, mu, psi)
    ratio_D2, ratio_D3 = first_delays(lambda_p, mu, psi)
    case = 1.0
    lambda_s1 = lambda_s3 = I_l = S_p_fcfs = I_u = J_l = nan
    if a / c > ratio_D2:
        case = 2.0
        root, gap, J_l = interval_J(lambda_p, mu, psi, a, c, ratio_D2)
        lambda_s3 = root if gap > 0.0 else nan
    if a / c > ratio_D3:
        case = 3.0
        lambda_s1, _, I_l, S_p_fcfs, I_u = interval_I(lambda_p, mu, psi, a, c, ratio_D3)
    return case, ratio_D2, ratio_D3, lambda_s1, lambda_s3, S_p_hat, I_l, S_p_fcfs, I_u, J_l


def first_delays(lambda_p: float, mu: float, psi: float) -> tuple[float, float]:
    """The bounds on a/c between D1, D2 and D3: the delay that a first secondary customer adds.

    The lower counts that customer's own wait, served first. The upper counts everyone's.
    """
    work, phi = psi * lambda_p / mu, mu - lambda_p
    return work / mu, work * (mu + phi) / (phi * phi)


def interval_I(
    lambda_p: float, mu: float, psi: float, a: float, c: float, ratio_D3: float
) -> tuple[float, float, float, float, float]:
    """λ⁽¹⁾, its gap, and the promises Iℓ, FCFS and Iu at which β is 0, 1 and ∞."""
    phi = mu - lambda_p
    lambda_s1, gap = stationary_rate(a, c, phi, psi / mu, ratio_D3)
    work = psi * (lambda_p + lambda_s1)
    return lambda_s1, gap, work / (mu * phi), work / (mu * gap), work / ((lambda_p + gap) * gap)


def interval_J(
    lambda_p: float, mu: float, psi: float, a: float, c: float, ratio_D2: float
) -> tuple[float, float, float]:
    """λ⁽³⁾, its gap, and the promise Jℓ, which is ∞ if λ⁽³⁾ would overload the facility."""
    pull = a - 2.0 * (mu - lambda_p) + c * psi / mu
    if pull * lambda_p * lambda_p >= c * psi * (mu + lambda_p):
        return nan, 0.0, inf  # G̃(φ) ≤ 0: revenue still rises at full load
    lambda_s3, room = stationary_rate(a, c, mu, psi / mu, ratio_D2)
    gap = room - lambda_p
    return lambda_s3, gap, psi * (lambda_p + lambda_s3) / (room * gap) if gap > 0.0 else inf


def primary_first_limit(
    lambda_p: float, mu: float, psi: float, S_p: float, S_p_hat: float
) -> tuple[float, float]:
    """λ⁽²⁾, the most that the promise allows with β = 0, and its gap."""
    phi = mu - lambda_p
    rate = (S_p - S_p_hat) * (mu * phi / psi)
    return rate, phi - rate


def secondary_first_limit(
    lambda_p: float, mu: float, psi: float, S_p: float, S_p_hat: float
) -> tuple[float, float]:
    """λ⁽⁴⁾, the same with β = ∞, and its gap. Rearranged so that nothing cancels."""
    t, twice_phi = psi / S_p, 2.0 * (mu - lambda_p)
    middle = lambda_p + t
    radical = middle + sqrt(middle * middle + 4.0 * mu * t)
    return mu * twice_phi * (1.0 - S_p_hat / S_p) / (twice_phi + radical), 2.0 * mu * t / radical


def stationary_rate(
    a: float, c: float, pole: float, weight: float, first_delay: float
) -> tuple[float, float]:
    """The root of G or G̃, where a − 2λs = c·D′(λs), and its distance z = pole − λs.

    D is a total delay per unit of time, with D′ = weight·(M/z² − 1) and D′(0) = `first_delay`.
    """
    q = c * (first_delay + weight) * pole * pole
    z = cubic_root(a - 2.0 * pole + c * weight, q)
    # Equal to pole − z, but precise when small, and of the sign that the tests on a/c give.
    product = z * pole
    return c * (a / c - first_delay) / (2.0 + q * (pole + z) / (product * product)), z


def cubic_root(p: float, q: float) -> float:
    """The one positive root of 2z³ + pz² − q, for q > 0."""
    cube = p * p * p / 27.0
    if cube > q:  # three real roots: Viète's formula, for 1/z
        return sqrt(0.75 * q / p) / cos(acos(sqrt(q / cube)) / 3.0)
    # One real root: Cardano's formula.
    t, u = p / 6.0, (0.25 * q - 0.125 * cube + 0.25 * sqrt(q) * sqrt(q - cube)) ** (1 / 3)
    return u - t + t * t / u
