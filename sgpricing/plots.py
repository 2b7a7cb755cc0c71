"""The book's figures, for any facility and demand.

Axes are labelled in the units of `use_units`, or else in hours, as in the paper's example. A fitted
facility keeps the unit of time of its fit. Each ``plot_`` function draws one case, of one server
and a `LinearDemand`. It draws on the axes that it is given, or else in a new figure, and returns
the figure.
"""

from collections.abc import Sequence
from math import inf
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from . import _curves
from ._axes import (
    axis_label,
    figure_of,
    given_axes,
    log_axis,
    one_panel,
    panels_in_pairs,
    use_style,
)
from ._checks import InputError, checked, expect, one_number
from ._curves import REGIME_COLOURS, promises_to_try, regime_spans, spans_between
from ._solve import solve, thresholds
from ._table import cell
from .model._demand import LinearDemand
from .model._facility import Facility, papers_case, parameters
from .model._regime import Regime
from .paper import steps
from .queueing._means import mean_waits

__all__ = [
    "log_axis",
    "plot_contracts",
    "plot_intervals",
    "plot_regime_map",
    "plot_revenue_by_rate",
    "plot_waits",
    "promises_to_try",
    "shade_regimes",
    "use_style",
]

_TERMS = ("revenue", "price", "S_s", "W_p", "lambda_s", "beta", "shadow_price")
_DIAL = [0, 0.25, 0.5, 0.75, 1]  # values of β/(1 + β)


def shade_regimes(
    ax: Axes,
    facility: Facility,
    demand: LinearDemand,
    S_p: float | None = None,
    *,
    keep_axis: bool = False,
) -> None:
    """Shade and name each regime, along a horizontal axis that shows the promise.

    Parameters
    ----------
    ax
        The axes to shade.
    facility, demand
        One case, as for `solve`.
    S_p
        A promise to mark with a dotted line.
    keep_axis
        Whether to keep your own label, scale and limits, which you must then set first.
        Otherwise the axis is labelled, made logarithmic, and set to show every regime.

    Examples
    --------
    >>> ax = Figure().add_subplot(xlim=(0, 5), xlabel="My own label")
    >>> shade_regimes(ax, Facility(8, 10, 0.1), LinearDemand(100, 0.2, 1), keep_axis=True)
    >>> [name.get_text() for name in ax.texts], ax.get_xlabel()
    (['', '$I^-$', '$I$', '$I^+$'], 'My own label')
    """
    papers_case(facility, demand, S_p, "shade_regimes")
    if keep_axis:
        limits = ax.get_xlim()
        low, high = (max(float(limit), 0.0) for limit in sorted(limits))
        spans = spans_between(facility, demand, low, high)
    else:
        spans = regime_spans(facility, demand, S_p)
        limits = spans[0][1], spans[-1][2]
        ax.set(xlim=limits, xlabel=axis_label("S_p", facility))
        log_axis(ax)
    above, scale = ax.get_xaxis_transform(), ax.xaxis.get_transform()
    for regime, left, right in spans:
        ax.axvspan(left, right, color=REGIME_COLOURS[regime], alpha=0.45, linewidth=0, zorder=0)
        (middle,) = scale.inverted().transform([scale.transform([left, right]).mean()])
        name = "" if regime.startswith("no-") else cell(regime, "")
        ax.text(middle, 1.02, name, transform=above, ha="center")
    if S_p is not None:
        ax.axvline(S_p, color="black", linewidth=1, linestyle=":")
    ax.set_xlim(limits)


