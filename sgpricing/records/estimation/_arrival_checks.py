"""Ways in which arrivals depart from a steady Poisson stream, and what each does to the answer."""

import math
import re

import numpy as np
from scipy.special import chdtrc

from ..._digits import number
from ..._time import DAY, HOUR, length
from ..tables._table import Table, option
from ._arrivals import Arrivals, CountedArrivals
from ._findings import Finding, from_to


def gaps_left_out(arrivals: Arrivals) -> Finding | None:
    gaps = arrivals.gaps
    left_out = gaps[arrivals.is_closure]
    if not left_out.size:
        return None
    when = ""
    if arrivals.clock is not None:
        moment = np.datetime64(int(arrivals.clock[gaps.argmax()]), "s").item()
        when = re.sub(r"1970-\S+ ", "", f", from {moment:%Y-%m-%d %H:%M}")  # no real date
    message = (
        f"Gaps with no arrivals, left out as closures: {left_out.size:,}, "
        f"{length(left_out.sum())} in all. The longest is {length(gaps.max())}{when}."
    )
    if arrivals.daily_break:
        message += f" No one ever came {from_to(arrivals.daily_break)}, so that is left out too."
    if lulls := (left_out <= arrivals.longest_lull).sum():
        message += f" {lulls:,} of them look like lulls. If so, lambda_p is too high."
    advice = f"To count them as quiet time, give {option('skip_gaps', 'never', False)}."
    return Finding("gaps-left-out", f"{message} {advice}")


def stray(table: Table, rows: np.ndarray, arrivals: Arrivals) -> Finding | None:
    """One arrival far from all the rest. `rows` are the table's, in order of arrival."""
    gaps = arrivals.gaps
    if gaps.size < 5 or isinstance(arrivals, CountedArrivals):
        return None
    for end, others in ((0, rows[1:]), (-1, rows[:-1])):
        usual = (gaps.sum() - gaps[end]) / (gaps.size - 1) + arrivals.resolution
        chance = (1 + gaps[end] / usual / (gaps.size - 1)) ** (1 - gaps.size)
        # A row from the middle of a log in order needs less evidence.
        misplaced = others[0] < rows[end] < others[-1] and (np.diff(others) > 0).all()
        if gaps[end] > 0.1 * gaps.sum() and (chance < 1e-4 or (misplaced and gaps[end] > usual)):
            return Finding(
                "stray",
                f"The arrival in row {table.rows[rows[end]]} is {length(gaps[end])} "
                f"{'after' if end else 'before'} all the others. If that is a typing error, "
                "correct it in the log.",
            )
    return None


def burstiness(arrivals: Arrivals, replayed: bool) -> Finding | None:
    if isinstance(arrivals, CountedArrivals):
        return _scattered_counts(arrivals.counts)
    gaps, step = arrivals.gaps[~arrivals.is_closure], arrivals.resolution
    if step > gaps.mean():
        return Finding(
            "coarse",
            f"Arrivals share times that are at least {length(step)} apart. If the times are "
            "rounded, Poisson arrivals cannot be checked; if customers come in batches, waits will "
            "be longer than predicted.",
        )
    variation = math.sqrt(max(gaps.var() - step**2 / 6, 0)) / gaps.mean()  # less the rounding
    # Poisson gaps have 1. Allow four standard errors, and a tenth, which hardly moves the waits.
    if abs(variation - 1) < max(4 / math.sqrt(gaps.size), 0.1):
        return None
    if replayed:
        outcome = "What that does to the wait is the gap between the replay and the formula."
    else:
        factor = (variation**2 + 1) / 2  # Kingman's heavy-traffic formula, with exponential service
        outcome = f"That alone makes waits roughly {number(factor, 2)} times those predicted."
    return Finding(
        "regular" if variation < 1 else "bursty",
        f"Arrivals are {'more regular' if variation < 1 else 'burstier'} than Poisson: their gaps "
        f"have a coefficient of variation of {variation:.3g}, where Poisson has 1. {outcome}",
    )


def _scattered_counts(counts: np.ndarray) -> Finding | None:
    dispersion, freedom = counts.var(ddof=1) / counts.mean(), counts.size - 1
    if dispersion < 1.5 or chdtrc(freedom, dispersion * freedom) > 0.001:
        return None
    return Finding(
        "bursty",
        f"The counts have {dispersion:.3g} times the variance of Poisson counts, so the rate is "
        "not steady. The interval for lambda_p is too narrow, and waits will be longer than "
        "predicted.",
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
    # A pattern must be beyond chance, and large enough to matter: a long log would show any.
    if (
        chdtrc(hours.size - 1, misfit / arrivals.scatter(hours)) > 0.001
        or rates.max() < 1.15 * mean
    ):
        return None
    peak, top = int(hours[rates.argmax()]), rates.max() * per
    load = "" if math.isnan(capacity) else f", a load of {top / capacity:.0%}"
    busy, first, last = set(hours[rates > (mean + rates.max()) / 2].tolist()), peak, peak + 1
    while (first - 1) % 24 in busy:
        first -= 1
    while last % 24 in busy:
        last += 1
    window = first % 24, (last - 1) % 24 + 1
    return Finding(
        "time-of-day",
        f"Arrivals follow the time of day: from {peak}:00 to {peak + 1}:00 the rate is "
        f"{top:.4g}{load}, {rates.max() / mean:.2g} times the average. Waits at the peak, and so "
        "on average, will be longer than predicted. Fit the busy hours alone, with "
        f"{option('hours', '-'.join(map(str, window)), window)}.",
    )
