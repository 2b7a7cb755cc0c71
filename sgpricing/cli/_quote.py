"""`sgpricing quote`: from a log to an offer."""

from pathlib import Path
from typing import Any

from .._checks import InputError
from ..model._demand import LinearDemand
from ..records.tables._writing import replacing, write_table
from ._destinations import check_destination, saved
from ._fit import add_log_flags, fitted
from ._shared import add_command, add_numbers, print_json, take_numbers, tell

_MARKET = "a", "highest_price", "discount", "b", "c"
_NUMBERS = "S_p", *_MARKET, "percentile", "period", "secondary_service", "mu", "sigma"


def add_to(commands: Any) -> None:
    parser = add_command(
        commands,
        "quote",
        "Say whether to sell spare capacity, and on what terms, by replaying a log.\n"
        "Give the log's columns as for fit, the promise as --S-p, and the market as\n"
        "--a, --highest-price and --discount, or as --offers.\n"
        "If the log has no service times, assume them with --mu and --sigma.\n"
        "Times and rates may carry a unit, as in 30min or 6/h. Others are in --per.",
        "log.csv --arrival in --service took --S-p 30min --a 6 --highest-price 150 --discount 20",
        "log.csv --arrival in --service took --S-p 30min --offers past.csv --report offer.html",
    )
    add_log_flags(parser)
    add_numbers(group := parser.add_argument_group("the offer"), _NUMBERS)
    add = group.add_argument
    add("--offers", metavar="FILE", help="past offers: columns price, wait, arrivals and length")
    add("--form", choices=["linear", "cobb-douglas"], help="the demand to fit to them (linear)")
    add("--report", type=Path, metavar="FILE", help="write a page with charts to a .html file")
    add("-o", "--output", type=Path, metavar="FILE", help="write the terms to a .csv or .xlsx file")
    parser.set_defaults(run=run)


def run(arguments: dict[str, Any], as_json: bool) -> int:
    given = take_numbers(arguments, _NUMBERS)
    offers, form, report, output = map(arguments.pop, ("offers", "form", "report", "output"))
    if "S_p" not in given:
        raise InputError("give --S-p, the wait promised to primary customers, such as --S-p 30min")
    if offers and given.keys() & set(_MARKET):
        raise InputError("give the market as numbers such as --a, or as --offers, not both")
    if form == "cobb-douglas" and not offers:
        raise InputError("--form goes with --offers; --a --b --c is a linear demand")
    market: Any = None if offers else _stated_market(given)
    check_destination(report, [arguments["log"], offers], (".html", ".htm"))
    check_destination(output, [arguments["log"], offers])

    from ..records.estimation._selection import HoursToSell
    from ..records.quoting import _data
    from ..records.quoting._quote import quote

    if offers:
        market = _fitted_market(offers, form, arguments["per"])
    arguments["hours"] = arguments["hours"] and HoursToSell(*arguments["hours"])
    fit = fitted(arguments)
    for note in market.notes if offers else ():
        tell("note", note)
    answer = quote(fit, market, **given)
    offer = answer._offer

    def write_row(path: Path) -> None:
        write_table({name: [value] for name, value in _data.as_row(offer).items()}, path)

    def write_report(path: Path) -> None:
        from ..records.quoting._report import as_html

        with replacing(path) as draft:
            draft.write_text(as_html(offer, _sources(arguments, offers)), "utf-8", "replace")

    written = [saved(output, write_row), saved(report, write_report)]
    if as_json:
        print_json(_data.as_json(offer))
    else:
        print(answer)
    return 0 if all(written) else 2


def _stated_market(given: dict[str, Any]) -> LinearDemand:
    """The market that the flags describe. It takes their numbers out of `given`."""
    a, highest, discount, b, c = (given.pop(name, None) for name in _MARKET)
    if (b and highest) or (c and discount):
        raise InputError("give --b or --highest-price, and --c or --discount, not both of a pair")
    needed = {
        "--a": a,
        "--highest-price (or --b)": b or highest,
        "--discount (or --c)": c or discount,
    }
    if missing := [name for name, value in needed.items() if not value]:
        raise InputError(
            f"give the market as --offers FILE, or also {', '.join(missing)}. For example, "
            "--a 6/h --highest-price 150 --discount 20/h says that 6 new customers an hour would "
            "come if service were free and immediate, that the keenest would pay 150, and that "
            "each hour of waiting takes 20 off the price"
        )
    b = b or a / highest
    return LinearDemand(a, b, c or b * discount)


def _fitted_market(offers: str, form: str | None, per: str) -> Any:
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
        if arguments[name]:
            rows.append((f"Column for {name}", arguments[name]))
    rows += [("Rows kept", condition) for condition in arguments["where"] or ()]
    return rows + ([("Past offers", Path(offers).name)] if offers else [])