def plot_contracts(
    facility: Facility,
    demand: LinearDemand,
    S_p: float | None = None,
    terms: Sequence[str] = ("revenue", "price", "S_s", "beta"),
    *,
    promises: tuple[float, float] | None = None,
    ax: Any = None,
) -> Figure:
    """Draw terms of the best contract against the promise, a panel for each.

    Parameters
    ----------
    facility, demand
        One case, as for `solve`.
    S_p
        A promise to mark with a dotted line.
    terms
        Some of ``"revenue"``, ``"price"``, ``"S_s"``, ``"W_p"``, ``"lambda_s"``, ``"beta"`` and
        ``"shadow_price"``.
    promises
        The lowest and the highest promise to show. The axis is logarithmic if they differ more
        than tenfold. Without them, it shows every regime.
    ax
        The axes to draw on: a list with one for each term, or just one for a single term.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the panels.

    Examples
    --------
    >>> case = Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1)
    >>> ax = Figure().add_subplot()
    >>> figure = plot_contracts(*case, terms=["price"], promises=(2, 15), ax=ax)
    """
    papers_case(facility, demand, S_p, "plot_contracts")
    if isinstance(terms, str) or not len(terms) or not set(terms) <= set(_TERMS):
        raise InputError(f"terms must be a list of some of {list(_TERMS)}, got {terms!r}", "terms")
    if promises is None:
        spans = regime_spans(facility, demand, S_p)
    else:
        spans = spans_between(facility, demand, *_checked_range(promises))
    curve = solve(facility, demand, _curves.promises(spans))
    axes = panels_in_pairs(len(terms)) if ax is None else given_axes(ax, len(terms))
    for panel, term in zip(axes, terms, strict=True):
        values = getattr(curve, term)
        panel.plot(curve.S_p, 1 - 1 / (1 + values) if term == "beta" else values, color="black")
        panel.set_ylabel(axis_label(term, facility))
        if term == "beta":
            panel.set_yticks(_DIAL, ["0", "1/3", "1", "3", "∞"])
        low, high = spans[0][1], spans[-1][2]
        panel.set(xlim=(low, high), xlabel=axis_label("S_p", facility))
        if high > 10 * low:
            log_axis(panel)
        shade_regimes(panel, facility, demand, S_p, keep_axis=True)
    return figure_of(axes[0])


def _checked_range(promises: Any) -> tuple[float, float]:
    ends = checked("promises", promises)
    if np.shape(ends) != (2,) or ends[0] >= ends[1]:
        raise InputError(
            f"promises must be the lowest and the highest, as in (0.5, 20), got {promises!r}",
            "promises",
        )
    return float(ends[0]), float(ends[1])


def plot_waits(
    facility: Facility, lambda_s: float, beta: float | None = None, *, ax: Axes | None = None
) -> Figure:
    """Draw both mean waits as β runs from 0 to ∞.

    Parameters
    ----------
    facility
        One facility, which may have several servers.
    lambda_s
        The secondary rate.
    beta
        A priority to mark with dots.
    ax
        The axes to draw on.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the axes.

    Examples
    --------
    >>> figure = plot_waits(Facility(8, 10, 0.1), lambda_s=1, ax=Figure().add_subplot())
    """
    expect("facility", facility, Facility)
    operation = {"lambda_s": lambda_s, "beta": 0 if beta is None else beta}
    for name, value in (parameters(facility) | operation).items():
        one_number(name, value, "plot_waits", zero=True, infinite=True)
    shares = np.linspace(0, 1, 201)
    W_p, W_s = mean_waits(facility, lambda_s, [*(shares[:-1] / (1 - shares[:-1])), inf])
    ax = one_panel(ax)
    ax.plot(shares, W_p, label="primary, $W_p$")
    ax.plot(shares, W_s, linestyle="--", label="secondary, $W_s$")
    if beta is not None:
        ax.plot([1 - 1 / (1 + beta)] * 2, mean_waits(facility, lambda_s, beta), "ko")
    ax.set_xticks(_DIAL, ["0\nprimary first", "1/3", "1\nFCFS", "3", "∞\nsecondary first"])
    ax.set(xlabel=r"relative priority $\beta$", ylabel=axis_label("wait", facility), ylim=(0, None))
    ax.legend()
    return figure_of(ax)


