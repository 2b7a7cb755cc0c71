"""`sgpricing fit`: a thin layer over `fit_facility`."""

import argparse
from typing import Any

from .._time import typed
from ._shared import add_command, add_file_flags, print_json, tell


def _hours(text: str) -> tuple[float, float]:
    try:
        first, last = map(float, text.split("-"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected two hours such as 8-17, got {text!r}") from None
    return first, last


def add_to(commands: Any) -> None:
    parser = add_command(
        commands,
        "fit",
        "Estimate a facility from its log.\n"
        "Give the service time as --service, or as --start and --end.\n"
        "A COLUMN is a name, or a position from 1.",
        'log.csv --arrival "Gate in" --service "Service (min)"',
        "log.xlsx --arrival in --start begun --end done --servers 3",
    )
    add_log_flags(parser)
    parser.set_defaults(run=run)


def add_log_flags(parser: argparse.ArgumentParser) -> None:
    """A flag for each parameter of `fit_facility`."""
    add = parser.add_argument
    add("log", help="the file (CSV, xlsx, JSON or Parquet, packed or not), or - for standard input")
    add("--arrival", metavar="COLUMN", help="when each customer arrived")
    add("--service", metavar="COLUMN", help="how long the service took")
    add("--start", metavar="COLUMN", help="when the service began")
    add("--end", metavar="COLUMN", help="when it ended")
    add("--wait", metavar="COLUMN", help="how long the customer waited, if there is no --start")
    add("--date", metavar="COLUMN", help="the date, if the other columns hold only times of day")
    add("--id", metavar="COLUMN", help="who the customer is, if one has several rows")
    add("--count", metavar="COLUMN", help="how many arrived, if each row is an interval")
    add("--gaps", action="store_true", help="--arrival is the time since the previous arrival")
    add("--where", action="append", metavar="COLUMN=VALUE",
        help="keep only these rows; also !=; may be repeated")  # fmt: skip
    add("--servers", type=int, default=1, metavar="N", help="number of servers (default 1)")
    add("--changeover", metavar="TIME",
        help="time after each service before its server is free, such as 15s")  # fmt: skip
    add("--per", default="hour", metavar="UNIT", help="unit of time for the results (default hour)")
    add(
        "--unit",
        help="unit of --service and --wait if a header has none: ms, s, min, h, day or week",
    )
    add("--time-unit", metavar="UNIT", help="the same, for times or gaps that are bare numbers")
    add("--since", metavar="DATE", help="use arrivals from this date or time, such as 2024-03-25")
    add("--until", metavar="DATE", help="use arrivals before this one")
    add("--hours", type=_hours, metavar="FROM-TO", help="use this part of each day, such as 8-17")
    add("--skip-gaps", nargs="?", const=True, default=True, metavar="LENGTH",
        help="which gaps are closures: those over LENGTH, such as 2h, or none if it is 'never' "
        "(default: nights, and others that seem so)")  # fmt: skip
    add(
        "--skip-bad-rows",
        action="store_true",
        help="report unreadable rows, and go on without them",
    )
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="how to read dates such as 03/04/2024")
    add("--timezone", metavar="ZONE", help="zone of the log's clock, such as Europe/Paris")
    add_file_flags(parser)


def fitted(arguments: dict[str, Any]) -> Any:
    from ..records.estimation._facility_fit import fit_facility

    if isinstance(gap := arguments["skip_gaps"], str):
        never = gap.strip().lower() == "never"
        arguments["skip_gaps"] = False if never else typed("skip_gaps", gap, arguments["per"])
    arguments["changeover"] = typed("changeover", arguments["changeover"] or "0", arguments["per"])
    fit = fit_facility(**arguments)
    for note in fit.notes:
        tell("note", note)
    return fit


def run(arguments: dict[str, Any], as_json: bool) -> int:
    fit = fitted(arguments)
    if as_json:
        about = {
            name: getattr(fit, name) for name in ("servers", "per", "count", "intervals", "waits")
        }
        print_json(fit.estimates | about | {"findings": [vars(f) for f in fit.findings]})
    else:
        print(fit)
    return 0
