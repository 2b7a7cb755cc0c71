"""From a table to its customers: when each arrived, waited and was served. All in seconds."""

import math
import re
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from .._checks import InputError
from ..queueing._laws import Floats
from ..tables._durations import durations, header_unit
from ..tables._filtering import Condition, satisfied
from ..tables._moments import Moments, read_moments
from ..tables._numbers import decimal_mark, numbers
from ..tables._table import Table, text_of

# Slurm lists the steps of job 123 as 123.batch, 123.0 and so on.
_STEP = re.compile(r"(\d+(?:[_+]\d+)?)\.(?:\d+|batch|extern|interactive)")


@dataclass(frozen=True)
class Columns:
    """Which column holds what. An empty name means that there is none."""

    arrival: str
    service: str
    start: str
    end: str
    wait: str
    date: str
    id: str
    count: str
    #: Whether `arrival` holds the time since the previous arrival.
    gaps: bool = field(kw_only=True)

    def __post_init__(self) -> None:
        times = self.service or self.start
        lone_start = self.start and not (self.end or self.service)
        faults = {
            "give arrival, or service times, or both": not (self.arrival or times or self.end),
            "give either service, or both start and end": lone_start
            or (self.end and (self.service or not self.start)),
            "give either wait or start, not both": self.wait and self.start,
            "gaps, wait, count and date describe arrivals, so give arrival too": not self.arrival
            and (self.gaps or self.wait or self.count or (self.date and not self.start)),
            "with count a row is an interval, so it has no service, wait or id. Fit the service "
            "times on their own": self.count and (times or self.wait or self.id or self.gaps),
            "with gaps there is no clock, so give service and wait in place of start, end and "
            "date": self.gaps and (self.start or self.date),
        }
        if message := next(filter(faults.get, faults), None):
            raise InputError(message)

    @property
    def names(self) -> list[str]:
        return [name for f in fields(self) if f.name != "gaps" and (name := getattr(self, f.name))]


@dataclass(frozen=True)
class Log:
    """An entry for each row of `table`, which is NaN if it could not be read."""

    table: Table
    columns: Columns
    #: Without a column of arrivals, every instant is 0.
    arrival: Moments
    #: None, like those that follow, if the log does not have them.
    services: Floats | None
    waits: Floats | None
    starts: Floats | None
    counts: Floats | None


def read_log(
    table: Table, columns: Columns, where: list[Condition], unit: str | None, **reading: Any
) -> Log:
    """`reading` holds the options of `read_moments`."""
    elapsed = _add_up_gaps(table, columns.arrival, **reading) if columns.gaps else None
    if where:
        chosen = satisfied(table, where)
        chosen[list(table.problems)] = True  # in a shifted row, the cell tested is the wrong one
        table.keep(chosen)
        elapsed = None if elapsed is None else elapsed[chosen]
    shifted = list(table.problems)

    names = [name for name in dict.fromkeys((columns.arrival, columns.start, columns.end)) if name]
    moments = {}
    if elapsed is not None:
        moments = {columns.arrival: Moments(elapsed, unit=1.0)}
    elif names:
        moments = read_moments(table, names, date=columns.date, **reading)
    values = {name: each.instants for name, each in moments.items()}
    values |= _lengths(table, [columns.service, columns.wait], unit, reading["decimal"])
    if columns.count:
        values[columns.count] = _counts(table, columns.count, reading["decimal"])
    arrival = moments.get(columns.arrival) or Moments(np.zeros(len(table.rows)))
    for column in (arrival.instants, *values.values()):
        column[shifted] = math.nan
    if columns.id:
        arrival, values = _one_row_each(table, columns, arrival, values)

    same_column = table.positions.get(columns.start) == table.positions.get(columns.arrival)
    services, waits, starts = map(values.get, (columns.service, columns.wait, columns.start))
    if columns.start and columns.arrival and not same_column:
        waits = _between(table, values, columns.arrival, columns.start)
    if columns.end:
        services = _between(table, values, columns.start, columns.end)
        if waits is not None:  # one of the two times is wrong
            services[starts < arrival.instants] = math.nan
    if starts is None and waits is not None:
        starts = arrival.instants + waits
    return Log(table, columns, arrival, services, waits, starts, values.get(columns.count))


