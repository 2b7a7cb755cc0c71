"""Signs that a row is not one customer's arrival, each with the flag that would say so."""

import re

import numpy as np
import pandas as pd

from ..tables._dates import THREE_NUMBERS
from ..tables._durations import DAY, HOUR
from ..tables._table import SAMPLE, key, option
from ._findings import Finding, length
from ._log import Log
from ._merging import customer_of

_GAP = re.compile(r"inter(?!n|v)|gap|between|since(last|prev)|delta|headway|^iat")
_ID = re.compile(r"id$|^id|no$|number|ticket|case|job|order|incident|session|visit|ref")
_COUNT = re.compile(r"count|total|volume|arrivals|calls|vehicles|customers|visits|requests|^n$")
_NO_COUNT = re.compile(r"lane|speed|dir|site|year|month|day|hour|temp|id$")


def layout(log: Log, overloaded: bool) -> Finding | None:
    """The first sign found."""
    if not log.columns.arrival or log.columns.gaps:
        return None
    times, unused = log.arrival.instants[~np.isnan(log.arrival.instants)], log.table.unused()
    if np.unique(times[:SAMPLE]).size < 2:
        return None
    clock = _twelve_hours(log) or _several_days(log, times, unused)
    if log.counts is not None:
        return clock or _running_total(log.counts[~np.isnan(log.counts)])
    return (
        _gaps_as_times(log, times, overloaded)
        or _counts_as_arrivals(log, times, unused)
        or clock
        or (log.misgrouped if log.columns.id else _several_rows_each(log, unused))
    )


