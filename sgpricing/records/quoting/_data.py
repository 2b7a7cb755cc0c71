"""An offer as numbers, for JSON and for a row of a sheet."""

from dataclasses import asdict
from typing import Any

from ...model._demand import coefficients
from ...queueing._head_start import head_start
from ._backtest import Backtest
from ._chance import load
from ._kinds import ALONE, FORMULA, KINDS, Kind, Part
from ._offer import Offer
from ._verdict import terms_of

_RECOMMENDED = "price", "S_s", "lambda_s", "beta", "cutoff", "turned_away", "revenue"
_RECOMMENDED_COLUMNS = *_RECOMMENDED, "guard_S", "guard_period", "head_start"
_TRIED = "lambda_s", "beta", "price", "S_s", "cutoff"


def as_json(offer: Offer) -> dict[str, Any]:
    test = offer.backtest
    return {
        "verdict": str(offer.verdict),
        "recommended": _recommended(offer),
        **_inputs(offer),
        "backtest": _backtest(test, offer.chosen) if test.has_halves else None,
        "waits": {name: _zero_if_tiny(test, wait) for name, wait in offer.waits.items()},
        "findings": [vars(finding) for finding in offer.findings],
    }


def as_row(offer: Offer) -> dict[str, Any]:
    terms = _recommended(offer) or {}
    if guard := terms.get("guard"):
        terms |= {"guard_S": guard["S"], "guard_period": guard["period"]}
    columns = {f"recommended_{name}": terms.get(name) for name in _RECOMMENDED_COLUMNS}
    return {"verdict": str(offer.verdict), **columns, **_inputs(offer)}


def _recommended(offer: Offer) -> dict[str, Any] | None:
    if not (terms := offer.recommended):
        return None
    traffic = offer.backtest.parts[offer.backtest.present]
    return asdict(terms) | {"head_start": head_start(traffic, terms.lambda_s, terms.beta)}


def _inputs(offer: Offer) -> dict[str, Any]:
    traffic = offer.traffic
    return {
        "lambda_p": float(traffic.lambda_p),
        "mu": float(1 / traffic.services.mean()),
        "sigma": float(traffic.services.std()),
        **coefficients(offer.backtest.demand),
        "servers": traffic.servers,
        "S_p": offer.promise.S_p,
        "percentile": offer.promise.percentile,
        "per": offer.per,
        "doubt": traffic._doubt or None,
    }


def _backtest(test: Backtest, chosen: Kind | None) -> dict[str, Any]:
    busier = None
    if chosen:
        wait = test.trial(chosen, chosen.busier).primary_wait
        busier = {"load": load(test.parts[chosen.busier]), "primary_wait": wait}
    return {
        "split": test.split,
        "period": test.promise.period,
        **{kind.key: _trial(test, kind, Part.LATER) for kind in KINDS},
        "backward": {kind.key: _trial(test, kind, Part.EARLIER) for kind in KINDS},
        "whole": {kind.key: _trial(test, kind, Part.WHOLE) for kind in KINDS},
        "growing": test.is_growing,
        "busier": busier,
    }


def _trial(test: Backtest, kind: Kind, part: Part) -> dict[str, float] | None:
    found = {}
    if kind != ALONE:
        contract = test.contract(kind)
        if not contract or (kind.guarded and not test.guard(kind)):
            return None
        terms = contract if kind == FORMULA else terms_of(test, kind) or contract
        found = {name: getattr(terms, name) for name in _TRIED}
        found["S_s"] = _zero_if_tiny(test, found["S_s"])
    trial = test.trial(kind, part)
    return found | {
        "primary_wait": trial.primary_wait,
        "secondary_wait": trial.secondary_wait,
        "turned_away": trial.turned_away,
        "periods_over": trial.periods_over(test.promise.S_p),
        "kept": trial.kept,
        "revenue": trial.sales and trial.sales * found["price"],
    }


def _zero_if_tiny(test: Backtest, wait: float) -> float:
    """With many servers, the formula's wait can be hundreds of digits below anything real."""
    return 0.0 if wait < 1e-9 * test.traffic.services.mean() else wait
