import math

import pytest
from logs import poisson, rushes
from pytest import approx
from scipy.integrate import quad

from sgpricing import (
    Facility,
    Traffic,
    head_start,
    mean_waits,
    replay,
    simulate,
    wait_distributions,
)

ONE = Facility(5, 10, 0.1)


@pytest.mark.parametrize("beta", [0.01, 0.3, 3])
@pytest.mark.parametrize("facility", [ONE, Facility(6, 10, 0.2, service="lognormal")])
def test_it_solves_the_published_equation(facility, beta):
    u, favoured = head_start(facility, 3, beta), int(beta > 1)
    other = wait_distributions(facility, 3, math.inf if favoured else 0)[1 - favoured]
    gain = (3, facility.lambda_p)[favoured] / 10 * quad(other.sf, 0, abs(u))[0]
    assert (u < 0) == favoured
    expected = mean_waits(facility, 3, 1)[0] - gain
    assert mean_waits(facility, 3, beta)[favoured] == approx(expected, rel=1e-6)


@pytest.mark.parametrize("beta", [0.3, 3])
@pytest.mark.parametrize("facility", [ONE, Facility(5, 10, 0), Facility(5, 2.5, 0.4, servers=4)])
def test_a_simulation_has_the_same_mean_waits(facility, beta):
    run = simulate(facility, 3, 1, 4 * 10**6, 1, head_start=head_start(facility, 3, beta))
    assert [each.mean for each in run.classes] == approx(mean_waits(facility, 3, beta), rel=0.02)


@pytest.mark.parametrize("queue", [ONE, Traffic(*rushes(1, days=5))])
def test_the_ends(queue):
    assert [head_start(queue, 3, beta) for beta in (0, 1, math.inf)] == [math.inf, 0, -math.inf]
    assert head_start(queue, 0, 0.5) > 0 > head_start(queue, 0, 2)


@pytest.mark.parametrize("beta", [0.3, 3])
@pytest.mark.slow
def test_by_replay(beta):
    long = Traffic(*poisson(1, 300_000, rate=5, mean=0.1))
    assert head_start(long, 3, beta) == approx(head_start(Facility(5, 10, 0.05), 3, beta), rel=0.04)
    traffic = Traffic(*rushes(1))
    started = replay(traffic, 2, 1, 1, head_start=head_start(traffic, 2, beta), replications=20)
    multiplied = replay(traffic, 2, beta, 1, replications=20)
    for ours, wanted in zip(started.classes, multiplied.classes, strict=True):
        assert ours.mean == approx(wanted.mean, rel=0.01)


def test_another_kind_of_queue_is_refused():
    with pytest.raises(TypeError, match="a Facility or a Traffic"):
        head_start(object(), 1, 1)
