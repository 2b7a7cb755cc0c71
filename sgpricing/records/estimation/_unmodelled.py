"""Signs of three things that we do not model: shifts, wide jobs, and customers who hang up."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._time import DAY, HOUR
from ...queueing._laws import Floats
from ..tables._table import SAMPLE, key, option, text_of
from ._findings import Finding
from ._layout_checks import whole_numbers
from ._log import Log
from ._service_checks import Occupancy, busy_at_starts

_HANGING_UP = "we do not model that: with the longer waits of an offer, more would hang up."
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
    if log.services is None or not load > 0:
        return None
    why = (
        "We do not model jobs that take several servers, so any offer could overload the facility."
    )
    says_one_each = False
    for title, rows, widths in _columns_of_widths(log):
        if _could_be_widths(log, rows, widths, servers):
            wider = load * np.average(widths, weights=log.services[rows])
            return Finding(
                "wide-jobs",
                f"The column {title} seems to give the number of servers that a job takes. The "
                f"load is then about {wider:.0%}, not {load:.0%}. {why} If each job in fact takes "
                "one server, fill that column with 1.",
            )
        says_one_each |= widths.max(initial=0) == 1
    if says_one_each or not 0 < most_busy <= servers / 5:
        return None
    return Finding(
        "wide-jobs",
        f"No more than {most_busy:,} jobs were ever in service at once, on {servers:,} servers. "
        f"Does a job take several? {why} If each job takes one server, say so with a column named "
        "nodes, filled with 1.",
    )


def _columns_of_widths(log: Log) -> Iterator[tuple[str, np.ndarray, Floats]]:
    """Of each likely column: its title, its usable rows in order of arrival, and their values."""
    assert log.services is not None
    table = log.table
    conditions = [name for name in table.positions if name not in log.columns.names]
    others = {table.title(name): list(map(text_of, table[name][:SAMPLE])) for name in conditions}
    for title, texts in (table.unused() | others).items():
        if _WIDTH.search(key(title)):
            values = {text: whole_numbers([text]).sum() for text in set(texts)}
            widths = np.array([values[text] for text in texts])
            rows = np.flatnonzero((widths > 0) & (log.services[: widths.size] > 0))
            rows = rows[np.argsort(log.arrival.instants[rows], kind="stable")]
            yield title, rows, widths[rows]


def _could_be_widths(log: Log, rows: np.ndarray, widths: Floats, servers: int) -> bool:
    """Whether these jobs, in order of arrival, could each have held this many servers."""
    if widths.max(initial=0) < 2 or np.median(widths) > servers or servers == 1:
        return False
    if widths.mean() > servers / 2 and np.count_nonzero(np.diff(widths)) < widths.size / 10:
        return False  # near the number of servers, and seldom changing: it counts the staff
    timed = Occupancy(log, rows)
    if not timed.rows.size:
        return True
    # The log's own starts must leave room for them, slips apart.
    held = widths[np.isin(rows, timed.rows)]
    return bool(np.mean(busy_at_starts(timed.starts, timed.services, held) > servers) < 0.05)


def zero_services(log: Log, rows: np.ndarray, step: float) -> Finding | None:
    """Whether services of no length are customers who left. Times are rounded to `step`."""
    if log.services is None or not (zeros := (services := log.services[rows]) == 0).any():
        return None
    # Rounding makes honest zeros too, about as many as it makes of each next value.
    values = np.unique(services.round(6))
    if abs(values[1] - step) < 0.01 * step and services.mean() < 1.5 * step:
        return None  # a service is about as short as the step, so many more round to 0
    next_few = (services <= 3.01 * np.diff(values).min()).sum() - zeros.sum()
    if zeros.sum() < 3 or zeros.mean() < 0.005 or zeros.sum() <= next_few / 3 + np.sqrt(next_few):
        return None
    first = rows[zeros].min()
    advice = "Remove them, or leave them out by their outcome with --where"
    if name := log.columns.service:
        advice = f"Leave them out with {_excluding(log, name, list(log.table[name])[first])}"
    return Finding(
        "zero-service",
        f"Did the customers whose service lasts 0 hang up or leave unserved? They are "
        f"{zeros.sum():,} of {zeros.size:,}, the first in row {log.table.rows[first]}. "
        f"If not, the fit stands. If so, mu is {zeros.sum() / (~zeros).sum():.1%} too high, and "
        f"{_HANGING_UP} {advice}.",
    )


def _excluding(log: Log, name: str, cell: object) -> str:
    """The option that leaves out the rows with this cell in this column."""
    return option("where", f"{log.table.title(name).removeprefix('column ')}!={text_of(cell)}")


def never_served(log: Log, rows: np.ndarray) -> Finding | None:
    """Whether many of these rows, in order of arrival, have a blank or a word for a service."""
    column = log.columns.start or log.columns.service
    cells = log.table.bad_cells.items()
    blanks = {i: text for i, (name, text) in cells if name == column and not re.search(r"\d", text)}
    if not log.columns.arrival or len(blanks) < max(3, 0.02 * rows.size):
        return None
    # Those who leave are a scattered minority. Otherwise only a sample of services was timed.
    if len(blanks) > rows.size / 2 or np.diff(np.isin(rows, list(blanks))).sum() <= 2:
        return None
    [(blank, _)] = Counter(blanks.values()).most_common(1)
    return Finding(
        "zero-service",
        f"Did the {len(blanks):,} of {rows.size:,} customers with no {log.table.title(column)} "
        "hang up or leave unserved? A replay serves them all the same, so its waits and its load "
        f"are too high. If they left, {_HANGING_UP} To go by the others alone, give "
        f"{_excluding(log, column, blank)}.",
    )


def left_out_by_where(log: Log) -> Finding | None:
    if not log.filtered:
        return None
    message = (
        f"Did these servers also serve the {log.filtered:.0%} of rows that were left out? If so, "
        "the load is too low."
    )
    if not log.filtered_were_served:
        message += f" If those customers hung up or left unserved, {_HANGING_UP}"
    return Finding("left-out", f"{message} Otherwise the fit stands.")
