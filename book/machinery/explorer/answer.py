"""From the text in the explorer's fields to everything it shows. This runs in the browser."""

import json
import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sgpricing import Contract, Facility, LinearDemand, solve
from sgpricing._checks import InputError, checked, from_text
from sgpricing._curves import promises, regime_spans
from sgpricing.model._contract import RESULTS
from sgpricing.model._facility import parameters
from sgpricing.model._summary import number as amount

from .chart import chart, colour_key
from .words import REGIMES, UNITS, advice, brief, cautions, discount, duration, rate, result

CHARTS = {
    "revenue": "Revenue per {unit}",
    "price": "Price per customer",
    "S_s": "Quoted wait ({unit}s)",
    "beta": "Priority β",
}
_TIMES, _RATES = ("sigma", "S_p"), ("lambda_p", "mu", "a", "discount")
_ABBREVIATIONS = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "hr": "hour"}
_ABBREVIATIONS |= {"d": "day"}
_ON_THE_FORM = {"lambda_p": "λp", "mu": "μ", "sigma": "σ", "S_p": "Sp", "primary": "existing"}
_ON_THE_FORM |= {"highest_price": "The highest price", "discount": "The discount"}


def _digits(value: float) -> str:
    """For the tip on a result. It has more digits than any result, even a large sum of money."""
    if math.isnan(value):
        return ""
    return f"{value:.4f}" if 1e4 <= value < 1e12 else f"{value:#.8g}"


def answer(fields: dict[str, str]) -> dict[str, Any]:
    """The results, or the messages for the fields at fault ("" if it is no one field).

    If `fields` has the two guesses, they set b and c. `fill` has the text for whichever pair
    follows from the other.
    """
    errors: dict[str, str] = {}
    unit = fields.get("unit", "time unit")
    if unit not in UNITS:
        return {"errors": {"unit": "Choose the unit of time that your numbers are in."}}

    def attempt(build: Callable[..., Any], *names: str) -> Any:
        try:
            return build(*(_number(name, fields[name], unit) for name in names))
        except InputError as error:
            errors[error.parameter] = _message(error)
        except ArithmeticError:
            errors[""] = "These numbers are too large or too small to draw. Try other units."
        return None

    guessed = "highest_price" in fields
    facility = attempt(Facility, "lambda_p", "mu", "sigma")
    if guessed:
        demand = attempt(_guessed_demand, "a", "highest_price", "discount")
    else:
        demand = attempt(LinearDemand, "a", "b", "c")
    S_p = attempt(lambda value: checked("S_p", value, zero=True, infinite=True), "S_p")
    shown = {} if errors else attempt(lambda: _shown(solve(facility, demand, S_p), unit))
    understood = {"numbers": _understood(fields, unit), "fill": _other_pair(demand, guessed)}
    return {"errors": errors, **understood, **(shown or {})}


def _understood(fields: dict[str, str], unit: str) -> dict[str, float]:
    """The numbers that can be read, so that their sliders follow even when there is no answer."""
    numbers = {}
    for name in fields.keys() - {"unit"}:
        with suppress(InputError):
            numbers[name] = checked(name, _number(name, fields[name], unit), zero=name != "mu")
    return numbers


def answer_json(fields: str) -> str:
    return json.dumps(answer(json.loads(fields)))


def _message(error: InputError) -> str:
    """The package's message, in the words of the form."""
    if found := re.match(r"lambda_p = (\S+) must be below mu = (\S+?)[,.]? ", str(error)):
        return (
            f"They arrive at a rate of {found[1]}, but the server can handle only {found[2]}. "
            "Check the unit of each, and give a service time with its own, as in 4 min."
        )
    words, typed = str(error).partition(", got ")[::2]
    words = re.sub(r"\w+", lambda word: _ON_THE_FORM.get(word[0], word[0]), words)
    if error.parameter in _TIMES:
        words = words.replace("such as 2.5", "such as 2.5, or a time such as 30 min")
    if error.parameter == "mu":
        words = words.replace("such as 2.5", "such as 2.5, or a time such as 4 min")
    if error.parameter == "discount" and typed == "0":
        return f"{words}. If waiting hardly matters, give a small number such as 0.01."
    return f"{words}, got {typed}." if typed else f"{words}."


