"""`sgpricing quote`: from a log to an offer."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from .._checks import InputError
from ..model._contract import RESULTS
from ..model._demand import LinearDemand, coefficients
from ..model._queue import doubt_about
from ..records.tables._writing import replacing, write_table
from ._destinations import check_destination, saved
from ._fit import add_log_flags
from ._shared import add_command, add_numbers, flag, print_json, take_numbers, tell

_NUMBERS = "S_p", "a", "b", "c", "percentile", "period", "secondary_service", "mu", "sigma"


def add_to(commands: Any) -> None:
    parser = add_command(
        commands,
        "quote",
        "Price an offer by replaying a log, and test it on the log's later part.\n"
        "Give the log's columns as for fit, and the demand as --a --b --c or --offers.\n"
        "If the log has no service times, assume them with --mu and --sigma.\n"
        "Every number is in the unit of --per: --S-p 0.5 is half an hour.",
        "log.csv --arrival in --service took --S-p 0.5 --a 6 --b 0.04 --c 0.8",
        "log.csv --arrival in --service took --S-p 0.5 --offers past.csv --report offer.html",
    )
    add_log_flags(parser)
    add_numbers(group := parser.add_argument_group("the offer"), _NUMBERS)
    add = group.add_argument
    add("--lambda-p", help=argparse.SUPPRESS)
    add("--offers", metavar="FILE", help="past offers: columns price, wait, arrivals and length")
    add("--form", choices=["linear", "cobb-douglas"], help="the demand to fit to them (linear)")
    add("--report", type=Path, metavar="FILE", help="write a page with charts to a .html file")
    add("-o", "--output", type=Path, metavar="FILE", help="write the terms to a .csv or .xlsx file")
    parser.set_defaults(run=run)


def run(arguments: dict[str, Any], as_json: bool) -> int:
    given = take_numbers(arguments, _NUMBERS)
    offers, form, report, output = map(arguments.pop, ("offers", "form", "report", "output"))
    _check_flags(given, arguments.pop("lambda_p"), offers, form)
    check_destination(report, [arguments["log"], offers], (".html", ".htm"))
    check_destination(output, [arguments["log"], offers])

    from ..records.estimation._facility_fit import fit_facility
    from ..records.quoting._offer import make_offer
    from ..records.quoting._words import as_text

    market = _market(offers, form, arguments["per"]) if offers else None
    # The hours say when to sell, and the promise covers every hour. Closures are never sold.
    hours, arguments["skip_gaps"] = arguments.pop("hours"), arguments["skip_gaps"] or True
    fit = fit_facility(**arguments)
    for note in (*fit.notes, *(market.notes if market else ())):
        tell("note", note)
    demand = market or LinearDemand(*(given.pop(name) for name in "abc"))
    offer = make_offer(fit, demand, hours=hours, **given)
    terms = _terms(offer)

    def write_report(path: Path) -> None:
        from ..records.quoting._report import as_html

        with replacing(path) as draft:
            draft.write_text(as_html(offer, _sources(arguments, offers)), "utf-8", "replace")

    row = {name: [value] for name, value in terms.items()}
    written = [saved(output, partial(write_table, row)), saved(report, write_report)]
    if as_json:
        print_json(terms | _evidence(offer))
    else:
        print(as_text(offer))
    return 0 if all(written) else 2


def _check_flags(given: dict[str, Any], lambda_p: Any, offers: Any, form: Any) -> None:
    if lambda_p is not None:
        raise InputError("quote takes the arrivals from the log: leave out --lambda-p")
    if "S_p" not in given:
        raise InputError("give --S-p, the wait promised to primary customers, such as --S-p 0.5")
    missing = [flag(name) for name in "abc" if name not in given]
    if offers and len(missing) < 3:
        raise InputError("give the demand as --a --b --c or as --offers, not both")
    if missing and not offers:
        raise InputError(f"give the demand as --offers FILE, or also {', '.join(missing)}")
    if form == "cobb-douglas" and not offers:
        raise InputError("--form goes with --offers; --a --b --c is a linear demand")
    if ("mu" in given) != ("sigma" in given):
        raise InputError("give --mu and --sigma together")


def _market(offers: str, form: str | None, per: str) -> Any:
    from ..records.estimation._demand_fit import fit_demand

    try:
        return fit_demand(offers, form or "linear", per=per)
    except InputError as error:
        if error.parameter not in ("unit", "decimal", "encoding", "sheet"):
            raise InputError(f"--offers: {error}") from None
        raise InputError(
            f"--offers: {error}. But here such flags are for the log alone. Save the offers as a "
            "CSV file with decimal points and units in the headers, such as 'Wait (min)'"
        ) from None


def _sources(arguments: dict[str, Any], offers: str | None) -> list[tuple[str, str]]:
    """The files and columns that were used, without the folders, which are private."""
    log = arguments["log"]
    rows = [("Log", "standard input" if log == "-" else Path(log).name)]
    for name in ("arrival", "service", "start", "end", "wait", "date", "id"):
        rows += [(f"Column for {name}", arguments[name])] * bool(arguments[name])
    rows += [("Rows kept", condition) for condition in arguments["where"] or ()]
    return rows + ([("Past offers", Path(offers).name)] if offers else [])


def _terms(offer: Any) -> dict[str, Any]:
    """What `solve` would write, and the rest of the offer."""
    contract, traffic = offer.contract, offer.contract.facility
    services = traffic.services
    inputs = {"lambda_p": traffic.lambda_p, "mu": 1 / services.mean(), "sigma": services.std()}
    inputs = {name: float(value) for name, value in inputs.items()} | coefficients(contract.demand)
    names = "S_p", "percentile", *RESULTS, "approximate", "load", "wait_error"
    results = {name: getattr(contract, name) for name in names}
    more = {"head_start": offer.head_start, "per": offer.per, "doubt": doubt_about(traffic) or None}
    return inputs | {"servers": traffic.servers} | results | more


def _evidence(offer: Any) -> dict[str, Any]:
    backtest = offer.backtest and {"split": offer.backtest.split, "period": offer.period} | {
        name: trial and trial.figures() for name, trial in offer.backtest.trials.items()
    }
    return {
        "guard": offer.guard and vars(offer.guard),
        "backtest": backtest,
        "waits": offer.waits,
        "findings": [vars(finding) for finding in offer.findings],
    }
