"""Several rows for one customer, as in an event log, made into one."""

import math
import re

import numpy as np
import pandas as pd

from ...queueing._laws import Floats
from ..tables._moments import Moments
from ..tables._table import Table, text_of
from ._columns import Columns
from ._findings import Finding

# Slurm lists the steps of job 123 as 123.batch, 123.0 and so on.
_STEP = re.compile(r"(\d+(?:[_+]\d+)?)\.(?:\d+|batch|extern|interactive)")


def customer_of(labels: list[str]) -> list[str]:
    """Each row's ID, or for the step of a job, that of the job."""
    known = set(labels)
    steps = (_STEP.fullmatch(label) for label in labels)
    return [
        step[1] if step and step[1] in known else label
        for step, label in zip(steps, labels, strict=True)
    ]


def one_row_each(
    table: Table, columns: Columns, arrival: Moments, values: dict[str, Floats]
) -> tuple[Moments, dict[str, Floats], Finding | None]:
    """Keep a row for each customer: the first arrival and start, the last end, the longest time."""
    written = [text_of(cell) for cell in table[columns.id]]
    labels = np.array(customer_of(written), object)
    misgrouped = _misgrouped(table, columns, written, arrival.instants, values.get(columns.service))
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
    # One row may leave out what another gives. But what is garbled may have been the longest.
    for i, (name, text) in list(table.bad_cells.items()):
        if name in merged and not re.search(r"\d", text) and not math.isnan(merged[name][i]):
            table.forgive([i])
    spoilt = np.zeros(customers.size)
    spoilt[list(table.problems)] = 1
    of_spoilt_customer = of_all_rows(spoilt, "max") > 0
    for name in set(merged) - {columns.arrival}:
        merged[name][of_spoilt_customer] = math.nan

    # A row with a problem stands for its customer, so that the problem can be reported.
    chosen = np.zeros(customers.size, bool)
    order = np.argsort(-spoilt, kind="stable")
    chosen[order[np.unique(customers[order], return_index=True)[1]]] = True
    table.notes.append(f"{table.source}: {chosen.size:,} rows make {chosen.sum():,} customers")
    table.keep(chosen)
    clock = None if arrival.clock is None else of_all_rows(arrival.clock, "min")
    first = Moments(of_all_rows(arrival.instants, "min"), clock, arrival.dated, arrival.unit)
    return first[chosen], {name: column[chosen] for name, column in merged.items()}, misgrouped


def _misgrouped(
    table: Table, columns: Columns, labels: list[str], arrivals: Floats, services: Floats | None
) -> Finding | None:
    title, times = table.title(columns.id), pd.Series(arrivals)
    rows = times.groupby(np.array(labels, object))
    if rows.ngroups >= 10 and (rows.max() - rows.min()).median() > (times.max() - times.min()) / 2:
        return Finding(
            "reused-ids",
            f"Does {title} start again, say each day? Most values recur over half of the log. If "
            "not, the fit stands. If so, different customers were merged, and lambda_p is far too "
            "low: give a column that is unique to a visit.",
        )
    if services is None:
        return None
    timed = pd.Series(services > 0).groupby(np.array(labels, object)).sum()
    if not (repeats := int((timed > 1).sum())):
        return None
    return Finding(
        "service-in-parts",
        f"{repeats:,} customers have a {table.title(columns.service)} on more than one row, and "
        "the longest was taken. That is right if the rows repeat one total. If they are parts of "
        "the service, mu is too high: add them up in the log.",
    )
