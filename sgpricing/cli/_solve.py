"""`sgpricing solve`: one case from flags, or a file of scenarios."""

import sys
from pathlib import Path
from typing import Any

from .._checks import InputError
from .._solve import solve
from ..model._contract import RESULTS
from ..model._demand import LinearDemand
from ..model._facility import Facility
from ..model._summary import ERRATIC, erratic_service
from ..records.tables._writing import check_destination, write_csv, write_table
from ._shared import add_command, add_file_flags, flag, numbers_from, print_json, tell, until_closed

INPUTS = {
    "lambda_p": "arrival rate of primary customers",
    "mu": "service rate of one server (one over the mean service time)",
    "sigma": "standard deviation of the service time",
    "a": "secondary rate if service were free and immediate",
    "b": "secondary rate lost per unit of price",
    "c": "secondary rate lost per unit of quoted wait",
    "S_p": "wait promised to primary customers (inf for no promise)",
}
OPTIONAL = {
    "servers": "number of servers (default 1)",
    "percentile": "promise and quote this percentile, such as 0.95, instead of the mean",
}
_MOST_REPORTED = 20


def add_to(commands: Any) -> None:
    parser = add_command(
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
    for name, meaning in (INPUTS | OPTIONAL).items():
        parser.add_argument(flag(name), metavar="X", help=meaning)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write to a .csv or .xlsx file"
    )
    add_file_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: dict[str, Any], as_json: bool) -> int:
    given = numbers_from(arguments, [*INPUTS, *OPTIONAL])
    if output := arguments["output"]:
        check_destination(output)
    if not arguments["file"]:
        _solve_one(given, output, as_json)
        return 0
    from ._scenarios import solve_scenarios  # only a file needs pandas

    reading = (arguments[name] for name in ("decimal", "encoding", "sheet"))
    columns, table = solve_scenarios(arguments["file"], given, *reading)
    if output:
        write_table(columns, output)
    for note in table.notes:
        tell("note", note)
    for row in sorted(table.problems)[:_MOST_REPORTED]:
        tell("error", f"{table.place(row)}: {table.problems[row]}")
    if (more := len(table.problems) - _MOST_REPORTED) > 0:
        tell("error", f"{more:,} more rows failed; see the column 'error'")
    with until_closed():
        if as_json:
            rows = zip(*columns.values(), strict=True)
            print_json([dict(zip(columns, row, strict=True)) for row in rows])
        elif not output:
            write_csv(columns, sys.stdout)
    return int(bool(table.problems))


def _solve_one(given: dict[str, Any], output: Path | None, as_json: bool) -> None:
    if missing := [flag(name) for name in INPUTS if name not in given]:
        raise InputError(f"give a file of scenarios, or also {', '.join(missing)}")
    lambda_p, mu, sigma, a, b, c, S_p = (given[name] for name in INPUTS)
    facility = Facility(lambda_p, mu, sigma, given.get("servers", 1))
    contract = solve(facility, LinearDemand(a, b, c), S_p, given.get("percentile"))
    record = given | {name: getattr(contract, name) for name in (*RESULTS, "approximate", "load")}
    if output:
        write_table({name: [value] for name, value in record.items()}, output)
    if not as_json:
        print(contract)
        return
    if sigma * mu > ERRATIC:
        tell("note", erratic_service(sigma * mu))
    print_json(record)