def _add_up_gaps(table: Table, name: str, time_unit: str | None, **reading: Any) -> Floats:
    mark = decimal_mark(table, [name], reading["decimal"])
    gaps = durations(table, name, mark, time_unit, "time_unit")
    if 0 in table.bad_cells and not re.search(r"\d", table.bad_cells[0][1]):
        table.forgive([0])  # the first customer follows no one
    return np.nan_to_num(gaps).cumsum()


def _lengths(table: Table, names: list[str], unit: str | None, decimal: str | None) -> Any:
    """`unit` is for the columns whose headers have none. If all have one, it must agree."""
    names = [name for name in names if name]
    mark = decimal_mark(table, names, decimal)
    bare = [name for name in names if not header_unit(table.title(name))] or names
    return {name: durations(table, name, mark, unit if name in bare else None) for name in names}


def _counts(table: Table, name: str, decimal: str | None) -> Floats:
    counts = numbers(table, name, decimal_mark(table, [name], decimal))
    bad = ~(np.isfinite(counts) & (counts >= 0) & (counts == counts.round()))
    table.reject(name, np.flatnonzero(bad), "a whole number of arrivals")
    return np.where(bad, math.nan, counts)


def _between(table: Table, values: dict[str, Floats], earlier: str, later: str) -> Floats:
    seconds = values[later] - values[earlier]
    table.reject(later, np.flatnonzero(seconds < 0), f"no earlier than {table.title(earlier)}")
    return np.where(seconds < 0, math.nan, seconds)


def customer_of(labels: list[str]) -> list[str]:
    """Each row's ID, or for the step of a job, that of the job."""
    known = set(labels)
    steps = (_STEP.fullmatch(label) for label in labels)
    return [
        step[1] if step and step[1] in known else label
        for step, label in zip(steps, labels, strict=True)
    ]


def _one_row_each(
    table: Table, columns: Columns, arrival: Moments, values: dict[str, Floats]
) -> tuple[Moments, dict[str, Floats]]:
    """Keep a row for each customer: the first arrival and start, the last end, the longest time."""
    labels = np.array(customer_of([text_of(cell) for cell in table[columns.id]]), object)
    nameless = np.flatnonzero(labels == "")
    table.reject(columns.id, nameless, "the customer's ID")
    arrival.instants[nameless], labels[nameless] = math.nan, nameless
    customers = pd.factorize(labels)[0]

    def of_all_rows(column: Floats, how: str) -> Floats:
        return np.array(pd.Series(column).groupby(customers).transform(how))

    merged = {
        name: of_all_rows(column, "min" if name in (columns.arrival, columns.start) else "max")
        for name, column in values.items()
    }
    if columns.service and (values[columns.service] < merged[columns.service]).any():
        table.notes.append(
            f"{table.source}: where a customer's rows differ in {table.title(columns.service)}, "
            "the longest was taken. If they are parts of one service, add them up first"
        )
    # One row may leave out what another gives. But what is garbled may have been the longest.
    for i, (name, text) in list(table.bad_cells.items()):
        if name in merged and not re.search(r"\d", text) and not math.isnan(merged[name][i]):
            table.forgive([i])
    spoilt = np.zeros(customers.size)
    spoilt[list(table.problems)] = 1
    for name in set(merged) - {columns.arrival}:
        merged[name][of_all_rows(spoilt, "max") > 0] = math.nan

    # A row with a problem stands for its customer, so that the problem can be reported.
    chosen = np.zeros(customers.size, bool)
    order = np.argsort(-spoilt, kind="stable")
    chosen[order[np.unique(customers[order], return_index=True)[1]]] = True
    table.notes.append(f"{table.source}: {chosen.size:,} rows make {chosen.sum():,} customers")
    table.keep(chosen)
    clock = None if arrival.clock is None else of_all_rows(arrival.clock, "min")
    first = Moments(of_all_rows(arrival.instants, "min"), clock, arrival.dated, arrival.unit)
    return first[chosen], {name: column[chosen] for name, column in merged.items()}
