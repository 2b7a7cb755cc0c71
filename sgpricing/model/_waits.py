"""Mean waits under delay-dependent priority: Section 2, and eqs. (14) and (15)."""

from .._checks import Real


def variability(mu: Real, sigma: Real) -> Real:
    """ψ = (1 + σ²μ²)/2."""
    variation = sigma * mu
    return 0.5 + 0.5 * variation * variation


def dedicated_wait(lambda_p: float, mu: float, psi: float) -> float:
    """Ŝp, the mean primary wait with no secondary customers."""
    return lambda_p * psi / (mu * (mu - lambda_p))


def priority_waits(
    lambda_p: Real, mu: Real, psi: Real, lambda_s: Real, gap: Real, beta: float
) -> tuple[Real, Real]:
    """Wp and Ws. `gap` is μ − λp − λs, which the caller may know better than subtraction would."""
    total = lambda_p + lambda_s
    if beta <= 1.0:
        W_s = psi * total / (gap * (gap + lambda_s + lambda_p * beta))
        return W_s * (gap + total * beta) / mu, W_s
    W_p = psi * total / (gap * (gap + lambda_p + lambda_s / beta))
    return W_p, W_p * (gap + total / beta) / mu
