"""Sliders for JupyterLab, starting from the paper's example. Needs the ``plot`` extra."""

import io
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from . import plots
from ._checks import InputError
from ._solve import solve, thresholds
from .model._demand import LinearDemand
from .model._facility import Facility
from .paper import algorithm
from .queueing._means import mean_waits

__all__ = ["algorithm_explorer", "contract_explorer", "sensitivity_explorer", "waits_explorer"]

# Name: (start, lowest, highest). A range that spans decades gets a logarithmic slider.
_LINEAR = {
    "lambda_p": (8, 0, 20),
    "mu": (10, 0.5, 25),
    "sigma": (0.1, 0, 0.5),
    "lambda_s": (1, 0, 10),
}
_DECADES = {
    "beta": (1, -3, 3),
    "a": (100, -1, 4),
    "b": (0.2, -2, 1),
    "c": (0.1, -2, 4),
    "S_p": (6, -2, 2),
}
_FACILITY, _DEMAND = ("lambda_p", "mu", "sigma"), ("a", "b", "c")


def waits_explorer() -> ipywidgets.VBox:
    """The two mean waits, for a facility, a secondary rate and a priority."""

    def view(facility: Facility, lambda_s: float, beta: float) -> tuple[str, Figure]:
        W_p, W_s = mean_waits(facility, lambda_s, beta)
        text = f"Primary customers wait {W_p:.4g} on average, and secondary customers {W_s:.4g}."
        return text, plots.plot_waits(facility, lambda_s, beta)

    return _explorer(view, (*_FACILITY, "lambda_s", "beta"))


def algorithm_explorer() -> ipywidgets.VBox:
    """The steps that the algorithm takes, and the revenue that it maximises."""

    def view(facility: Facility, demand: LinearDemand, S_p: float) -> tuple[str, Figure]:
        trace = algorithm(facility, demand, S_p)
        text = (
            f"Steps {' → '.join(trace.steps)}: regime {trace.regime}, revenue {trace.revenue:.6g}"
        )
        return text, plots.plot_revenue_by_rate(facility, demand, S_p)

    return _explorer(view, (*_FACILITY, *_DEMAND, "S_p"))


def contract_explorer() -> ipywidgets.VBox:
    """The best contract, and how it changes with the promise."""

    def view(facility: Facility, demand: LinearDemand, S_p: float) -> tuple[str, Figure]:
        contract = solve(facility, demand, S_p)
        return contract._repr_html_(), plots.plot_contracts(facility, demand, S_p)

    return _explorer(view, (*_FACILITY, *_DEMAND, "S_p"))


def sensitivity_explorer() -> ipywidgets.VBox:
    """The interval of dynamic priority, and how it changes with the demand."""

    def view(facility: Facility, demand: LinearDemand) -> tuple[str, Figure]:
        ends = thresholds(facility, demand)
        found = f"from {ends.I_l:.4g} to {ends.I_u:.4g}" if ends.case == "D3" else "never"
        text = f"Case {ends.case}. Dynamic priority is optimal: {found}."
        return text, plots.plot_intervals(facility, demand)

    return _explorer(view, (*_FACILITY, *_DEMAND))


def _slider(name: str) -> Any:
    options = {"description": name, "continuous_update": False, "readout_format": ".3g"}
    if name in _LINEAR:
        value, low, high = _LINEAR[name]
        return ipywidgets.FloatSlider(value, min=low, max=high, step=0.01, **options)
    value, low, high = _DECADES[name]
    return ipywidgets.FloatLogSlider(value, min=low, max=high, step=0.01, **options)


def _explorer(view: Callable[..., tuple[str, Figure]], names: tuple[str, ...]) -> ipywidgets.VBox:
    """Sliders, a line of text and a picture. There is no Output widget to swallow an error."""
    sliders = {name: _slider(name) for name in names}
    text, picture = ipywidgets.HTML(), ipywidgets.Image(layout={"max_width": "45em"})

    def update(_change: object = None) -> None:
        values = {name: slider.value for name, slider in sliders.items()}
        try:
            values["facility"] = Facility(*map(values.pop, _FACILITY))
            if "a" in values:
                values["demand"] = LinearDemand(*map(values.pop, _DEMAND))
            text.value, figure = view(**values)
        except InputError as error:
            text.value = f"<strong>{escape(str(error))}.</strong>"
            picture.layout.visibility = "hidden"
            return
        image = io.BytesIO()
        figure.savefig(image, format="png")
        plt.close(figure)
        picture.value, picture.layout.visibility = image.getvalue(), "visible"

    for slider in sliders.values():
        slider.observe(update, names="value")
    update()
    controls = ipywidgets.Box(list(sliders.values()), layout={"flex_flow": "row wrap"})
    return ipywidgets.VBox([controls, text, picture])
