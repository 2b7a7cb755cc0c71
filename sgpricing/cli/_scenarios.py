"""Solve a table with a row per scenario. A bad row keeps its place, with the reason."""

import math
from typing import Any

import numpy as np

from .._checks import InputError
from .._machine import progress_bar
from .._solve import solve
from ..model._contract import RESULTS
from ..model._demand import LinearDemand
from ..model._facility import Facility
from ..model._summary import ERRATIC, erratic_service, law_of_service
from ..records.tables._header import Wanted
from ..records.tables._numbers import decimal_mark, numbers
from ..records.tables._reading import read_table
from ..records.tables._table import Table, is_total, key
from ._shared import INPUTS, OPTIONAL


def solve_scenarios(
    path: str, shared: dict[str, Any], decimal: str | None, encoding: str | None, sheet: str | None
) -> tuple[dict[str, list[Any]], Table]:
    """The user's columns and then the results. `shared` holds inputs that all rows have."""
    required = [name for name in INPUTS if name not in shared]
    optional = [name for name in (*INPUTS, *OPTIONAL) if name not in required]
    table = read_table(
        path, Wanted(required, optional, loose=False, keep_all=True), encoding, sheet
    )
    if twice := [name for name in shared if name in table.positions]:
        raise InputError(f"{twice[0]} is both a column of {path} and a flag; remove one")
    count, mark = len(table.rows), decimal_mark(table, list(table.positions), decimal)
    values = {name: np.full(count, shared.get(name, math.nan)) for name in (*INPUTS, *OPTIONAL)}
    for name in table.positions:
        values[name] = numbers(table, name, mark)
        unread = np.flatnonzero(np.isnan(values[name])).tolist()
        blank_is_fine = name in OPTIONAL
        table.reject(
            name,
            (i for i in unread if str(table[name][i]).strip() or not blank_is_fine),
            "a number",
        )

    results = {name: np.full(count, None, object) for name in (*RESULTS, "approximate", "load")}
    pending = np.ones(count, bool)
    totals = [i for i, row in enumerate(zip(*table.columns.values(), strict=True)) if is_total(row)]
    table.problems |= dict.fromkeys(totals, "a total is not a scenario, so it was not solved")
    pending[list(table.problems)] = False
    values["servers"] = np.where(np.isnan(values["servers"]), 1, values["servers"])
    plain = (values["servers"] == 1) & np.isnan(values["percentile"])
    _solve_rows(np.flatnonzero(pending & plain), values, results, table)
    for row in progress_bar(iterable=np.flatnonzero(pending & ~plain), unit=" rows"):
        _solve_rows(np.array([row]), values, results, table)
    if results["approximate"].any() or not np.isnan(values["percentile"]).all():
        table.notes.append(law_of_service(None))
    if (values["servers"] == 1).all():
        del results["approximate"]

    with np.errstate(all="ignore"):
        variation = values["sigma"] * values["mu"]
    if erratic := sorted(set(np.flatnonzero(variation > ERRATIC).tolist()) - set(table.problems)):
        rows = f"{table.source}, row {table.listed(erratic, 5)}"
        table.notes.append(f"{rows}: {erratic_service(variation[erratic[0]])}")

    columns = _given_columns(table, values, reserved={*results, "error"} - {"load"})
    name = "load"  # a user's own column keeps this name, since their programs may read it
    while name in columns:
        name += " (result)"
    results[name] = results.pop("load")
    columns |= {name: [value] * count for name, value in shared.items()}
    columns |= {name: column.tolist() for name, column in results.items()}
    columns["error"] = [table.problems.get(i) for i in range(count)]
    table.notes += [f"{table.place(i)}: {table.problems.pop(i)}" for i in totals]
    if unused := ", ".join(map(repr, table.unused())):
        note = f"{table.source}: these columns were copied, but not used: {unused}"
        if "servers" not in {*shared, *table.positions}:
            note += ". One server is assumed; a column of their number must be named 'servers'"
        table.notes.append(note)
    return columns, table


def _solve_rows(rows: Any, values: dict[str, Any], results: dict[str, Any], table: Table) -> None:
    """As one batch if possible; otherwise in parts, until each bad row stands alone."""
    if not rows.size:
        return
    index = rows if rows.size > 1 else rows[0]
    lambda_p, mu, sigma, a, b, c, S_p = (values[name][index] for name in INPUTS)
    servers, share = (float(values[name][rows[0]]) for name in OPTIONAL)
    percentile = None if math.isnan(share) else share
    try:
        facility = Facility(lambda_p, mu, sigma, servers)
        contract = solve(facility, LinearDemand(a, b, c), S_p, percentile)
    except InputError as error:
        if rows.size == 1:
            table.problems[int(rows[0])] = str(error)
        else:
            for part in np.array_split(rows, min(rows.size, 32)):
                _solve_rows(part, values, results, table)
        return
    for name, column in results.items():
        column[index] = getattr(contract, name)


def _given_columns(
    table: Table, values: dict[str, Any], reserved: set[str]
) -> dict[str, list[Any]]:
    """Inputs under their usual names and as numbers; every other column as it came."""
    inputs = {position: name for name, position in table.positions.items()}
    taken, columns = {key(name) for name in reserved}, {}
    for position, cells in table.columns.items():
        if name := inputs.get(position):
            read = zip(values[name].tolist(), cells, strict=True)
            columns[name] = [cell if math.isnan(value) else value for value, cell in read]
            continue
        name = table.header[position]
        if not name and not any(str(cell).strip() for cell in cells):
            continue
        if not name or key(name) in taken or name in columns:
            renamed = f"{name} (column {position + 1})".strip()
            table.notes.append(f"your column {name!r} is kept as {renamed!r}")
            name = renamed
        columns[name] = cells
    return columns
