"""Ways in which a log departs from the model, and what each does to the answer."""

import math
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtrc

from ..queueing._laws import Floats
from ..tables._reading import option
from ._arrivals import DAY, HOUR, Arrivals


@dataclass(frozen=True)
class Finding:
    """Something about the data that bears on the answer."""

    #: A short name to test for, such as ``"gaps"``; the manual lists them.
    kind: str
    #: What was found, what it does to the answer, and what to do about it.
    message: str

    def __str__(self) -> str:
        return self.message


def report(title: str, fit: Any, findings: tuple[Finding, ...], all_clear: str) -> str:
    """A fit as text: each estimate with its interval, then the findings."""
    width = max(map(len, fit.intervals))
    lines = [
        f"  {name:<{width}} {fit.estimates[name]:>10.5g}   95% interval {low:.5g} to {high:.5g}"
        for name, (low, high) in fit.intervals.items()
        if not math.isnan(low)
    ]
    wrapped = [
        textwrap.fill(
            str(f), 80, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
        )
        for f in findings
    ]
    return "\n".join([title, *lines, *(wrapped or [all_clear])])


def _length(seconds: float) -> str:
    for unit, size in (("days", DAY), ("hours", HOUR), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} seconds"


def long_gaps(arrivals: Arrivals, skipped_over: float, per: float) -> Finding | None:
    gaps = arrivals.gaps
    left_out = gaps > skipped_over
    long = (gaps > arrivals.longest_natural_gap) & ~left_out
    sentences = []
    if left_out.any():
        sentences.append(
            f"Gaps left out: {left_out.sum():,}, {_length(gaps[left_out].sum())} in all."
        )
    elif skipped_over < math.inf:
        sentences.append(
            f"No gap exceeded {_length(skipped_over)}, so none was left out. For shorter closures, "
            "give skip_gaps a length, or give the opening hours."
        )
    if long.any():
        k, when = int(np.argmax(gaps * long)), ""
        if arrivals.clock is not None:
            when = f", from {np.datetime64(int(arrivals.clock[k]), 's').item():%Y-%m-%d %H:%M}"
        sentences.append(
            f"Long gaps with no arrivals: {long.sum():,}, the longest {_length(gaps[k])}{when}. "
            "If the facility was shut or the log was off, lambda_p is too low and a contract would "
            f"oversell: without them it is {per / gaps[~long & ~left_out].mean():.4g}. "
            f"Leave them out with {option('skip_gaps')}."
        )
    return (
        Finding("gaps" if long.any() else "gaps-left-out", " ".join(sentences))
        if sentences
        else None
    )


def burstiness(arrivals: Arrivals, service_variation: float) -> Finding | None:
    gaps = arrivals.gaps[arrivals.gaps <= arrivals.longest_natural_gap]
    step = arrivals.resolution
    if step > gaps.mean():
        return Finding(
            "coarse",
            f"Arrivals share times that are at least {_length(step)} apart. If the times are "
            "rounded, Poisson arrivals cannot be checked; if customers come in batches, waits will "
            "be longer than predicted.",
        )
    variation = math.sqrt(max(gaps.var() - step**2 / 6, 0)) / gaps.mean()  # less the rounding
    if abs(variation - 1) < max(4 / math.sqrt(gaps.size), 0.1):
        return None
    overall = arrivals.gaps.std() / arrivals.gaps.mean()
    measured = f"{overall:.3g}"
    if gaps.size < arrivals.gaps.size:
        measured += f", or {variation:.3g} without the long ones"
    spread = 1 if math.isnan(service_variation) else service_variation**2
    factor = (variation**2 + spread) / (1 + spread)  # Kingman's heavy-traffic formula
    if variation < 1:
        kind, verdict, effect = "regular", "more regular than Poisson", "be cautious"
    else:
        verdict = "bursty, and " + ("far from Poisson" if overall > 2 else "not Poisson")
        kind, effect = "bursty", "break its promise, by more if bursts follow one another"
    return Finding(
        kind,
        f"Arrivals are {verdict}: their gaps have a coefficient of variation of {measured}, where "
        f"Poisson has 1. Waits may be roughly {factor:.2g} times those predicted, so a contract "
        f"would {effect}.",
    )


