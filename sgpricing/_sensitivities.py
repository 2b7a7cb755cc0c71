"""The derivatives of the best revenue, by the envelope theorem."""

from ._solve import solve
from .model._demand import LinearDemand
from .model._facility import Facility, papers_case, parameters
from .model._waits import priority_waits, variability

# Small beside any input that the package accepts.
_STEP = 1e-100


def sensitivities(facility: Facility, demand: LinearDemand, S_p: float) -> dict[str, float]:
    """Find how fast the best revenue changes with each of the seven inputs.

    Parameters
    ----------
    facility, demand, S_p
        One case, of one server and a `LinearDemand`.

    Returns
    -------
    dict
        The derivative in ``"lambda_p"``, ``"mu"``, ``"sigma"``, ``"a"``, ``"b"``, ``"c"`` and
        ``"S_p"``. The other six inputs stay fixed, so σ does not shrink as μ grows. Where nothing
        can be sold, all seven are 0.

    Examples
    --------
    >>> slopes = sensitivities(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1), S_p=6)
    >>> round(slopes["mu"], 2), round(slopes["S_p"], 2)
    (471.31, 4.0)
    """
    papers_case(facility, demand, S_p, "sensitivities")
    best = solve(facility, demand, S_p)
    inputs = parameters(facility) | vars(demand)
    if not best.feasible:
        return dict.fromkeys([*inputs, "S_p"], 0.0)
    rate = best.lambda_s

    def lagrangian(
        lambda_p: complex, mu: complex, sigma: complex, a: complex, b: complex, c: complex
    ) -> complex:
        """The bracket of (T6), less its term in Sp."""
        psi, gap = variability(mu, sigma), mu - lambda_p - rate
        W_p, W_s = priority_waits(lambda_p, mu, psi, rate, gap, best.beta)
        return rate * (a - rate - c * W_s) / b - best.shadow_price * W_p

    # A step in the imaginary direction gives a slope with no subtraction, and so loses no digits.
    slopes = {
        name: lagrangian(**inputs | {name: value + _STEP * 1j}).imag / _STEP
        for name, value in inputs.items()
    }
    return slopes | {"S_p": best.shadow_price}
