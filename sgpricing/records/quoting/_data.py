"""An offer as numbers, for JSON and for a row of a sheet."""

from dataclasses import asdict
from typing import Any

from ...model._demand import coefficients
from ._advice import size_of_head_start
from ._chance import load
from ._kinds import ALONE, FORMULA, KINDS, Part
from ._verdict import terms_of

_RECOMMENDED = "price", "S_s", "lambda_s", "beta", "cutoff", "turned_away", "revenue"
_TRIED = "lambda_s", "beta", "price", "S_s", "cutoff"
_SEEN = "primary_wait", "secondary_wait", "turned_away", "periods_over", "kept"


def _inputs(offer: Any) -> dict[str, Any]:
    traffic, promise = offer.traffic, offer.promise
    services = traffic.services
    rates = {"lambda_p": traffic.lambda_p, "mu": 1 / services.mean(), "sigma": services.std()}
    return (
        {name: float(value) for name, value in rates.items()}
        | coefficients(offer.backtest.demand)
        | {"servers": traffic.servers, "S_p": promise.S_p, "percentile": promise.percentile}
        | {"per": offer.per, "doubt": traffic._doubt or None}
    )


def _recommended(offer: Any) -> dict[str, Any] | None:

    terms = offer.recommended
    return terms and asdict(terms) | {"head_start": size_of_head_start(offer, terms)}


def _advice_columns(recommended: dict[str, Any]) -> dict[str, Any]:
    advice = {name: recommended.get(name) for name in _RECOMMENDED}
    for name in ("S", "period"):
        advice[f"guard_{name}"] = (recommended.get("guard") or {}).get(name)
    advice["head_start"] = recommended.get("head_start")
    return {f"recommended_{name}": value for name, value in advice.items()}


def _evidence(offer: Any) -> dict[str, Any]:

    test, tiny = offer.backtest, 1e-9 * offer.traffic.services.mean()

    def figures(kind: Any, part: Part) -> dict[str, float] | None:
        trial = test.trial(kind, part)
        if not trial or (kind.guarded and not trial.guard):
            return None
        found = {}
        if kind != ALONE:
            terms = trial.contract if kind == FORMULA else terms_of(test, kind) or trial.contract
            found = {name: getattr(terms, name) for name in _TRIED}
            # With many servers, the formula's wait can be hundreds of digits below anything real.
            if found["S_s"] < tiny:
                found["S_s"] = 0.0
        revenue = trial.sales and trial.sales * found["price"]
        return found | {name: getattr(trial, name) for name in _SEEN} | {"revenue": revenue}

    def trials(part: Part) -> dict[str, Any]:
        return {kind.key: figures(kind, part) for kind in KINDS}

    backtest = None
    if test.has_halves:
        backtest = {"split": test.split, "period": test.promise.period, **trials(Part.LATER)}
        backtest |= {"backward": trials(Part.EARLIER), "whole": trials(Part.WHOLE)}
        backtest["growing"] = test.is_growing
        if kind := offer.chosen:
            trial, traffic = test.trial(kind, kind.busier), test.parts[kind.busier]
            backtest["busier"] = {"load": load(traffic), "primary_wait": trial.primary_wait}
        else:
            backtest["busier"] = None
    return {
        "backtest": backtest,
        "waits": {name: 0.0 if wait < tiny else wait for name, wait in offer.waits.items()},
        "findings": [vars(finding) for finding in offer.findings],
    }
