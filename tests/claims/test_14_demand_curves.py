"""Chapter 14, on depots and markets other than its example."""

import numpy as np
import pytest
from chapters import names_in
from oracles import instances

from sgpricing import CobbDouglasDemand, Facility, solve


@pytest.mark.slow
def test_a_line_fitted_at_the_best_offer_loses_nothing():
    """The general search finds the curve's optimum, and the paper's formulas the line's."""
    names, rng, regimes = names_in("14", until="share_lost"), np.random.default_rng(14), set()
    for lambda_p, mu, sigma, scale, _, _, S_p in instances(40, seed=3):
        depot = Facility(lambda_p, mu, sigma)
        curved = CobbDouglasDemand(scale, 1 + 10 ** rng.uniform(-1, 1), 10 ** rng.uniform(-2, 0.3))
        best = solve(depot, curved, S_p)
        if best.feasible:
            names |= {"depot": depot, "curved": curved, "best": best}
            assert abs(names["share_lost"](1, 1)) < 1e-6
            assert names["share_lost"](1.5, 1) > 1e-4
            regimes.add(best.regime)
    assert regimes == {"I-", "I", "I+", "J-", "J"}
