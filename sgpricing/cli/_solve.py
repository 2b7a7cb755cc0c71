"""`sgpricing solve`: one case from flags, or a file of scenarios."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

from .._checks import InputError
from .._solve import solve
from ..model._contract import RESULTS
from ..model._demand import LinearDemand
from ..model._facility import Facility
from ..model._summary import ERRATIC, erratic_service
from ..records.tables._writing import write_csv, write_table
from . import _shared as shared
from ._destinations import check_destination, saved
from ._shared import INPUTS, OPTIONAL, flag, print_json, tell

_MOST_REPORTED = 20


def add_to(commands: Any) -> None:
    parser = shared.add_command(
        commands,
        "solve",
        "Find the best contract, for one case or a file of them.\n"
        "Use one unit of time throughout. In a file, each input is a column named\n"
        "lambda_p, mu and so on, or a flag that applies to every row.",
        "--lambda-p 8 --mu 10 --sigma 0.1 --a 100 --b 0.2 --c 0.1 --S-p 6",
        "cases.csv --output contracts.xlsx",
    )
    parser.add_argument(
        "file", nargs="?", help="a file with a row per scenario, or - for standard input"
    )
    shared.add_numbers(parser, INPUTS + OPTIONAL)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write to a .csv or .xlsx file"
    )
    shared.add_file_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: dict[str, Any], as_json: bool) -> int:
    given = shared.take_numbers(arguments, INPUTS + OPTIONAL)
    check_destination(output := arguments["output"], [arguments["file"]])
    if not arguments["file"]:
        return _solve_one(given, output, as_json)
    from ._scenarios import solve_scenarios  # only a file needs pandas

    reading = (arguments[name] for name in ("decimal", "encoding", "sheet"))
    columns, table = solve_scenarios(arguments["file"], given, *reading)
    written = saved(output, partial(write_table, columns))
    for note in table.notes:
        tell("note", note)
    for row in sorted(table.problems)[:_MOST_REPORTED]:
        tell("error", f"{table.place(row)}: {table.problems[row]}")
    if (more := len(table.problems) - _MOST_REPORTED) > 0:
        tell("error", f"{more:,} more rows failed; see the column 'error'")
    with shared.until_closed():
        if as_json:
            rows = zip(*columns.values(), strict=True)
            print_json([dict(zip(columns, row, strict=True)) for row in rows])
        elif not (output and written):
            write_csv(columns, sys.stdout)
    return int(bool(table.problems)) if written else 2


def _solve_one(given: dict[str, Any], output: Path | None, as_json: bool) -> int:
    if missing := [flag(name) for name in INPUTS if name not in given]:
        raise InputError(f"give a file of scenarios, or also {', '.join(missing)}")
    lambda_p, mu, sigma, a, b, c, S_p = (given[name] for name in INPUTS)
    facility = Facility(lambda_p, mu, sigma, given.get("servers", 1))
    contract = solve(facility, LinearDemand(a, b, c), S_p, given.get("percentile"))
    record = given | {name: getattr(contract, name) for name in (*RESULTS, "approximate", "load")}
    written = saved(output, partial(write_table, {name: [x] for name, x in record.items()}))
    if as_json and sigma * mu > ERRATIC:
        tell("note", erratic_service(sigma * mu))
    if as_json:
        print_json(record)
    else:
        print(contract)
    return 0 if written else 2