def plot_revenue_by_rate(
    facility: Facility, demand: LinearDemand, S_p: float, *, ax: Axes | None = None
) -> Figure:
    """Draw revenue against λs: the two curves whose minimum it is, the optimum, and its rivals.

    Rates that break the promise under every priority are grey. The legend goes above the figure
    if that has a constrained layout, and otherwise inside the axes.

    Parameters
    ----------
    facility, demand, S_p
        One case, as for `solve`.
    ax
        The axes to draw on.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the axes.

    Examples
    --------
    >>> case = Facility(8, 10, 0.1), LinearDemand(100, 0.2, 10), 0.6
    >>> figure = plot_revenue_by_rate(*case, ax=Figure().add_subplot())
    """
    papers_case(facility, demand, S_p, "plot_revenue_by_rate")
    best, ends = solve(facility, demand, S_p), thresholds(facility, demand)
    widest = facility.spare_rate
    if ends.lambda_s3 > 0:  # revenue peaks before full load, and soon falls to nothing
        widest = min(2.2 * ends.lambda_s3, widest)
    rates = np.sort(np.append(widest * (1 - np.geomspace(1, 1e-4, 2000)), best.lambda_s))
    W_p, W_s = mean_waits(facility, rates, inf)
    served_first = rates * demand.price(rates, W_s)
    promise_used = served_first - demand.c / demand.b * facility.lambda_p * (W_p - S_p)
    allowed = mean_waits(facility, rates, 0)[0] <= S_p * (1 + 1e-12)
    reached = np.where(allowed, np.minimum(served_first, promise_used), np.nan)

    ax = one_panel(ax)
    ax.plot(rates, reached, color=REGIME_COLOURS[Regime.I], linewidth=8, label="best feasible, $R$")
    ax.plot(rates, served_first, "C1--", label=r"$R_\infty$: newcomers first")
    ax.plot(rates, promise_used, "C0", label="upper bound $R_P$: promise binds")
    if not allowed.all():
        ax.axvspan(rates[~allowed][0], 1.05 * widest, color="#E4E4E4", zorder=0)
    optimum = best.revenue if best.feasible else np.nan  # no dot, but the same legend
    ax.plot(best.lambda_s, optimum, "ko", label="optimum")
    candidates = {1: ends.lambda_s1, 3: ends.lambda_s3}
    if ends.S_p_hat < S_p < inf:
        candidates |= {2: steps.rate_2(facility, S_p), 4: steps.rate_4(facility, S_p)}
    for number, rate in candidates.items():
        if 0 < rate < widest:
            _mark_rate(ax, number, rate)
    ax.set_title(" ", loc="right", pad=30)  # the same room for their names, however many show
    top = 2 * best.revenue or served_first.max() or 1.0
    ax.set(
        xlabel=axis_label("lambda_s", facility),
        ylabel=axis_label("revenue", facility),
        ylim=(-0.05 * top, top),
    )
    ax.set_xlim(-0.05 * widest, 1.05 * widest)
    figure = figure_of(ax)
    if not figure.get_constrained_layout():
        ax.legend()
    elif not figure.legends:
        figure.legend(loc="outside upper center", ncols=2)
    return figure


def _mark_rate(ax: Axes, number: int, rate: float) -> None:
    """Name it above the panel, clear of the curves. A maximiser goes on top, in colour."""
    colour = {1: "C0", 3: "C1"}.get(number, "black")
    rise = 19 if number in (1, 3) else 3
    side = "right" if number in (1, 4) else "left"
    ax.axvline(rate, color=colour, linewidth=0.8, linestyle=":")
    name = rf" $\lambda_s^{{({number})}}$ "
    above = offset_copy(ax.get_xaxis_transform(), figure_of(ax), y=rise, units="points")
    ax.text(rate, 1, name, color=colour, transform=above, ha=side, va="bottom", in_layout=False)


