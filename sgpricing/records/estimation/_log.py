"""From a table to its customers: when each arrived, waited and was served. All in seconds."""

import math
import re
from dataclasses import dataclass
from itertools import compress, repeat
from typing import Any

import numpy as np

from ..._time import seconds_in
from ...queueing._laws import Floats
from ..tables._durations import durations, header_unit
from ..tables._filtering import Condition, satisfied
from ..tables._moments import Moments, Spelling, read_moments
from ..tables._numbers import counts_of, decimal_mark
from ..tables._table import Table, text_of
from ._columns import Columns
from ._findings import Finding
from ._merging import one_row_each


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
    #: A question about how rows were merged into customers.
    misgrouped: Finding | None
    #: The share of the file's rows that conditions left out, and whether those show a service.
    filtered: float
    filtered_were_served: bool
    #: Seconds in the unit that a flag or a header gave to the arrival times, if one did.
    time_unit: float | None


def read_log(
    table: Table, columns: Columns, where: list[Condition], unit: str | None, spelling: Spelling
) -> Log:
    elapsed = _add_up_gaps(table, columns.arrival, spelling) if columns.gaps else None
    filtered, were_served = 0.0, False
    if where:
        chosen = satisfied(table, where)
        chosen[list(table.problems)] = True  # in a shifted row, the cell tested is the wrong one
        were_served = _were_served(table, columns, ~chosen)
        table.keep(chosen)
        filtered = 1 - chosen.mean()
        elapsed = None if elapsed is None else elapsed[chosen]
    shifted = list(table.problems)

    names = [name for name in dict.fromkeys((columns.arrival, columns.start, columns.end)) if name]
    moments = {}
    if elapsed is not None:
        moments = {columns.arrival: Moments(elapsed, unit=1.0)}
    elif names:
        moments = read_moments(table, names, columns.date, spelling)
    values = {name: each.instants for name, each in moments.items()}
    values |= _lengths(table, [columns.service, columns.wait], unit, spelling.decimal)
    if columns.count:
        mark = decimal_mark(table, [columns.count], spelling.decimal)
        values[columns.count] = counts_of(table, columns.count, mark, "arrivals")
    arrival = moments.get(columns.arrival) or Moments(np.zeros(len(table.rows)))
    for column in (arrival.instants, *values.values()):
        column[shifted] = math.nan
    misgrouped = None
    if columns.id:
        arrival, values, misgrouped = one_row_each(table, columns, arrival, values)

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
    counts = values.get(columns.count)
    time_unit = header_unit(table.title(columns.arrival)) if columns.arrival else None
    if columns.arrival and spelling.time_unit:
        time_unit = seconds_in("time_unit", spelling.time_unit)
    return Log(
        table,
        columns,
        arrival,
        services,
        waits,
        starts,
        counts,
        misgrouped,
        filtered,
        were_served,
        time_unit,
    )


def _were_served(table: Table, columns: Columns, rows: np.ndarray) -> bool:
    """Whether nearly all these rows, which are never parsed, show a service longer than 0."""
    if not (name := columns.service or columns.end):
        return False
    starts = table[columns.start] if columns.end else repeat("")
    cells = compress(zip(starts, table[name], strict=False), rows)
    texts = ((text_of(start), text_of(end)) for start, end in cells)
    served = sum(start != end and bool(re.search("[1-9]", end)) for start, end in texts)
    return bool(served > 0.98 * rows.sum())


def _add_up_gaps(table: Table, name: str, spelling: Spelling) -> Floats:
    mark = decimal_mark(table, [name], spelling.decimal)
    gaps = durations(table, name, mark, spelling.time_unit, "time_unit")
    if 0 in table.bad_cells and not re.search(r"\d", table.bad_cells[0][1]):
        table.forgive([0])  # the first customer follows no one
    return np.nan_to_num(gaps).cumsum()


def _lengths(table: Table, names: list[str], unit: str | None, decimal: str | None) -> Any:
    """Columns of durations, in seconds. `unit` is for those whose headers have none."""
    names = [name for name in names if name]
    mark = decimal_mark(table, names, decimal)
    bare = [name for name in names if not header_unit(table.title(name))] or names
    return {name: durations(table, name, mark, unit if name in bare else None) for name in names}


def _between(table: Table, values: dict[str, Floats], earlier: str, later: str) -> Floats:
    seconds = values[later] - values[earlier]
    table.reject(later, np.flatnonzero(seconds < 0), f"no earlier than {table.title(earlier)}")
    return np.where(seconds < 0, math.nan, seconds)
