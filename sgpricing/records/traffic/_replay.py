"""`replay`: what a contract would have done on a log."""

import math

import numpy as np

from ..._checks import InputError, expect, one_number, whole
from ..._machine import progress_bar
from ...queueing._customers import PRIMARY, START, Applicants
from ...queueing._guard import Guard, checked_rule
from ...queueing._kernel import serve_listed, tally
from ...queueing._periods import Periods
from ...queueing._run import BATCHES, BINS, FEWEST_DELAYED, Run, by_class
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
    seed, cutoff, guard, head_start, period
        As for `simulate`.
    replications
        How many times to replay the log, each time with a new secondary stream.
    record, progress
        As for `simulate`.

    Returns
    -------
    Run
        The waits of each class, with confidence intervals.

    Examples
    --------
    >>> traffic = Traffic(arrivals=[0, 1, 1, 10], services=[2, 1, 1, 1])
    >>> replay(traffic, lambda_s=0, beta=1, record=True).to_frame().wait.tolist()
    [0.0, 1.0, 2.0, 0.0]
    """
    expect("traffic", traffic, Traffic)
    lambda_s = one_number("lambda_s", lambda_s, "replay", zero=True)
    # A contract that sells nothing has no beta, and with no secondary customers none is needed.
    if not lambda_s and isinstance(beta, float) and math.isnan(beta):
        beta = 1.0
    rule = checked_rule(beta, head_start, guard, period, cutoff)
    replications = whole("replications", replications)
    if record and replications > 1:
        raise InputError("record needs one replication", "record")
    setting = traffic._setting
    begin = min(traffic.arrivals.min(), traffic.open.min())
    end = max(traffic.arrivals.max(), traffic.open.max())
    rule.check_periods(end - begin)

    seeds = np.random.SeedSequence(None if seed is None else whole("seed", seed, 0))
    sums, histograms = np.zeros((BATCHES, 2)), np.zeros((BATCHES, 2, BINS), np.int64)
    periods = []
    with progress_bar(progress, total=replications, unit=" replays") as bar:
        for child in seeds.spawn(replications):
            stream = setting.draw(lambda_s, np.random.Generator(np.random.SFC64(child)))
            secondary, free = Applicants.of(stream), setting.first_free(stream)
            everyone = setting.count + stream.arrivals.size
            served, _ = serve_listed(setting.primary, secondary, free, rule, START, everyone)
            classes, waits, starts, services, refusals = served
            parts = np.array_split(classes, BATCHES), np.array_split(waits / setting.unit, BATCHES)
            for batch in zip(*parts, sums, histograms, strict=True):
                tally(*batch)
            totals = Periods(rule.period, begin, end)
            totals.add(classes, waits, starts, refusals)
            periods.append(totals)
            bar.update()

    counts, histogram = histograms.sum(axis=2), histograms.sum(axis=0)
    delayed = histogram.sum(axis=1) - histogram[:, 0]  # bin 0 holds those who did not wait
    secondary_may_wait = lambda_s > 0 and rule.cutoff > traffic.servers
    fewest_delayed = delayed.min() if secondary_may_wait else delayed[PRIMARY]
    # One part of the log says little that is new if a queue outlasts it.
    forgets = waits.max() < (end - begin) / BATCHES / 4
    return Run(
        classes=by_class(sums, counts, histogram, setting.unit),
        replications=replications,
        warm_up=0,
        reliable=bool(fewest_delayed / replications >= FEWEST_DELAYED and forgets),
        seed=int(seeds.entropy),  # type: ignore[arg-type]
        _names=("primary", "secondary"),
        _records=np.array([classes, waits, starts, services]) if record else None,
        _periods=tuple(periods),
        _unit=1.0,
    )