def time_of_day(arrivals: Arrivals, per: float, capacity: float) -> Finding | None:
    if arrivals.clock is None or np.ptp(arrivals.clock) < 2 * DAY or arrivals.resolution > HOUR:
        return None
    counts, exposure = arrivals.by_hour()
    hours = np.flatnonzero(exposure > 0.25 * exposure.max())
    if hours.size < 2 or not counts[hours].any():
        return None
    rates, mean = counts[hours] / exposure[hours], counts[hours].sum() / exposure[hours].sum()
    misfit = (exposure[hours] * (rates - mean) ** 2 / mean).sum()
    if chdtrc(hours.size - 1, misfit) > 0.001 or rates.max() < 1.15 * mean:
        return None
    peak, top = hours[rates.argmax()], rates.max() * per
    load = "" if math.isnan(capacity) else f", a load of {top / capacity:.0%}"
    return Finding(
        "time-of-day",
        f"Arrivals follow the time of day: from {peak}:00 to {peak + 1}:00 the rate is "
        f"{top:.4g}{load}, {rates.max() / mean:.2g} times the average. Waits at the peak, and so "
        "on average, will be longer than predicted. Fit the busy hours alone, as in --hours 8-17 "
        "(in Python, hours=(8, 17)).",
    )


def overlap(starts: Floats, ends: Floats, servers: int) -> Finding | None:
    begun = np.sort(starts[ends > starts])
    finished = np.searchsorted(np.sort(ends[ends > starts]), begun + 1e-3, "right")
    busy = np.arange(1, begun.size + 1) - finished
    if not (crowded := int((busy > servers).sum())):
        return None
    return Finding(
        "overlap",
        f"Services overlap: {crowded:,} began with every server already busy, and up to "
        f"{busy.max()} ran at once. If so, the capacity is understated: "
        f"give --servers {busy.max()} (in Python, servers={busy.max()}).",
    )


def duplicates(instants: Floats, seconds: Floats) -> Finding | None:
    tied = np.flatnonzero(np.diff(instants) == 0)
    if not (ties := tied.size):
        return None
    shared = np.union1d(tied, tied + 1)
    twins = shared.size - np.unique(instants[shared] + 1j * seconds[shared]).size
    by_chance = ties * ((np.unique(seconds, return_counts=True)[1] / seconds.size) ** 2).sum()
    crowd = instants.size / (instants.size - ties)  # more share a time, more can coincide
    if twins <= 3 * by_chance * crowd + 2:
        return None
    return Finding(
        "duplicates",
        f"{twins:,} rows repeat another's arrival and service time. If they are copies, lambda_p "
        f"is {twins / (instants.size - twins):.1%} too high: remove them from the log.",
    )


def outlier(seconds: Floats) -> Finding | None:
    if seconds.size < 100 or seconds.max() - seconds.mean() < 0.01 * seconds.mean():
        return None
    share = (seconds.max() - seconds.mean()) ** 2 / (seconds.size * seconds.var())
    if share < 0.5:
        return None
    return Finding(
        "outlier",
        f"One service, of {_length(seconds.max())}, makes up {share:.0%} of the variance. If it is "
        "an error, sigma and every predicted wait are too high: correct it in the log.",
    )


def overload(lambda_p: float, capacity: float) -> Finding | None:
    if not lambda_p >= capacity:
        return None
    return Finding(
        "overload",
        f"The load is {lambda_p / capacity:.0%}, so the queue would grow without bound and nothing "
        "can be sold. Check the unit of the service times, and the number of servers.",
    )


def short_log(count: int) -> Finding | None:
    if count >= 200:
        return None
    return Finding(
        "short",
        f"With only {count} arrivals, the intervals are rough and these checks are weak.",
    )
