import math

import numpy as np
import pytest
from logs import rushes
from other_simulators import guarded
from pytest import approx

from sgpricing import Facility, Guard, Traffic, mean_waits, replay, simulate, solve
from sgpricing.paper import DEMAND, FACILITY
from sgpricing.queueing import _replication

pytestmark = pytest.mark.filterwarnings("ignore::sgpricing.ShortRunWarning")


@pytest.mark.parametrize(
    ("servers", "beta", "period"), [(1, 0.5, 30), (1, math.inf, None), (3, 2, 7.3), (2, 0, 24)]
)
def test_it_does_what_its_words_say(servers, beta, period):
    traffic = Traffic(*rushes(3, days=5, mean=0.09 * servers), servers)
    offered = replay(traffic, 3, beta, seed=1, record=True).to_frame()
    customers = list(zip(offered.arrival, offered.kind, offered.service, strict=True))
    starts = guarded(customers, servers, min(max(beta, 1e-30), 1e30), 0.3, period or math.inf)
    run = replay(traffic, 3, beta, seed=1, guard=Guard(0.3, period), record=True)
    served = sorted((start, kind) for (_, kind, _), start in starts.items() if start is not None)
    assert run.to_frame().kind.tolist() == [kind for _, kind in served]
    np.testing.assert_allclose(run.to_frame().start, [start for start, _ in served], atol=1e-9)
    refused = list(starts.values()).count(None)
    assert 0 < run.turned_away == approx(refused / (offered.kind == "secondary").sum())


def test_a_simulation_is_guarded_in_the_same_way_across_its_blocks(monkeypatch):
    drawn, after = {0: [], 1: []}, _replication._RuledQueue._after

    def watched(self, kind, time):
        more = after(self, kind, time)
        drawn[kind] += zip(more.arrivals.tolist(), more.services.tolist(), strict=True)
        return more

    monkeypatch.setattr(_replication, "_BLOCK", 16)
    monkeypatch.setattr(_replication._RuledQueue, "_after", watched)
    options = {"guard": Guard(3, 100), "warm_up": 0, "record": True, "progress": False}
    run = simulate(Facility(0.6, 1, 1), 0.35, 2, 700, 1, **options)
    customers = [(t, ["primary", "secondary"][k], s) for k in drawn for t, s in drawn[k]]
    starts = sorted(filter(None, guarded(customers, 1, 2, 3, 100).values()))
    np.testing.assert_allclose(run.to_frame().start, starts[:700], atol=1e-9)
    assert run.turned_away > 0.05


@pytest.mark.parametrize("options", [{"period": 50}, {"guard": Guard(0.4, 50)}])
def test_the_periods_add_up_the_customers(options):
    run = simulate(Facility(6, 10, 0.1), 3, 0.5, 50_000, 1, record=True, **options)
    rows, periods = run.to_frame(), run.periods
    waits = rows.groupby([rows.start // 50, "kind"]).wait
    np.testing.assert_allclose(periods[["W_p", "W_s"]], waits.mean().unstack())
    np.testing.assert_array_equal(periods[["primary", "secondary"]], waits.count().unstack())
    assert periods.start.tolist() == approx(50 * np.arange(len(periods)))
    assert periods.primary.sum() + periods.secondary.sum() == 50_000


def test_without_a_period_a_replication_is_one():
    run = simulate(Facility(6, 10, 0.1), 3, 0.5, 10**5, 1, replications=2)
    periods = run.periods
    assert periods.replication.tolist() == [0, 1] and run.turned_away == 0
    assert np.average(periods.W_s, weights=periods.secondary) == approx(run.secondary.mean)
    assert (periods.end - periods.start).sum() == approx(10**5 / 9, rel=0.02)


def test_a_guard_that_defends_nothing_leaves_the_waits_of_the_formula():
    facility = Facility(6, 2.5, 0.4, servers=4)
    run = simulate(facility, 2, 3, 2 * 10**6, 1, guard=Guard(math.inf, 730))
    assert [each.mean for each in run.classes] == approx(mean_waits(facility, 2, 3), rel=0.03)
    assert run.turned_away == 0


def test_months_of_the_papers_example():
    contract = solve(FACILITY, DEMAND, 6)
    terms = FACILITY, contract.lambda_s, contract.beta, 600 * 7200, 1
    bare, run = simulate(*terms, period=730), simulate(*terms, guard=Guard(5.7, 730))
    assert 0.25 < (bare.periods.W_p > 6).mean() < 0.45
    assert (run.periods.W_p > 6).mean() < 0.01
    assert 0.015 < run.turned_away < 0.035 and "turned away" in repr(run)
    # The shorter secondary wait wins back part of what is turned away.
    price = DEMAND.price(contract.lambda_s, run.secondary.mean)
    assert price * (1 - run.turned_away) > 0.98 * contract.price
