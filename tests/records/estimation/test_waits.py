"""The three mean waits, and what a contract says when they disagree."""

import copy
import math
from dataclasses import replace

import ciw
import numpy as np
import pytest
from logs import kinds, poisson, served
from pytest import approx

from sgpricing import Facility, LinearDemand, fit_facility, mean_waits, solve, solve_cautious

MARKET = LinearDemand(6, 0.04, 0.8)


def fitted(log, **options):
    return fit_facility(log, "in", start="begin", end="done", **options)


def in_rushes(seed):
    """Poisson arrivals whose rate is 1.5 and 0.5 times the average by turns."""
    hours, services = poisson(seed, 6000)
    cycles, part = np.divmod(hours, 17)
    return 17 * cycles + np.interp(part, [0, 12.75, 17], [0, 8.5, 17]), services


@pytest.mark.parametrize("servers", [1, 3])
def test_the_replay_agrees_with_ciw(servers):
    hours, services = poisson(0, 500, rate=6 * servers)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*np.diff(hours, prepend=0), math.inf])],
        service_distributions=[ciw.dists.Sequential(list(services))],
        number_of_servers=[servers],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(500)
    expected = np.mean([record.waiting_time for record in simulation.get_all_records()])
    log = served(hours, services, servers).sample(frac=1, random_state=0)
    waits = fitted(log, servers=servers).waits
    assert (waits["observed"], waits["replayed"]) == approx((expected, expected), rel=1e-4)


def test_the_formula_is_pollaczek_and_khinchines():
    hours, services = poisson(0)
    rate = (hours.size - 1) / np.ptp(hours)
    expected = rate * np.mean(services**2) / 2 / (1 - rate * services.mean())
    fit = fitted(served(hours, services), per="min")
    assert fit.waits["formula"] == approx(60 * expected, rel=1e-5)
    assert f"formula {60 * expected:.3g}" in str(fit)


@pytest.mark.parametrize(("count", "servers"), [(60, 1), (600, 1), (600, 8)])
@pytest.mark.slow
def test_a_log_that_follows_the_model_is_seldom_doubted(count, servers):
    logs = (served(*poisson(seed, count, 6 * servers), servers) for seed in range(100))
    contracts = [
        solve(fit.facility, MARKET, 0)
        for log in logs
        if "overload" not in kinds(fit := fitted(log, servers=servers))
    ]
    assert sum("contradicts" in str(contract) for contract in contracts) <= 3


@pytest.mark.parametrize(
    ("log", "kind", "cause"),
    [
        (
            served(*poisson(0, mean=0.08), changeover=0.045),
            "unexplained-waits",
            "--changeover 162s",
        ),
        (served(*in_rushes(0)), "rushes", "come in rushes"),
    ],
)
def test_a_contradiction_is_explained_and_reaches_the_contract(log, kind, cause):
    fit = fitted(log)
    assert kinds(fit) & {"unexplained-waits", "rushes"} == {kind}
    assert cause in " ".join(map(str, fit.findings))
    with pytest.raises(ValueError, match=r"log contradicts the model.*sgpricing\.quote\("):
        solve_cautious(fit, MARKET, 0.5)
    for contract in (solve(fit.facility, MARKET, S_p) for S_p in (0.5, 0.01, [0.5, 1])):
        for text in (str(contract), contract._repr_html_()):
            assert "log contradicts the model" in text


def test_a_shop_does_not_sell_its_nights():
    hours, services = poisson(0, 9000)
    by_day = abs(hours % 24 - 13) < 4
    log, truth = served(hours[by_day], services[by_day]), Facility(6, 8, 0.125 / 2)
    contract = solve_cautious(fitted(log), MARKET, 0.5)
    assert contract.feasible and mean_waits(truth, contract.lambda_s, contract.beta)[0] < 0.5
    with pytest.raises(ValueError, match="log contradicts the model"):
        solve_cautious(fitted(log, skip_gaps=False), MARKET, 0.5)


def test_the_busy_hours_inherit_the_queue_of_the_hours_before():
    waits = fitted(served(*poisson(0)), hours=(9, 10)).waits
    assert waits["replayed"] == approx(waits["observed"], rel=1e-4)


def test_waits_shorter_than_any_order_of_arrival_allows():
    hours, services = poisson(0, 400)
    log = served(hours, services).assign(service=services, wait=0.0)
    fit = fit_facility(log, "in", "service", wait="wait", unit="h")
    assert "overlap" in kinds(fit)
    with pytest.raises(ValueError, match=r"contradicts.* 0 seconds in the log, .* in a replay"):
        solve_cautious(fit, MARKET, 1)


def test_customers_who_seem_to_have_left_draw_a_question_and_no_doubt():
    hours, services = poisson(0)
    services[::8] = 0
    fit = fitted(served(hours, services))
    assert "zero-service" in kinds(fit) and solve_cautious(fit, MARKET, 1).confidence == 0.95


def test_a_copy_of_a_doubted_facility_keeps_its_warning():
    facility = fitted(served(*in_rushes(0))).facility
    copies = replace(facility), replace(facility, lambda_p=5), copy.deepcopy(facility)
    assert all("Do not rely" in str(solve(each, MARKET, 0.5)) for each in copies)
    assert replace(facility) == facility
    assert facility != Facility.from_service_times(facility.lambda_p, facility.service)