def _twelve_hours(log: Log) -> Finding | None:
    if log.arrival.clock is None:
        return None
    hours = {*np.unique(log.arrival.clock[~np.isnan(log.arrival.instants)] % DAY // HOUR).tolist()}
    if not ({1, 11, 12} <= hours <= set(range(1, 13))):
        return None
    return Finding(
        "twelve-hour",
        "Every arrival is between 1:00 and 12:59, as on a 12-hour clock without AM and PM. If so, "
        "afternoons were read as nights, and lambda_p is wrong. Write the hours from 0 to 23.",
    )


def _running_total(counts: np.ndarray) -> Finding | None:
    steps = np.diff(counts)
    if (steps > 0).sum() < 8 or (steps < 0).mean() > 0.05:
        return None
    return Finding(
        "running-total",
        "The counts hardly ever fall, like the readings of a counter. If so, lambda_p is far too "
        "high. Give the difference between each reading and the next.",
    )


def _gaps_as_times(log: Log, times: np.ndarray, overloaded: bool) -> Finding | None:
    steps, title = np.diff(times), log.table.title(log.columns.arrival)
    unordered = min((steps < 0).sum(), (steps > 0).sum()) > 0.2 * np.count_nonzero(steps)
    if log.arrival.dated or not unordered:
        return None
    # Shuffled times are spread evenly. Gaps repeat, crowd towards 0, and span too little time.
    repeated, crowded = np.unique(times).size < 0.8 * times.size, np.median(times) < times.max() / 3
    near_zero = (
        times.max() < 3 * HOUR if log.arrival.clock is not None else times.min() < np.ptp(times)
    )
    if not (_GAP.search(key(title)) or (near_zero and (repeated or crowded or overloaded))):
        return None
    return Finding(
        "gaps-as-times",
        f"{title} goes up and down from row to row, like the time since the previous arrival. It "
        f"was read as the time of arrival, which would make lambda_p far too high. Give "
        f"{option('gaps')}.",
    )


def _counts_as_arrivals(
    log: Log, times: np.ndarray, unused: dict[str, list[str]]
) -> Finding | None:
    marks, repeats = np.unique(times, return_counts=True)
    steps = np.diff(marks)
    even = np.abs(steps / np.median(steps) - 1) < 0.11  # months differ by this much
    if marks.size < 3 or even.mean() < 0.7 or np.mean(repeats == np.median(repeats)) < 0.8:
        return None
    titles = [title for title, texts in unused.items() if _are_counts(texts)]
    if not titles:
        return None
    likeliest = max(
        titles,
        key=lambda t: (
            bool(_COUNT.search(key(t))),
            _scatter(unused[t]) > 0.5,
            not _NO_COUNT.search(key(t)),
        ),
    )
    rivals = ", ".join(title for title in titles if title != likeliest)
    return Finding(
        "counts",
        f"The rows are {length(float(np.median(steps)))} apart, like intervals with a count for "
        "each. Every row was read as one arrival. If so, lambda_p is wrong: give "
        f"{option('count', likeliest)}{', and no service times' * (log.services is not None)}."
        + f" The count could also be in {rivals}."
        * bool(rivals),
    )


def _are_counts(texts: list[str]) -> bool:
    """Whole numbers that do not simply number the rows."""
    whole = [re.fullmatch(r"\d{1,3}(?:[, ]?\d{3}){0,2}(?:\.0)?", text) for text in texts if text]
    if not whole or not all(whole):
        return False
    steps = np.diff(_whole_numbers(texts))
    return bool(steps.any() and (steps != 1).any())


def _whole_numbers(texts: list[str]) -> np.ndarray:
    return np.array([float(re.sub("[, ]", "", text)) for text in texts if text])


def _scatter(texts: list[str]) -> float:
    """Variance over mean, which is 1 or more for counts of arrivals."""
    counts = _whole_numbers(texts)
    return float(counts.var() / counts.mean())


def _is_date(title: str, text: str) -> bool:
    named = re.search("dat|day", key(title)) and re.search(r"\d", text) and ":" not in text
    return bool(named or THREE_NUMBERS.match(text))


def _several_days(log: Log, times: np.ndarray, unused: dict[str, list[str]]) -> Finding | None:
    # Times that span more than a day were already run on through midnight.
    if log.arrival.clock is None or log.arrival.dated or np.ptp(times) > DAY:
        return None
    steps = np.diff(times)
    way = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    restarts = (way * steps < -np.ptp(times) / 2).sum()
    dates = [t for t, texts in unused.items() if len(set(texts)) > 1 and _is_date(t, texts[0])]
    if dates:
        seen, advice = f"{dates[0]} holds several dates", f"Give {option('date', dates[0])}"
    elif restarts and not 0.25 < (steps < 0).mean() < 0.75:
        seen = f"they start over {restarts:,} times" if restarts > 1 else "they start over once"
        advice = "Add a column of dates, and name it with --date"
    else:
        return None
    return Finding(
        "several-days",
        f"The times were read without dates, but {seen}. Days laid on top of each other make "
        f"lambda_p too high. {advice}.",
    )


def _several_rows_each(log: Log, unused: dict[str, list[str]]) -> Finding | None:
    for title, texts in sorted(unused.items(), key=lambda item: not _ID.search(key(item[0]))):
        if len(texts) < 6 or not all(texts) or _is_date(title, texts[0]) or ":" in texts[0]:
            continue
        named = _ID.search(key(title))
        if not named and not re.search(r"[^\W\d].*\d|\d.*[^\W\d]|^\d{4,}$", texts[0]):
            continue
        customers, labels = pd.factorize(np.array(customer_of(texts), object))
        if not max(3, len(texts) / 50) <= labels.size <= 0.8 * len(texts):
            continue
        # One customer's rows lie close together. An agent's, or a regular's, are spread out.
        ranks = pd.Series(log.arrival.instants[: len(texts)]).rank().groupby(customers)
        spans = (ranks.max() - ranks.min())[ranks.size() > 1]
        if spans.median() < max(len(texts) / 8, min(4, len(texts) / 3)):
            return Finding(
                "several-rows",
                f"{title} has {len(texts) / labels.size:.2g} rows for each value, close together "
                "in time, like the events or steps of one customer. Every row was read as an "
                "arrival, which would make lambda_p that many times too high. Give "
                f"{option('id', title)}.",
            )
    return None
