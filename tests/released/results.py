"""Results that every release has given. To add one, copy its line from what this prints."""

import json
import math

import sgpricing as sg
from sgpricing.paper import DEMAND, FACILITY

LOG = {"arrival": "Gate in", "start": "Crane start", "end": "Crane end", "skip_gaps": True}


def terms(contract):
    return [contract.lambda_s, contract.beta, contract.price, contract.S_s, contract.revenue]


def results():
    small, curved = sg.Facility(5, 10, 0.1), sg.CobbDouglasDemand(50, 2, 0.3)
    for S_p in (0.45, 1, 6, 15):
        yield f"example at {S_p}", terms(sg.solve(FACILITY, DEMAND, S_p))
    for S_p in (0.7, 3):
        yield f"impatient at {S_p}", terms(sg.solve(FACILITY, sg.LinearDemand(100, 0.2, 750), S_p))
    ends = sg.thresholds(FACILITY, DEMAND)
    yield "thresholds", [ends.S_p_hat, ends.I_l, ends.I_u]
    for beta in (0, 1, math.inf):
        yield f"fixed at {beta}", [sg.solve_fixed_priority(FACILITY, DEMAND, 1, beta).revenue]
        yield f"waits at {beta}", list(sg.mean_waits(small, 3, beta))
    yield "percentile", terms(sg.solve(FACILITY, DEMAND, 6, 0.95))
    yield "curved", terms(sg.solve(FACILITY, curved, 0.6))
    yield "servers", terms(sg.solve(sg.Facility(8, 2.5, 0.4, 4), DEMAND, 0.6))
    markets = [sg.LinearDemand(20, 0.2, 4), sg.LinearDemand(12, 0.1, 0.5)]
    plan = sg.solve_classes(10, 0.1, [sg.Primary(5, 0.5), sg.Primary(2, 2)], markets)
    yield "classes", [plan.revenue, *plan.rates, *plan.waits]
    yield "tails", [wait.ppf(0.95) for wait in sg.wait_distributions(small, 3, 0.3)]
    yield "head start", [sg.head_start(small, 3, 0.3)]
    for name, guard in [("plain", None), ("guarded", sg.Guard(0.3, 100))]:
        run = sg.simulate(small, 3, 0.3, 10**5, seed=1, guard=guard)
        yield f"{name} simulation", [run.primary.mean, run.secondary.mean, run.turned_away]

    fit = sg.fit_facility("data/simulated_gate_log.csv", **LOG)
    market, traffic = sg.fit_demand("data/simulated_offers.csv"), fit.traffic
    yield "fit", [*fit.estimates.values(), *fit.waits.values(), *fit.intervals["mu"]]
    yield "demand", list(market.estimates.values())
    yield "cautious", terms(sg.solve_cautious(fit, market, 0.5))
    yield "traffic", [traffic.lambda_p, traffic.load, *traffic.open.ravel(), *traffic.waits(1, 2)]
    yield "replay", [waits.mean for waits in sg.replay(traffic, 1, 0.3, seed=1).classes]
    yield "priced by replay", terms(sg.solve(traffic, market.demand, 0.5))
    gated = sg.solve_cutoff(traffic, market.demand, 0.5, cutoff=5)
    yield "cut-off", [*terms(gated), gated.turned_away]
    yield "head start by replay", [sg.head_start(traffic, 1, 0.3)]


if __name__ == "__main__":
    print(
        "{", ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in results()), "}", sep="\n"
    )
