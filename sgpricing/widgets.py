"""Sliders for a notebook. They need the ``plot`` extra.

Each explorer starts from the numbers that it is given, or else from the paper's example. Its
labels follow `use_units`.
"""

import math
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets
from matplotlib.figure import Figure

from . import plots
from ._checks import InputError, expect, one_number
from ._moving import MovingFigure, to_png
from ._solve import solve, thresholds
from ._units import current_units
from .model._demand import LinearDemand
from .model._facility import Facility, one_server, parameters
from .paper import DEMAND, FACILITY, algorithm
from .queueing._means import mean_waits

__all__ = [
    "MovingFigure",
    "algorithm_explorer",
    "contract_explorer",
    "sensitivity_explorer",
    "waits_explorer",
]

_FACILITY, _DEMAND = ("lambda_p", "mu", "sigma"), ("a", "b", "c")
# A logarithmic slider reaches this many powers of ten below its start, and above it.
_DECADES = {"beta": (3, 3), "a": (3, 2), "b": (1, 2), "c": (3, 5), "S_p": (2, 2)}
# The picture comes straight under the sliders, so that a laptop shows both.
_LAYOUT = {
    "display": "grid",
    "grid_template_areas": '"controls controls" "picture text"',
    "grid_template_columns": "minmax(0, 45em) minmax(28em, 1fr)",
    "align_items": "flex-start",
    "grid_gap": "0.5em 1em",
}


def waits_explorer(
    facility: Facility = FACILITY, lambda_s: float = 1, beta: float = 1
) -> ipywidgets.VBox:
    """Explore the two mean waits.

    Parameters
    ----------
    facility, lambda_s, beta
        Where the sliders start: one case, of one server, as for `mean_waits`.

    Returns
    -------
    ipywidgets.VBox
        The sliders, a line of text and a figure, for a cell to end with.

    Examples
    --------
    >>> sliders = waits_explorer(Facility(3, 5, 0.3), lambda_s=1.5)
    """

    def view(facility: Facility, lambda_s: float, beta: float) -> tuple[str, Figure]:
        W_p, W_s = mean_waits(facility, lambda_s, beta)
        text = f"Primary customers wait {W_p:.4g} {current_units().times} on average, "
        text += f"and secondary customers {W_s:.4g}."
        return text, plots.plot_waits(facility, lambda_s, beta)

    return _explorer(view, facility, lambda_s=lambda_s, beta=beta)


def algorithm_explorer(
    facility: Facility = FACILITY, demand: LinearDemand = DEMAND, S_p: float = 6
) -> ipywidgets.VBox:
    """Explore the steps that the algorithm takes, and the revenue that it maximises.

    Parameters
    ----------
    facility, demand, S_p
        Where the sliders start: one case, of one server and a `LinearDemand`.

    Returns
    -------
    ipywidgets.VBox
        The sliders, a line of text and a figure, for a cell to end with.

    Examples
    --------
    >>> sliders = algorithm_explorer(S_p=0.45)
    """
    expect("demand", demand, LinearDemand)

    def view(facility: Facility, demand: LinearDemand, S_p: float) -> tuple[str, Figure]:
        trace = algorithm(facility, demand, S_p)
        text = f"Steps {' → '.join(trace.steps)}: regime {trace.regime}, "
        text += f"revenue {trace.revenue:.6g} {current_units().income}"
        return text, plots.plot_revenue_by_rate(facility, demand, S_p)

    return _explorer(view, facility, **vars(demand), S_p=S_p)


def contract_explorer(
    facility: Facility = FACILITY, demand: LinearDemand = DEMAND, S_p: float = 6
) -> ipywidgets.VBox:
    """Explore the best contract, and how it changes with the promise.

    Parameters
    ----------
    facility, demand, S_p
        Where the sliders start: one case, of one server and a `LinearDemand`.

    Returns
    -------
    ipywidgets.VBox
        The sliders, a line of text and a figure, for a cell to end with.

    Examples
    --------
    >>> sliders = contract_explorer(S_p=0.45)
    """
    expect("demand", demand, LinearDemand)

    def view(facility: Facility, demand: LinearDemand, S_p: float) -> tuple[str, Figure]:
        contract = solve(facility, demand, S_p)
        return contract._repr_html_(), plots.plot_contracts(facility, demand, S_p)

    return _explorer(view, facility, **vars(demand), S_p=S_p)


