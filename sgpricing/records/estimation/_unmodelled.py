"""Signs of three things that we do not model: shifts, wide jobs, and customers who hang up."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from ..tables._durations import DAY, HOUR
from ..tables._table import key, option
from ._findings import HANGING_UP, Finding
from ._layout_checks import whole_numbers
from ._log import Log
from ._service_checks import Occupancy

_UNITS = "(?:node|v?cpu|(?<!s)core|proc|processor|gpu|slot|server|worker|machine|host|thread)"
_WIDTH = re.compile(
    rf"{_UNITS}(?:s|count|num|req\w*|alloc\w*)(?:used|req\w*|alloc\w*)?$|^(?:n|num|req|alloc){_UNITS}$"
)


def shifts(log: Log, occupancy: Occupancy) -> Finding | None:
    """Whether the number of servers at work changes with the hour or the day.

    When a customer who has waited begins, the servers that are busy are all that are at work.
    """
    if log.waits is None or not occupancy.is_clear:
        return None
    # A brief wait may be only the time that it takes to answer.
    waited = log.waits[occupancy.rows] > np.median(occupancy.services) / 10
    rows, busy = occupancy.rows[waited], pd.Series(occupancy.busy[waited])
    arrivals = log.arrival.instants if log.arrival.clock is None else log.arrival.clock
    times = arrivals[rows] + log.waits[rows]
    for name, periods in [("hour", times % DAY // HOUR), ("day", times // DAY)]:
        # Changeovers make the count wander, so compare one period's most with another's usual.
        groups = busy.groupby(periods)
        enough = groups.size() >= 15
        fewest, most = groups.quantile(0.9)[enough].min(), groups.median()[enough].max()
        if fewest <= 0.75 * most:  # a smaller difference could be breaks and changeovers
            return Finding(
                "shifts",
                f"The number of servers seems to change with the {name}: customers waited with "
                f"{fewest:.0f} at work at some times, and {most:.0f} at others. We do not "
                "model shifts, so no one number of servers will be right.",
            )
    return None


def wide_jobs(log: Log, load: float, most_busy: int, servers: int) -> Finding | None:
    """Whether a job may take several servers.

    `most_busy` is the most services that were ever under way together, or 0 if not known.
    """
    if not load > 0:
        return None
    sentences = []
    if 0 < most_busy <= servers / 2:  # so that every job could have taken two
        sentences.append(f"Only {most_busy:,} of the {servers:,} servers were ever busy at once.")
    if column := _column_of_widths(log):
        title, width = column
        question = f"Is {title} the number of servers that a job takes?"
        wider = f"about {load * width:.0%}"
    elif sentences:
        question, wider = "Does a job take several servers?", "higher"
    else:
        return None
    sentences.append(
        f"{question} If not, the load is {load:.0%}. If so, it is {wider}, and an offer may "
        "overload the facility: we do not model jobs that take several servers."
    )
    return Finding("wide-jobs", " ".join(sentences))


def _column_of_widths(log: Log) -> tuple[str, float] | None:
    """The title of one that seems to hold each job's servers, and their mean over the work."""
    assert log.services is not None
    for title, texts in log.table.unused().items():
        widths = whole_numbers(texts) if _WIDTH.search(key(title)) else np.empty(0)
        if widths.max(initial=0) > 1:
            services = np.nan_to_num(log.services[: len(texts)][[bool(text) for text in texts]])
            return title, float(widths @ services / (services.sum() or 1))
    return None


def never_served(log: Log, customers: int) -> Finding | None:
    """Whether many rows have an arrival, but a blank or a word where the service should begin."""
    column = log.columns.start or log.columns.service
    cells = log.table.bad_cells.values()
    blanks = [text for name, text in cells if name == column and not re.search(r"\d", text)]
    if not log.columns.arrival or len(blanks) < max(3, 0.02 * customers):
        return None
    title = log.table.title(column).removeprefix("column ")
    [(blank, _)] = Counter(blanks).most_common(1)
    return Finding(
        "zero-service",
        f"Did the {len(blanks):,} of {customers:,} customers with no {title} hang up or leave "
        "unserved? A replay serves them all the same, so its waits and its load are too high. "
        f"If they left, {HANGING_UP} To go by the others alone, give "
        f"{option('where', f'{title}!={blank}')}.",
    )


def left_out_by_where(log: Log) -> Finding | None:
    if not log.filtered:
        return None
    return Finding(
        "left-out",
        f"Did the {log.filtered:.0%} of rows that were left out hang up or leave unserved? If "
        f"so, {HANGING_UP} If these servers served them, the load is too low. Otherwise the fit "
        "stands.",
    )
