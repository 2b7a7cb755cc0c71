"""`simulate`: check the inputs, divide the run into replications, and combine them."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from .._checks import InputError, checked, expect, no_arrays, one_number, whole
from .._types import Many
from ..model._facility import Facility, parameters
from ._guard import Guard, Rule, checked_rule
from ._length import Size, default_replications, default_warm_up, why_too_short
from ._means import one_queue
from ._model import Model
from ._run import Run, by_class
from ._schedule import Schedule, two_class_schedule

_MOST_RECORDED = 10**7


class ShortRunWarning(UserWarning):
    """A simulation was too short for its confidence intervals to be trusted."""


def simulate(
    facility: Facility,
    lambda_s: float,
    beta: float,
    customers: int = 10**7,
    seed: int | None = None,
    *,
    cutoff: float | None = None,
    guard: Guard | None = None,
    head_start: float | None = None,
    period: float | None = None,
    replications: int | None = None,
    warm_up: int | None = None,
    record: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Run:
    """Simulate the queue, customer by customer.

    Parameters
    ----------
    facility, lambda_s, beta
        As for `mean_waits`, as single numbers. Service times follow the facility's law.
    customers
        How many to count, over both classes and all replications.
    seed
        The same seed gives the same result, whatever `workers` and `executor` are.
    cutoff
        Turn a secondary customer away if this many customers of either class are present, waiting
        or in service. `lambda_s` is then the rate of those who apply, and may be any size.
    guard
        A `Guard` of the promise.
    head_start
        Extra wait to count for primary customers, or if negative for secondary ones. Give it with
        ``beta=1``; the function `head_start` finds the one that matches a β.
    period
        The length of the periods in `Run.periods`, for a run without a guard.
    replications
        How many independent parts to run. By default, as many as the warm-up makes worthwhile,
        or one if there is a guard or a period.
    warm_up
        Customers to discard at the start of each. The default grows with the load.
    record
        Keep every customer, for `Run.to_frame`. The run is then one replication.
    workers
        Number of threads; by default, one per core.
    executor
        A ``concurrent.futures`` executor to use instead, such as Dask's ``client.get_executor()``.
    progress
        Show a progress bar once a run has taken three seconds. Setting ``TQDM_DISABLE=1`` in the
        environment turns it off everywhere.

    Returns
    -------
    Run
        The waits of each class, with confidence intervals.

    Raises
    ------
    ValueError
        If an input is unusable or an array, or if the queue is unstable.

    Warns
    -----
    ShortRunWarning
        If the intervals cannot be trusted. The message says how many customers would do, which
        grows with the load, and with the rarity of the service times that cause long waits.

    Examples
    --------
    >>> run = simulate(Facility(6, 10, 0.1), lambda_s=2, beta=1, customers=10**6, seed=1)
    >>> low, high = run.primary.interval
    >>> low < 0.4 < high
    True
    """
    rule = checked_rule(beta, head_start, guard, period, cutoff)
    lambda_s = one_number("lambda_s", lambda_s, "simulate", zero=True)
    _, beta = one_queue(facility, lambda_s if rule.cutoff == math.inf else 0, beta, "simulate")
    rates = {"primary": facility.lambda_p, "secondary": lambda_s}
    if guard or period:
        replications = 1 if replications is None else replications
    return _simulate(
        Model(facility, rates, two_class_schedule(beta), None if rule == Rule(beta) else rule),
        customers,
        seed,
        replications=replications,
        warm_up=warm_up,
        record=record,
        workers=workers,
        executor=executor,
        progress=progress,
    )


def simulate_classes(
    mu: float,
    sigma: float,
    rates: Sequence[float],
    schedule: Schedule,
    customers: int = 10**7,
    seed: int | None = None,
    *,
    servers: int = 1,
    service: str | Many | None = None,
    **options: Any,
) -> Run:
    """Simulate any number of classes under a `Schedule`.

    Parameters
    ----------
    mu, sigma
        As for `Facility`, as single numbers. Every class has the same service law.
    rates
        Arrival rate of each class, in the order of the schedule.
    schedule
        The order of service.
    customers, seed
        As for `simulate`.
    servers, service
        As for `Facility`.
    **options
        The other keywords of `simulate`, except `cutoff`, `guard`, `head_start` and `period`.

    Returns
    -------
    Run
        Its `classes` hold the waits, in the order of `rates`.

    Raises
    ------
    ValueError
        If the rates add up to the capacity or more, or do not match the schedule's classes.

    Warns
    -----
    ShortRunWarning
        If the intervals cannot be trusted.

    Examples
    --------
    >>> in_turn = Schedule(groups=[0, 1, 2], priority_rates=[1, 1, 1])
    >>> run = simulate_classes(10, 0.1, [2, 2, 2], in_turn, customers=10**5, seed=1)
    >>> first, second, third = run.classes
    >>> first.mean < second.mean < third.mean
    True
    """
    for name in ("cutoff", "guard", "head_start", "period"):
        if options.pop(name, None) is not None:
            raise InputError(f"{name} is for two classes only: give it to simulate", name)
    facility = Facility(0, mu, sigma, servers, service)
    no_arrays(parameters(facility), "simulate_classes")
    expect("schedule", schedule, Schedule)
    arrivals = checked("rates", rates, zero=True)
    if np.shape(arrivals) != (len(schedule.groups),):
        raise InputError(f"rates must list the schedule's {len(schedule.groups)} classes", "rates")
    if arrivals.sum() >= facility.capacity:
        raise InputError(
            f"rates add up to {arrivals.sum():g}, which must be below the capacity, "
            f"{facility.capacity:g}, or the queue is unstable",
            "rates",
        )
    named = {f"class {i}": rate for i, rate in enumerate(arrivals.tolist())}
    return _simulate(Model(facility, named, schedule), customers, seed, **options)


def _simulate(
    model: Model,
    customers: int,
    seed: int | None,
    *,
    replications: int | None = None,
    warm_up: int | None = None,
    record: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Run:
    # Imported here, so that numba loads only when a run begins.
    from ._parallel import run_all
    from ._replication import divide

    if not model.rates.any():
        raise InputError("no one would arrive: at least one arrival rate must be positive")
    size = _checked_size(model, customers, replications, warm_up, record)
    workers = None if workers is None else whole("workers", workers)
    if workers and executor:
        raise InputError("give workers or executor, not both", "workers")
    seeds = np.random.SeedSequence(None if seed is None else whole("seed", seed, 0))

    totals = run_all(divide(model, size, seeds, record), workers, executor, progress)
    delayed = totals.histogram[:, 1:].sum(axis=1)  # bin 0 holds those who did not wait
    doubt = why_too_short(model, size, delayed)
    if doubt:
        warnings.warn(f"the intervals cannot be trusted: {doubt}", ShortRunWarning, stacklevel=3)
    return Run(
        classes=by_class(totals.sums, totals.counts, totals.histogram, model.unit),
        replications=size.replications,
        warm_up=size.warm_up,
        reliable=not doubt,
        seed=int(seeds.entropy),  # type: ignore[arg-type]
        _names=model.names,
        _records=np.hstack(totals.records) if record else None,
        _periods=tuple(totals.periods),
        _unit=model.unit,
    )


def _checked_size(
    model: Model, customers: int, replications: int | None, warm_up: int | None, record: bool
) -> Size:
    """The size that was asked for, with a default for each part that was left open."""
    customers = whole("customers", customers)
    if record and (customers > _MOST_RECORDED or replications not in (None, 1)):
        raise InputError(
            f"record needs one replication of at most {_MOST_RECORDED:,} customers", "record"
        )
    if model.rule:
        model.rule.check_periods(customers / model.rates.sum() * model.unit)
    if replications is None:
        replications = 1 if record else default_replications(model, customers)
    replications = min(whole("replications", replications), customers)
    if warm_up is None:
        warm_up = default_warm_up(model, customers // replications)
    return Size(customers, replications, whole("warm_up", warm_up, 0))