def sensitivity_explorer(
    facility: Facility = FACILITY, demand: LinearDemand = DEMAND
) -> ipywidgets.VBox:
    """Explore the interval of dynamic priority, and how it changes with the demand.

    Parameters
    ----------
    facility, demand
        Where the sliders start: one case, of one server and a `LinearDemand`.

    Returns
    -------
    ipywidgets.VBox
        The sliders, a line of text and a figure, for a cell to end with.

    Examples
    --------
    >>> sliders = sensitivity_explorer(demand=LinearDemand(a=20, b=0.2, c=1))
    """
    expect("demand", demand, LinearDemand)

    def view(facility: Facility, demand: LinearDemand) -> tuple[str, Figure]:
        ends = thresholds(facility, demand)
        interval = f"from {ends.I_l:.4g} to {ends.I_u:.4g} {current_units().times}"
        found = interval if ends.case == "D3" else "never"
        text = f"Case {ends.case}. Dynamic priority is optimal: {found}."
        return text, plots.plot_intervals(facility, demand)

    return _explorer(view, facility, **vars(demand))


def _slider(name: str, start: float, mu: float) -> Any:
    """Its range is in proportion to the numbers given, so that it suits any unit of time."""
    if start == math.inf or (name in _DECADES and start == 0):
        raise InputError(f"a slider for {name} must start above 0 and below infinity", name)
    options = {"description": name, "continuous_update": False, "readout_format": ".3g"}
    if name in _DECADES:
        below, above = _DECADES[name]
        low, high = math.log10(start) - below, math.log10(start) + above
        return ipywidgets.FloatLogSlider(start, min=low, max=high, step=0.01, **options)
    low, high = {
        "lambda_p": (0, 2 * mu),
        "mu": (0.05 * mu, 2.5 * mu),
        "sigma": (0, max(5 / mu, 2 * start)),
        "lambda_s": (0, mu),
    }[name]
    step = 10 ** math.floor(math.log10(high) - 3)
    return ipywidgets.FloatSlider(start, min=low, max=high, step=step, **options)


def _explorer(
    view: Callable[..., tuple[str, Figure]], facility: Facility, **others: float
) -> ipywidgets.VBox:
    """Sliders, a line of text and a picture. There is no Output widget to swallow an error."""
    one_server(facility, "an explorer")
    starts = parameters(facility) | others
    for name, start in starts.items():
        one_number(name, start, "an explorer", zero=True, infinite=True)
    sliders = {name: _slider(name, start, facility.mu) for name, start in starts.items()}
    text = ipywidgets.HTML(layout={"grid_area": "text"})
    picture = ipywidgets.Image(layout={"grid_area": "picture", "max_width": "100%"})

    def update(_change: object = None) -> None:
        values = {name: slider.value for name, slider in sliders.items()}
        try:
            values["facility"] = Facility(*map(values.pop, _FACILITY))
            if "a" in values:
                values["demand"] = LinearDemand(*map(values.pop, _DEMAND))
            words, figure = view(**values)
        except InputError as error:
            text.value = f"<strong>{escape(str(error))}.</strong>"
            picture.layout.visibility = "hidden"
            return
        text.value = f'<div style="font-size: 90%; line-height: 1.7">{words}</div>'
        picture.value, picture.layout.visibility = to_png(figure), "visible"

    for slider in sliders.values():
        slider.observe(update, names="value")
    update()
    layout = {"flex_flow": "row wrap", "grid_area": "controls"}
    controls = ipywidgets.Box(list(sliders.values()), layout=layout)
    return ipywidgets.VBox([controls, text, picture], layout=_LAYOUT)
