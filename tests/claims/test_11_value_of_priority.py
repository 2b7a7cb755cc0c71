"""Chapter 11, on depots other than its example."""

import math

from oracles import brute_force


def loss_of_the_best_simple_rule(*inputs):
    return 1 - brute_force(*inputs, betas=[0, 1, math.inf]) / brute_force(*inputs)


def test_a_busier_depot_can_lose_more():
    """The first case is near the worst on the chapter's map. The second has a load of 95%."""
    assert 0.2 < loss_of_the_best_simple_rule(8, 10, 0.1, 100, 0.2, 23, 0.457) < 0.23
    assert loss_of_the_best_simple_rule(9.5, 10, 0.1, 100, 0.2, 1.84, 1.955) > 0.3
