"""The command line: a thin layer over `solve` and `fit_facility`."""

import argparse
import io
import json
import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from .. import Facility, LinearDemand, __version__, solve
from .._checks import InputError, checked, from_text
from ..model._contract import RESULTS

_INPUTS = {
    "lambda_p": "arrival rate of primary customers",
    "mu": "service rate of one server (one over the mean service time)",
    "sigma": "standard deviation of the service time",
    "a": "secondary rate if service were free and immediate",
    "b": "secondary rate lost per unit of price",
    "c": "secondary rate lost per unit of quoted wait",
    "S_p": "wait promised to primary customers (inf for no promise)",
}
_OPTIONAL = {
    "servers": "number of servers (default 1)",
    "percentile": "promise and quote this percentile, such as 0.95, instead of the mean",
}
_MOST_REPORTED = 20


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _hours(text: str) -> tuple[float, float]:
    try:
        first, last = map(float, text.split("-"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected two hours such as 8-17, got {text!r}") from None
    return first, last


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="sgpricing", description="Price surplus capacity under a waiting-time promise."
    )
    parser.add_argument("--version", action="version", version=f"sgpricing {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, details: str, *examples: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=summary,
            description=f"{summary.capitalize()}.\n{details}",
            epilog="examples:" + "".join(f"\n  sgpricing {name} {example}" for example in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    solving = command(
        "solve",
        "find the best contract, for one case or a file of them",
        "Use one unit of time throughout. In a file, each input is a column named\n"
        "lambda_p, mu and so on, or a flag that applies to every row.",
        "--lambda-p 8 --mu 10 --sigma 0.1 --a 100 --b 0.2 --c 0.1 --S-p 6",
        "cases.csv --output contracts.xlsx",
    )
    solving.add_argument("file", nargs="?", help="CSV, TSV or xlsx file with a row per scenario")
    for name, meaning in (_INPUTS | _OPTIONAL).items():
        solving.add_argument(_flag(name), metavar="X", help=meaning)
    solving.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write to a .csv or .xlsx file"
    )

    fitting = command(
        "fit",
        "estimate a facility from its log",
        "Give the service time as --service, or as --start and --end.",
        'log.csv --arrival "Gate in" --service "Service (min)"',
        "log.xlsx --arrival in --start begun --end done --skip-gaps",
    )
    add = fitting.add_argument
    add("log", help="CSV, TSV or xlsx file with a row per primary customer")
    add("--arrival", required=True, metavar="COLUMN", help="when each customer arrived")
    add("--service", metavar="COLUMN", help="how long the service took")
    add("--start", metavar="COLUMN", help="when the service began")
    add("--end", metavar="COLUMN", help="when it ended")
    add("--servers", type=int, default=1, metavar="N", help=_OPTIONAL["servers"])
    add("--per", default="hour", metavar="UNIT", help="unit of time for the results (default hour)")
    add("--unit", help="unit of --service if its header has none: ms, s, min, h, day or week")
    add("--time-unit", metavar="UNIT", help="the same, for times that are bare numbers")
    add("--since", metavar="DATE", help="use arrivals from this date or time, such as 2024-03-25")
    add("--until", metavar="DATE", help="use arrivals before this one")
    add("--hours", type=_hours, metavar="FROM-TO", help="use this part of each day, such as 8-17")
    add("--skip-gaps", nargs="?", type=float, const=True, default=False, metavar="LENGTH",
        help="leave out the long gaps found, or those over LENGTH (in --per)")  # fmt: skip
    add(
        "--skip-bad-rows",
        action="store_true",
        help="report unreadable rows, and go on without them",
    )
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="how to read dates such as 03/04/2024")
    add("--timezone", metavar="ZONE", help="zone of the log's clock, such as Europe/Paris")

    for each in (solving, fitting):
        each.add_argument(
            "--decimal", choices=[".", ","], metavar="MARK", help="the file's decimal mark, . or ,"
        )
        each.add_argument(
            "--encoding", help="the file's encoding, if not UTF-8, UTF-16 or Windows-1252"
        )
        each.add_argument("--sheet", help="which sheet of a workbook to read")
        each.add_argument("--json", action="store_true", help="print JSON")
    return parser


def _for_json(value: Any) -> Any:
    """JSON has no NaN or infinity: they become null and the text "Infinity"."""
    if isinstance(value, dict):
        return {name: _for_json(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value


def _print_json(value: Any) -> None:
    print(json.dumps(_for_json(value), allow_nan=False, default=str))


def _tell(kind: str, message: object) -> None:
    print(f"sgpricing: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def _solve(arguments: dict[str, Any], as_json: bool) -> int:
    given = {
        name: checked(
            name,
            from_text(name, arguments[name]),
            zero=name not in ("mu", "a", "b", "c"),
            infinite=name == "S_p",
        )
        for name in _INPUTS | _OPTIONAL
        if arguments[name] is not None
    }
    output, problems = arguments["output"], []
    if output:
        from ..tables._writing import check_destination

        check_destination(output)
    if arguments["file"]:
        from ._scenarios import solve_scenarios

        reading = (arguments[name] for name in ("decimal", "encoding", "sheet"))
        columns, table = solve_scenarios(arguments["file"], given, *reading)
        for note in table.notes:
            _tell("note", note)
        problems = [f"{table.place(i)}: {table.problems[i]}" for i in sorted(table.problems)]
        if as_json:
            _print_json(
                [
                    dict(zip(columns, row, strict=True))
                    for row in zip(*columns.values(), strict=True)
                ]
            )
        elif not output:
            from ..tables._writing import write_csv

            write_csv(columns, sys.stdout)
    else:
        if missing := [_flag(name) for name in _INPUTS if name not in given]:
            raise InputError(f"give a file of scenarios, or also {', '.join(missing)}")
        lambda_p, mu, sigma, a, b, c, S_p = (given[name] for name in _INPUTS)
        facility = Facility(lambda_p, mu, sigma, given.get("servers", 1))
        contract = solve(facility, LinearDemand(a, b, c), S_p, given.get("percentile"))
        record = given | {name: getattr(contract, name) for name in (*RESULTS, "approximate")}
        columns = {name: [value] for name, value in record.items()}
        if as_json:
            _print_json(record)
        else:
            print(contract)
    if output:
        from ..tables._writing import write_table

        write_table(columns, output)
    for problem in problems[:_MOST_REPORTED]:
        _tell("error", problem)
    if len(problems) > _MOST_REPORTED:
        _tell(
            "error", f"{len(problems) - _MOST_REPORTED:,} more rows failed; see the column 'error'"
        )
    return int(bool(problems))


def _fit(arguments: dict[str, Any], as_json: bool) -> int:
    from ..estimation._facility_fit import fit_facility

    fit = fit_facility(**arguments)
    for note in fit.notes:
        _tell("note", note)
    if as_json:
        about = {name: getattr(fit, name) for name in ("servers", "per", "count", "intervals")}
        _print_json(fit.estimates | about | {"findings": [vars(f) for f in fit.findings]})
    else:
        print(fit)
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0, 1 if some rows failed, or 2 if nothing could be done."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # a Windows code page cannot hold every name
    try:
        arguments = vars(_parser().parse_args(argv))
        run = {"solve": _solve, "fit": _fit}[arguments.pop("command")]
        status = run(arguments, arguments.pop("json"))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        _tell(
            "error",
            f"{error.filename2 or error.filename}: {error.strerror}" if error.filename else error,
        )
    except InputError as error:
        _tell("error", error)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        _tell("error", f"unexpected {type(error).__name__}: {error}")
    return 2
