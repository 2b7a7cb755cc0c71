"""From the text in the explorer's fields to everything it shows. This runs in the browser."""

import json
import math
from typing import Any

from sgpricing import Contract, Facility, LinearDemand, solve
from sgpricing._checks import InputError, checked
from sgpricing._curves import promises, regime_spans
from sgpricing._digits import number as amount
from sgpricing._time import typed
from sgpricing.model._contract import RESULTS
from sgpricing.model._facility import parameters

from .chart import chart, colour_key
from .words import REGIMES, UNITS, advice, brief, cautions, discount, duration, rate, result

CHARTS = {
    "revenue": "Revenue per {unit}",
    "price": "Price per customer",
    "S_s": "Quoted wait ({unit}s)",
    "beta": "Priority β",
}
_GUESSES = ("highest_price", "discount")
_MAY_BE_ZERO = ("lambda_p", "sigma", "S_p")
_ON_THE_FORM = {"lambda_p": "λp", "mu": "μ", "sigma": "σ", "S_p": "Sp"}
_ON_THE_FORM |= {"highest_price": "The highest price", "discount": "The discount"}
_OVERLOAD = (
    "Existing customers arrive at a rate of {lambda_p:g}, but the server can handle only {mu:g}. "
    "Check the unit of each, and give a service time with its own, as in 4 min."
)
_NO_BEST = "With no promise, this market has no optimum: it fills the server. Give a finite Sp."


def _digits(value: float) -> str:
    """For the tip on a result. It has more digits than any result, even a large sum of money."""
    if math.isnan(value):
        return ""
    return f"{value:.4f}" if 1e4 <= value < 1e12 else f"{value:#.8g}"


def answer(fields: dict[str, str], edited: str = "") -> dict[str, Any]:
    """The results, or the messages for the fields at fault ("" if it is no one field).

    If `fields` has the two guesses, they set b and c. `fill` has the text for whichever pair
    follows from the other. `edited` is the field that the reader changed last.
    """
    unit = fields.get("unit", "time unit")
    if unit not in UNITS:
        return {"errors": {"unit": "Choose the unit of time that your numbers are in."}}
    numbers, errors = _read(fields, unit)
    fill = _other_pair(numbers)
    # b and c are taken as they will be shown, so that a shared link gives the same answer.
    numbers |= {name: float(text) for name, text in fill.items()}
    finite = {name: value for name, value in numbers.items() if value < math.inf}  # for JSON
    reply = {"errors": errors, "numbers": finite, "fill": fill}
    if numbers.get("lambda_p", 0) >= numbers.get("mu", math.inf):
        errors["mu" if edited == "mu" else "lambda_p"] = _OVERLOAD.format(**numbers)
        reply["brief"] = "Existing customers alone overload the server."
    if errors:
        return reply
    try:
        facility = Facility(numbers["lambda_p"], numbers["mu"], numbers["sigma"])
        demand = LinearDemand(numbers["a"], numbers["b"], numbers["c"])
        reply |= _shown(solve(facility, demand, numbers["S_p"]), unit)
    except InputError as error:
        errors[error.parameter] = _NO_BEST if error.parameter == "S_p" else _message(error)
    except ArithmeticError:
        errors[""] = "These numbers are too large or too small to draw. Try other units."
    return reply


def answer_json(request: str) -> str:
    return json.dumps(answer(**json.loads(request)))


def _read(fields: dict[str, str], unit: str) -> tuple[dict[str, float], dict[str, str]]:
    """For each field in use, either its number or a message."""
    market = _GUESSES if "highest_price" in fields else ("b", "c")
    numbers, errors = {}, {}
    for name in ("lambda_p", "mu", "sigma", "a", *market, "S_p"):
        try:
            text = fields[name].strip().lstrip("$€£₹") if name in _GUESSES else fields[name]
            value = typed(name, text, unit if UNITS[unit] else None)
            numbers[name] = checked(name, value, zero=name in _MAY_BE_ZERO, infinite=name == "S_p")
        except InputError as error:
            errors[name] = _message(error)
    return numbers, errors


def _message(error: InputError) -> str:
    """The fault in one field, under the name that the form gives it."""
    field = _ON_THE_FORM.get(error.parameter, error.parameter)
    if not error.wanted:
        return f"{str(error).replace(error.parameter, field)}."
    if error.parameter == "discount" and error.got == "0":
        return f"{field} must be {error.wanted}. If waiting hardly matters, give 0.01."
    return f"{field} must be {error.wanted}, got {error.got}."


def _other_pair(numbers: dict[str, float]) -> dict[str, str]:
    match numbers:
        case {"a": a, "highest_price": highest_price, "discount": delay_cost}:
            pair = {"b": a / highest_price, "c": a / highest_price * delay_cost}
        case {"a": a, "b": b, "c": c}:
            pair = {"highest_price": a / b, "discount": c / b}
        case _:
            pair = {}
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
