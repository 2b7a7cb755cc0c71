"""The look of the book's figures: their colours, labels, panels and scales."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ._checks import InputError
from ._units import current_units
from .model._facility import Facility

# Okabe and Ito's colours, which suit colour-blind readers.
_LINES = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#555555"]
STYLE: Any = {
    "figure.figsize": (6.8, 3.4),
    "figure.dpi": 130,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.hspace": 0.06,
    "figure.constrained_layout.wspace": 0.06,
    "axes.prop_cycle": cycler(color=_LINES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "legend.frameon": False,
    "lines.linewidth": 2,
}


def axis_label(name: str, facility: Facility) -> str:
    units = current_units(facility)
    times, per_time, currency = units.times, units.per_time, units.currency
    return {
        "revenue": f"revenue ({units.income})" if currency else f"revenue {per_time}",
        "price": f"price ({currency})" if currency else "price per customer",
        "S_s": f"quoted wait $S_s$ ({times})",
        "W_p": f"primary wait $W_p$ ({times})",
        "lambda_s": rf"rate $\lambda_s$ ({per_time})",
        "beta": r"priority $\beta$",
        "shadow_price": f"shadow price ({units.income}²)",
        "S_p": f"promise $S_p$ ({times})",
        "wait": f"mean wait ({times})",
        "patience": f"patience of the market, $a/c$ ({times})",
        "a": f"market potential $a$ ({per_time})",
        "c": f"delay sensitivity $c$ ({per_time}²)",
    }[name]


def given_axes(ax: Any, count: int) -> list[Axes]:
    axes = list(np.ravel(ax))
    if len(axes) != count or not all(isinstance(each, Axes) for each in axes):
        wanted = "one Matplotlib Axes" if count == 1 else f"a list of {count} Matplotlib Axes"
        raise InputError(f"ax must be {wanted}, one for each panel, got {ax!r}", "ax")
    return axes


def one_panel(ax: Axes | None, **options: Any) -> Axes:
    if ax is None:
        return plt.figure(layout="constrained", **options).add_subplot()
    return given_axes(ax, 1)[0]


def figure_of(ax: Axes) -> Figure:
    """The whole figure, also of axes in a subfigure."""
    return ax.figure.figure


def panels_in_pairs(count: int) -> list[Axes]:
    """A last panel that has no partner takes the whole width."""
    rows = (count + 1) // 2
    figure = plt.figure(figsize=(6.8, 0.6 + 2.2 * rows), layout="constrained")
    grid = figure.add_gridspec(rows, 2)
    places = [grid[k] for k in range(count)]
    if count % 2:
        places[-1] = grid[-1, :]
    return [figure.add_subplot(place) for place in places]


def use_style() -> None:
    """Give Matplotlib the book's look. Primary customers are colour C0, secondary C1.

    The other functions do not need it.

    Examples
    --------
    >>> with plt.rc_context():  # so that it lasts only for this block
    ...     use_style()
    """
    plt.rcParams.update(STYLE)


def log_axis(ax: Axes, which: str = "x") -> None:
    """Make an axis logarithmic, labelled in plain numbers.

    Parameters
    ----------
    ax
        The axes, with their limits already set.
    which
        ``"x"`` or ``"y"``.

    Examples
    --------
    >>> log_axis(Figure().add_subplot(xlim=(0.1, 30)))
    """
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = sorted(axis.get_view_interval())
    if high < 10 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    elif high < 300 * low:
        axis.set_major_locator(LogLocator(subs=(1, 3)))
    else:
        long_labels = which == "x" and (low < 1e-3 or high > 1e5)
        axis.set_major_locator(LogLocator(numticks=4 if long_labels else 6))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
