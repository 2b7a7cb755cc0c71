"""Chapter 12, on depots other than its example."""

import pytest

from sgpricing import Facility, simulate, wait_distributions


@pytest.mark.parametrize(
    ("facility", "lambda_s", "multiple"),
    [
        (Facility(0.1, 1, 1), 0.1, 6.9),
        (Facility(0.1, 1, 0), 0.85, 1.9),
        (Facility.from_service_times(0.1, [0.97] * 999 + [30.97]), 0.85, 1.4),
    ],
    ids=["quiet", "busy, fixed", "busy, two values"],
)
def test_the_rule_of_three_can_fail_badly_even_on_a_busy_server(facility, lambda_s, multiple):
    """The primary class's 95th percentile over its mean, by transform and by simulation."""
    wait, _ = wait_distributions(facility, lambda_s, 0)
    seen = simulate(facility, lambda_s, 0, 4 * 10**6, seed=1, progress=False).primary
    assert wait.ppf(0.95) / wait.mean() == pytest.approx(multiple, abs=0.05)
    assert seen.quantile(0.95) / seen.mean == pytest.approx(multiple, rel=0.1)