def _number(name: str, text: str, unit: str) -> float | str:
    """A time or a rate may carry its own unit, as in "30 min" or "4 per hour".

    The service rate may be given as the time that one service takes.
    """
    if name in ("highest_price", "discount"):
        text = text.strip().lstrip("$€£₹")
    words = re.sub(r"customers? | each$", "", text.strip().lower())
    parts = re.fullmatch(r"([\d.,]+)\s*(/|per |an? )?\s*([a-z]+)\.?", words)
    word = parts and (parts[3].removesuffix("s") or "s")
    seconds = word and UNITS.get(_ABBREVIATIONS.get(word, word))
    if not (parts and seconds and name in (*_TIMES, *_RATES)):
        return from_text(name, text)
    if parts[2] and name in _TIMES:
        raise InputError("This is a length of time, such as 15 min, and not a rate", name)
    if not parts[2] and name in _RATES and name != "mu":
        raise InputError("This is a rate, such as 12 per hour, and not a length of time", name)
    if not UNITS[unit]:
        raise InputError("Choose a unit of time above, so that this can be converted", name)
    value = checked(name, from_text(name, parts[1]), zero=name != "mu")
    if parts[2]:
        return value * UNITS[unit] / seconds
    return UNITS[unit] / (value * seconds) if name == "mu" else value * seconds / UNITS[unit]


def _guessed_demand(a: float, highest_price: float, discount: float) -> LinearDemand:
    b = checked("a", a) / checked("highest_price", highest_price)
    c = b * checked("discount", discount)
    # Rounded as they will be shown, so that a shared link gives the same answer.
    return LinearDemand(a, float(f"{b:.6g}"), float(f"{c:.6g}"))


def _other_pair(demand: LinearDemand | None, guessed: bool) -> dict[str, str]:
    if demand is None:
        return {}
    guesses = {"highest_price": demand.a / demand.b, "discount": demand.c / demand.b}
    pair = {"b": demand.b, "c": demand.c} if guessed else guesses
    return {name: f"{value:.6g}" for name, value in pair.items()}


def _shown(contract: Contract, unit: str) -> dict[str, Any]:
    facility, demand = contract.facility, contract.demand
    spans = regime_spans(facility, demand, contract.S_p)
    curve = [solve(facility, demand, S_p) for S_p in promises(spans, each=40)]
    inputs = parameters(facility) | vars(demand)
    limited, doubts = contract.S_p < math.inf, cautions(contract, unit)
    results = {name: getattr(contract, name) for name in RESULTS if name != "regime"}
    results["load"] = 100 * contract.load
    return {
        "numbers": inputs | ({"S_p": contract.S_p} if limited else {}),
        "readings": {
            "lambda_p": f"Read as {rate(facility.lambda_p, contract, unit)}.",
            "mu": f"Read as {rate(facility.mu, contract, unit)}, "
            f"or {duration(1 / facility.mu, unit)} for each.",
            "sigma": f"Read as {duration(facility.sigma, unit)}, "
            f"or {amount(100 * facility.sigma * facility.mu)}% of an average service.",
            "discount": f"Read as {discount(contract, unit)}.",
            "S_p": f"Read as {duration(contract.S_p, unit) if limited else 'no promise'}.",
        },
        "advice": "".join(
            f"<li><b>{lead}</b> {rest}</li>" for lead, rest in advice(contract, unit)
        ),
        "brief": brief(contract, unit, doubts),
        "cautions": "".join(f"<p><b>{lead}</b> {rest}</p>" for lead, rest in doubts),
        "outputs": {name: result(name, value, unit) for name, value in results.items()}
        | {"regime": str(contract.regime)},
        "digits": {name: _digits(value) for name, value in results.items()},
        "meaning": REGIMES[contract.regime],
        "key": colour_key(spans),
        "charts": "".join(
            chart(term, title.format(unit=unit), unit, spans, curve, contract)
            for term, title in CHARTS.items()
        ),
        "csv": _csv(inputs, curve),
        "code": _code(inputs, contract.S_p),
    }


def _csv(inputs: dict[str, float], curve: list[Contract]) -> str:
    columns, given = ["S_p", *RESULTS], ",".join(map(str, inputs.values()))
    rows = [",".join([given, *(str(getattr(c, name)) for name in columns)]) for c in curve]
    return "\n".join([",".join([*inputs, *columns]), *rows, ""]).replace(",nan", ",")


def _code(inputs: dict[str, float], S_p: float) -> str:
    def typed(value: float) -> str:
        return repr(value).removesuffix(".0") if value < math.inf else 'float("inf")'

    arguments = [f"{name}={typed(value)}" for name, value in inputs.items()]
    return (
        "from sgpricing import Facility, LinearDemand, solve\n\n"
        f"facility = Facility({', '.join(arguments[:3])})\n"
        f"demand = LinearDemand({', '.join(arguments[3:])})\n"
        f"contract = solve(facility, demand, S_p={typed(S_p)})\n"
        "print(contract)"
    )
