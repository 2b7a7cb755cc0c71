"""Independent answers to test against. Nothing here imports sgpricing."""

from types import SimpleNamespace

import mpmath
import numpy as np
from mpmath import mpf


def printed_waits(lambda_p, mu, psi, lambda_s, beta):
    """Eqs. (14) and (15) as printed."""
    total = lambda_p + lambda_s
    if beta <= 1:
        W_s = total * psi / ((mu - total) * (mu - lambda_p * (1 - beta)))
        return W_s * (mu - total * (1 - beta)) / mu, W_s
    W_p = total * psi / ((mu - total) * (mu - lambda_s * (1 - 1 / beta)))
    return W_p, W_p * (mu - total * (1 - 1 / beta)) / mu


def _bisect(cubic, high):
    low = mpf(0)
    for _ in range(170):
        middle = (low + high) / 2
        low, high = (middle, high) if mpmath.polyval(cubic, middle) < 0 else (low, middle)
    return low


@mpmath.workdps(50)
def fifty_digits(*inputs):
    """Section 4.1 in 50-digit arithmetic, from the printed formulas."""
    lp, mu, sigma, a, b, c, S = map(mpf, inputs)
    psi, phi = (1 + sigma**2 * mu**2) / 2, mu - lp

    G = [
        2 * mu,
        -(c * psi + mu * (a + 4 * phi)),
        2 * phi * (c * psi + mu * (a + phi)),
        -a * mu * phi**2 + c * psi * lp * (mu + phi),
    ]
    G_tilde = [
        2 * mu,
        -(a * mu + c * psi + 4 * mu**2),
        2 * mu * (a * mu + c * psi + mu**2),
        -mu * (a * mu**2 - c * psi * lp),
    ]

    def operation():
        if mpmath.polyval(G_tilde, phi) > 0:
            x = _bisect(G_tilde, phi)
            if printed_waits(lp, mu, psi, x, mpmath.inf)[0] < S:
                return "J", x, mpmath.inf
        x4 = (S * (2 * mu - lp) + psi - mpmath.sqrt((S * lp + psi) ** 2 + 4 * mu * psi * S)) / 2 / S
        if a / c <= lp * (2 * mu - lp) * psi / (mu * phi**2):
            return "J-", x4, mpmath.inf
        x = _bisect(G, phi)
        total, gap = lp + x, phi - x
        if psi * total / (mu * phi) > S:
            return "I-", mu * phi * S / psi - lp, mpf(0)
        if psi * total / (mu * gap) >= S:
            top = gap * (mu * S * phi - psi * total)
            return "I", x, top / (psi * total**2 - mu * S * lp * gap)
        if psi * total / ((mu - x) * gap) > S:
            return "I", x, S * x * gap / (psi * total - S * (mu - x) * gap)
        return "I+", x4, mpmath.inf

    if lp * psi / (mu * phi) >= S:
        return SimpleNamespace(regime="no-capacity", revenue=0)
    if a / c <= lp * psi / mu**2:
        return SimpleNamespace(regime="no-market", revenue=0)
    regime, rate, beta = operation()
    W_p, S_s = printed_waits(lp, mu, psi, rate, beta)
    price = (a - rate - c * S_s) / b
    return SimpleNamespace(
        regime=regime, lambda_s=rate, beta=beta, W_p=W_p, S_s=S_s, price=price, revenue=price * rate
    )


def brute_force(lambda_p, mu, sigma, a, b, c, S_p, betas=None):
    """The best revenue on a grid over (λs, β), each row refined by zooming in on λs."""
    psi = (1 + (sigma * mu) ** 2) / 2

    def best_for(beta):
        low, high = 0.0, (mu - lambda_p) * (1 - 1e-12)
        for _ in range(7):
            rates = np.linspace(low, high, 65)
            W_p, W_s = printed_waits(lambda_p, mu, psi, rates, beta)
            revenue = np.where(W_p <= S_p, rates * (a - rates - c * W_s) / b, -np.inf)
            k = revenue.argmax()
            low, high = rates[max(k - 1, 0)], rates[min(k + 1, 64)]
        return max(revenue[k], 0.0)

    if betas is not None:
        return max(map(best_for, betas))
    low, high = 0.0, 1.0
    for _ in range(5):
        shares = np.linspace(low, high, 17)
        found = [best_for(share / (1 - share) if share < 1 else np.inf) for share in shares]
        k = int(np.argmax(found))
        low, high = shares[max(k - 1, 0)], shares[min(k + 1, 16)]
    return found[k]


def instances(count, seed, extreme=False):
    """Random inputs that reach every regime; `extreme` spans the documented range."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(10 ** rng.uniform(np.log10(low), np.log10(high)))

    for _ in range(count):
        mu = spread(1e-6, 1e6) if extreme else spread(0.1, 100)
        tail = spread(1e-4, 0.5) if extreme else rng.uniform(0.05, 0.5)
        lambda_p = mu * (tail if rng.random() < 0.5 else 1 - tail)
        sigma = float(rng.choice([0, 1, rng.uniform(0, 4)])) / mu
        psi = (1 + (sigma * mu) ** 2) / 2
        a = mu * (spread(0.01, 1e4) if extreme else spread(0.1, 30))
        c = a * mu**2 / (lambda_p * psi) / spread(0.5, 1e14 if extreme else 3e3)
        alone = lambda_p * psi / (mu * (mu - lambda_p))
        S_p = alone * (1 + spread(1e-6, 1e12) if extreme else spread(0.8, 300))
        yield lambda_p, mu, sigma, a, spread(0.01, 100), c, S_p
