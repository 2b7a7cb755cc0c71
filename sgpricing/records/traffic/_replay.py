"""`replay`: what a contract would have done on a log."""

import numpy as np

from ..._checks import InputError, checked, expect, single, whole
from ..._machine import progress_bar
from ...queueing._guard import Guard, checked_rule
from ...queueing._histogram import BINS
from ...queueing._kernel import tally
from ...queueing._periods import Periods
from ...queueing._run import BATCHES, FEWEST_DELAYED, Run, summarise
from ._traffic import Traffic


def replay(
    traffic: Traffic,
    lambda_s: float,
    beta: float,
    seed: int | None = None,
    *,
    cutoff: float | None = None,
    guard: Guard | None = None,
    head_start: float | None = None,
    period: float | None = None,
    replications: int = 1,
    record: bool = False,
    progress: bool = True,
) -> Run:
    """Serve a log's own customers again, beside a Poisson stream of secondary ones.

    The facility starts empty, and everyone is counted. The intervals come from comparing twenty
    successive parts of the log, and are for the long run of traffic like it. Periods begin at the
    multiples of their length, on the log's own clock.

    Parameters
    ----------
    traffic
        The log.
    lambda_s, beta
        The secondary rate while the facility is open, and their priority. The rate may exceed
        the spare rate, since a log ends.
    seed, cutoff, guard, head_start, period, record, progress
        As for `simulate`.
    replications
        How many times to replay the log, each time with a new secondary stream.

    Examples
    --------
    >>> traffic = Traffic(arrivals=[0, 1, 1, 10], services=[2, 1, 1, 1])
    >>> replay(traffic, lambda_s=0, beta=1, record=True).to_frame().wait.tolist()
    [0.0, 1.0, 2.0, 0.0]
    """
    expect("traffic", traffic, Traffic)
    lambda_s = single("lambda_s", checked("lambda_s", lambda_s, zero=True), "replay")
    # A contract that sells nothing has no beta, and with no secondary customers none is needed.
    unused = not lambda_s and isinstance(beta, float) and beta != beta
    rule = checked_rule(1.0 if unused else beta, head_start, guard, period, cutoff)
    replications = whole("replications", replications)
    if record and replications > 1:
        raise InputError("record needs one replication", "record")
    setting, times = (
        traffic._setting,
        np.r_[traffic.arrivals[[0, -1]], traffic.open[[0, -1], [0, 1]]],
    )
    rule.check_periods(np.ptp(times))

    seeds = np.random.SeedSequence(None if seed is None else whole("seed", seed, 0))
    sums, histograms = np.zeros((BATCHES, 2)), np.zeros((BATCHES, 2, BINS), np.int64)
    periods = []
    with progress_bar(progress, total=replications, unit=" replays") as bar:
        for child in seeds.spawn(replications):
            stream = setting.draw(lambda_s, np.random.Generator(np.random.SFC64(child)))
            classes, waits, starts, services, refusals = setting.serve(stream, rule)
            parts = np.array_split(classes, BATCHES), np.array_split(waits / setting.unit, BATCHES)
            for batch in zip(*parts, sums, histograms, strict=True):
                tally(*batch)
            periods.append(Periods(rule.period, times.min(), times.max()))
            periods[-1].add(classes, waits, starts, refusals)
            bar.update()

    counts, histogram = histograms.sum(axis=2), histograms.sum(axis=0)
    both_wait = lambda_s > 0 and rule.cutoff > traffic.servers
    delayed = histogram[: 1 + both_wait, 1:].sum(axis=1).min() / replications
    # One part of the log says little that is new if a queue outlasts it.
    forgets = waits.max() < np.ptp(times) / BATCHES / 4
    by_class = zip(sums.T, counts.T, histogram, strict=True)
    return Run(
        classes=tuple(summarise(*parts, setting.unit) for parts in by_class),
        replications=replications,
        warm_up=0,
        reliable=bool(delayed >= FEWEST_DELAYED and forgets),
        seed=int(seeds.entropy),  # type: ignore[arg-type]
        _names=("primary", "secondary"),
        _records=np.array([classes, waits, starts, services]) if record else None,
        _periods=tuple(periods),
        _unit=1.0,
    )
