import math

import numpy as np
import pytest
from logs import rushes
from other_simulators import guarded
from pytest import approx

from sgpricing import Facility, Guard, Schedule, Traffic, replay, simulate, simulate_classes
from sgpricing.queueing import _replication


@pytest.mark.parametrize("S", [None, 0.15])
@pytest.mark.parametrize(
    ("servers", "cutoff", "beta"),
    [(1, 1, 0), (1, 4, 0), (1, 3, math.inf), (3, 2, 0), (3, 3, 1), (3, 7, 0.4)],
)
def test_every_customer_fares_as_in_a_slow_simulator(servers, cutoff, beta, S):
    traffic = Traffic(*rushes(3, days=4, mean=0.09 * servers), servers)
    offered = replay(traffic, 5, beta, seed=1, record=True).to_frame()
    customers = list(zip(offered.arrival, offered.kind, offered.service, strict=True))
    starts = guarded(customers, servers, min(max(beta, 1e-30), 1e30), S, 24, cutoff)
    run = replay(traffic, 5, beta, 1, cutoff=cutoff, guard=S and Guard(S, 24), record=True)
    served = sorted((start, kind) for (_, kind, _), start in starts.items() if start is not None)
    assert run.to_frame().kind.tolist() == [kind for _, kind in served]
    np.testing.assert_allclose(run.to_frame().start, [start for start, _ in served], atol=1e-9)
    refused = list(starts.values()).count(None)
    assert 0 < run.turned_away == approx(refused / (offered.kind == "secondary").sum())


@pytest.mark.filterwarnings("ignore::sgpricing.ShortRunWarning")
def test_a_simulation_counts_those_present_across_its_blocks(monkeypatch):
    drawn, after = [], _replication._RuledQueue._after

    def watched(self, kind, time):
        more = after(self, kind, time)
        drawn.extend((t, ["primary", "secondary"][kind], s) for t, s in zip(*more, strict=True))
        return more

    monkeypatch.setattr(_replication, "_BLOCK", 16)
    monkeypatch.setattr(_replication._RuledQueue, "_after", watched)
    options = {"cutoff": 5, "warm_up": 0, "record": True, "progress": False}
    run = simulate(Facility(0.6, 1, 1), 0.9, 0, 500, 1, **options)
    starts = sorted(filter(None, guarded(drawn, 1, 1e-30, None, math.inf, 5).values()))
    np.testing.assert_allclose(run.to_frame().start, starts[:500], atol=1e-9)


@pytest.mark.parametrize(
    ("servers", "cutoff", "lambda_s", "beta"),
    [(1, 1, 3, 0), (1, 5, 8, 0), (4, 3, 6, 1), (4, 9, 5, 2)],
)
def test_exponential_service_gives_the_birth_and_death_chain(servers, cutoff, lambda_s, beta):
    mu, present = 10 / servers, np.arange(200)
    births = 6 + lambda_s * (present[:-1] < cutoff)
    chances = np.r_[1, np.cumprod(births / (mu * np.minimum(present[1:], servers)))]
    chances /= chances.sum()
    full = chances[cutoff:].sum()

    run = simulate(Facility(6, mu, 1 / mu, servers), lambda_s, beta, 2 * 10**6, 1, cutoff=cutoff)
    assert run.reliable and run.turned_away == approx(full, rel=0.01)
    queue = 6 * run.primary.mean + lambda_s * (1 - full) * run.secondary.mean
    assert queue == approx(chances @ np.maximum(present - servers, 0), rel=0.02)
    if servers == 1:  # served first, a primary customer waits only for the service under way
        assert run.primary.mean == approx((1 - chances[0]) / (mu - 6), rel=0.02)


def test_an_infinite_cutoff_is_none():
    runs = [simulate(Facility(6, 10, 0.1), 1, 0, 10**5, 1, cutoff=k) for k in (None, math.inf)]
    assert runs[0] == runs[1]


@pytest.mark.parametrize("cutoff", [0, -1, 2.5, math.nan, "3", True, [2, 3]])
def test_a_cutoff_is_a_whole_number(cutoff):
    with pytest.raises(ValueError, match="cutoff must be a whole number of 1 or more"):
        simulate(Facility(6, 10, 0.1), 1, 0, cutoff=cutoff)


def test_many_classes_take_none():
    with pytest.raises(ValueError, match="cutoff is for two classes"):
        simulate_classes(10, 0.1, [1, 2], Schedule((0, 0), (1, 1)), cutoff=3)