def plot_regime_map(facility: Facility, a: float, *, ax: Axes | None = None) -> Figure:
    """Draw the regime at each promise and each a/c.

    In a vector file, the coloured regions are a picture, while the axes and the text are vectors.

    Parameters
    ----------
    facility
        One facility, with one server.
    a
        The size of the market, as in `LinearDemand`.
    ax
        The axes to draw on.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the axes.

    Examples
    --------
    >>> figure = plot_regime_map(Facility(8, 10, 0.1), a=100, ax=Figure().add_subplot())
    """
    papers_case(facility, LinearDemand(a, 1, 1), None, "plot_regime_map")
    ends = thresholds(facility, LinearDemand(a, 1, 1))
    unit = facility.psi / facility.mu
    S_p = np.geomspace(0.6 * (ends.S_p_hat or unit), 150 * (ends.S_p_hat or unit), 700)
    ratio = np.geomspace(0.3 * (ends.ratio_D2 or unit), 1000 * (ends.ratio_D3 or unit), 700)
    regimes = solve(facility, LinearDemand(a, 1, a / ratio[:, None]), S_p).regime

    ax = one_panel(ax, figsize=(6.8, 4.4))
    codes = np.zeros(regimes.shape)
    for code, regime in enumerate(REGIME_COLOURS):
        rows, columns = np.nonzero(regimes == regime)
        codes[rows, columns] = code
        if rows.size:
            middle = S_p[int(columns.mean())], ratio[int(rows.mean())]
            turn = 90 if regime == Regime.NO_CAPACITY else 0
            ax.text(*middle, cell(regime, ""), ha="center", va="center", rotation=turn)
    colours = ListedColormap(list(REGIME_COLOURS.values()))
    highest = len(REGIME_COLOURS) - 0.5
    # As vectors, half a million cells would make a file that no viewer can open.
    ax.pcolormesh(
        S_p, ratio, codes, cmap=colours, vmin=-0.5, vmax=highest, zorder=0, rasterized=True
    )
    ax.set(xlabel=axis_label("S_p", facility), ylabel=axis_label("patience", facility))
    log_axis(ax, "x")
    log_axis(ax, "y")
    return figure_of(ax)


def plot_intervals(facility: Facility, demand: LinearDemand, *, ax: Any = None) -> Figure:
    """Draw the interval I as `a` varies and as `c` varies, about the demand's own values.

    Parameters
    ----------
    facility, demand
        One case, as for `solve`.
    ax
        A list of two axes to draw on.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the panels.

    Examples
    --------
    >>> case = Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1)
    >>> figure = plot_intervals(*case, ax=Figure().subplots(2))
    """
    papers_case(facility, demand, None, "plot_intervals")
    factors = np.geomspace(1e-3, 1e3, 400)
    if ax is None:
        axes = list(plt.figure(layout="constrained").subplots(1, 2, sharey=True))
    else:
        axes = given_axes(ax, 2)
    for panel, name in zip(axes, "ac", strict=True):
        values = getattr(demand, name) * factors
        ends = thresholds(facility, LinearDemand(**vars(demand) | {name: values}))
        panel.fill_between(values, ends.I_l, ends.I_u, color=REGIME_COLOURS[Regime.I], alpha=0.45)
        panel.plot(values, ends.I_u, "C1--", label="$I_u$")
        panel.plot(values, ends.I_l, "C0", label=r"$I_\ell$")
        panel.plot(values, ends.S_p_hat, color="grey", linewidth=1, label=r"$\hat S_p$")
        panel.axvline(getattr(demand, name), color="black", linewidth=1, linestyle=":")
        panel.set_xlabel(axis_label(name, facility))
        log_axis(panel, "x")
    for panel in axes[:1] if ax is None else axes:  # our own two share that axis
        panel.set_ylabel(axis_label("S_p", facility))
        log_axis(panel, "y")
    figure = figure_of(axes[0])
    if ax is None:
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    else:
        axes[0].legend()
    return figure
