"""Signs that a row is not one customer's arrival. None is proof, so each asks a question."""

import re

import numpy as np
import pandas as pd

from ..._time import DAY, HOUR, length
from ..tables._dates import THREE_NUMBERS, WEEKDAY
from ..tables._table import SAMPLE, key, option
from ._findings import Finding
from ._log import Log
from ._merging import customer_of

_GAP = re.compile(r"inter(?!n|v)|gap|between|since(last|prev)|delta|headway|^iat")
_ID = re.compile(r"id$|^id|no$|number|ticket|case|job|order|incident|session|visit|ref")
_COUNT = re.compile(r"count|total|volume|arrivals|calls|vehicles|customers|visits|requests|^n$")
_LABEL = re.compile(r"id$|^id|no$|till|lane|desk|room|server|agent|counter|machine|station|gate")


def layout(log: Log, rate: float) -> Finding | None:
    """The first sign found. `rate` is lambda_p as the log was read, or NaN."""
    if not log.columns.arrival or log.columns.gaps:
        return None
    times, unused = log.arrival.instants[~np.isnan(log.arrival.instants)], log.table.unused()
    if np.unique(times[:SAMPLE]).size < 2:
        return None
    clock = _twelve_hours(log) or _several_days(log, times, unused, rate)
    if log.counts is not None:
        return clock or _running_total(log.counts[~np.isnan(log.counts)], rate)
    return (
        _gaps_as_times(log, times, rate)
        or _counts_as_arrivals(log, times, unused, rate)
        or clock
        or (log.misgrouped if log.columns.id else _several_rows_each(log, unused, rate))
    )


def _question(kind: str, question: str, rate: float, factor: float, advice: str) -> Finding:
    """A question with both readings. The other would multiply the rate by `factor`."""
    both = f" If not, lambda_p is {rate:.4g}, as shown. If so, it is about {rate * factor:.3g}:"
    return Finding(kind, f"{question}{both if rate >= 0 else ' If so,'} {advice}.")


def _twelve_hours(log: Log) -> Finding | None:
    if log.arrival.clock is None:
        return None
    hours = {*np.unique(log.arrival.clock[~np.isnan(log.arrival.instants)] % DAY // HOUR).tolist()}
    if not ({1, 11, 12} <= hours <= set(range(1, 13))):
        return None
    return Finding(
        "twelve-hour",
        "Is this a 12-hour clock without AM and PM? Every arrival is between 1:00 and 12:59. If "
        "not, the fit stands. If so, afternoons were read as nights: write the hours from 0 to 23.",
    )


def _running_total(counts: np.ndarray, rate: float) -> Finding | None:
    steps = np.diff(counts)
    if (steps > 0).sum() < 8 or (steps < 0).mean() > 0.05:
        return None
    question = "Are the counts the readings of a counter? They hardly ever fall."
    advice = "give the difference between each reading and the next"
    return _question("running-total", question, rate, steps.clip(0).mean() / counts.mean(), advice)


def _gaps_as_times(log: Log, times: np.ndarray, rate: float) -> Finding | None:
    steps, title = np.diff(times), log.table.title(log.columns.arrival)
    unordered = min((steps < 0).sum(), (steps > 0).sum()) > 0.2 * np.count_nonzero(steps)
    if log.arrival.dated or not unordered or not _GAP.search(key(title)):
        return None
    question = f"Is {title} the time since the previous arrival? It goes up and down."
    factor = np.ptp(times) / np.abs(times).sum()
    return _question("gaps-as-times", question, rate, factor, f"give {option('gaps')}")


def _counts_as_arrivals(
    log: Log, times: np.ndarray, unused: dict[str, list[str]], rate: float
) -> Finding | None:
    """Whether each row is an interval, with a count. An interval has no wait of its own."""
    marks, repeats = np.unique(times, return_counts=True)
    if marks.size < 3 or (log.columns.start and log.waits is not None):
        return None
    steps = np.diff(marks)
    leeway = 0.11 if np.median(steps) > 27 * DAY else 0.03  # months differ in length
    even = np.abs(steps / np.median(steps) - 1) < leeway
    if even.mean() < 0.7 or np.mean(repeats == np.median(repeats)) < 0.8:
        return None
    columns = {
        title: whole_numbers(texts)
        for title, texts in unused.items()
        if _COUNT.search(key(title)) or not _LABEL.search(key(title))
    }
    # Counts of arrivals vary, and do not simply number the rows.
    counts = {t: n for t, n in columns.items() if n.size and np.ptp(n) and (np.diff(n) != 1).any()}
    if not counts:
        return None
    title = max(
        counts, key=lambda t: (bool(_COUNT.search(key(t))), counts[t].var() > counts[t].mean() / 2)
    )
    question = (
        f"Is each row an interval of {length(np.median(steps))}, with its arrivals in {title}?"
    )
    advice = f"give {option('count', title)}"
    if log.services is not None:
        advice += ", and no service times"
    return _question("counts", question, rate, counts[title].mean(), advice)


def whole_numbers(texts: list[str]) -> np.ndarray:
    """The cells that are filled, or none if they are not all whole numbers."""
    filled = [text for text in texts if text]
    whole = all(re.fullmatch(r"\d{1,3}(?:[, ]?\d{3}){0,2}(?:\.0)?", text) for text in filled)
    return np.array([float(re.sub("[, ]", "", text)) for text in filled if whole])


def _is_date(title: str, text: str) -> bool:
    named = re.search("dat|day", key(title)) and re.search(r"\d", text) and ":" not in text
    return bool(named or THREE_NUMBERS.match(text) or WEEKDAY.fullmatch(text))


def _several_days(
    log: Log, times: np.ndarray, unused: dict[str, list[str]], rate: float
) -> Finding | None:
    # Times that span more than a day were already run on through midnight.
    if log.arrival.clock is None or log.columns.date or log.arrival.dated or np.ptp(times) > DAY:
        return None
    steps = np.diff(times)
    way = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    days = 1 + (way * steps < -np.ptp(times) / 2).sum()
    if dates := [t for t, texts in unused.items() if len(set(texts)) > 1 and _is_date(t, texts[0])]:
        days, seen = len(set(unused[dates[0]])), f"{dates[0]} holds several dates"
        advice = f"give {option('date', dates[0])}"
    elif days > 1 and not 0.25 < (steps < 0).mean() < 0.75:
        seen = f"They start over {days - 1:,} times" if days > 2 else "They start over once"
        advice = "add a column of dates, and name it with --date"
    else:
        return None
    question = f"Do the times, which were read as one day, come from several? {seen}."
    return _question("several-days", question, rate, 1 / days, advice)


def _several_rows_each(log: Log, unused: dict[str, list[str]], rate: float) -> Finding | None:
    for title, texts in unused.items():
        if not (_ID.search(key(title)) and len(texts) >= 6 and all(texts)):
            continue
        customers, labels = pd.factorize(np.array(customer_of(texts), object))
        if not max(3, len(texts) / 50) <= labels.size <= 0.8 * len(texts):
            continue
        # One customer's rows lie close together. An agent's, or a regular's, are spread out.
        ranks = pd.Series(log.arrival.instants[: len(texts)]).rank().groupby(customers)
        spans = (ranks.max() - ranks.min())[ranks.size() > 1]
        if spans.median() < max(len(texts) / 8, min(4, len(texts) / 3)):
            question = (
                f"Are the rows that share a {title} steps of one service, and not separate ones?"
            )
            share = labels.size / len(texts)
            return _question("several-rows", question, rate, share, f"give {option('id', title)}")
    return None
