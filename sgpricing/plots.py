"""The book's figures, for any facility and demand.

Axes are labelled in hours, as in the paper's example. Each ``plot_`` function returns its figure.
"""

from collections.abc import Sequence
from math import inf
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from matplotlib.transforms import offset_copy

from ._checks import InputError
from ._curves import REGIME_COLOURS, promises, regime_spans
from ._solve import solve, thresholds
from .model._demand import LinearDemand
from .model._facility import Facility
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

# Okabe and Ito's colours, which suit colour-blind readers.
_LINES = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#555555"]
_NAMES = {Regime.I_MINUS: "$I^-$", Regime.I: "$I$", Regime.I_PLUS: "$I^+$"}
_NAMES |= {Regime.J_MINUS: "$J^-$", Regime.J: "$J$"}
_PROMISE = "promise $S_p$ (hours)"
_LABELS = {
    "revenue": "revenue per hour",
    "price": "price per customer",
    "S_s": "quoted wait $S_s$ (hours)",
    "W_p": "primary wait $W_p$ (hours)",
    "lambda_s": r"rate $\lambda_s$ (per hour)",
    "beta": r"priority $\beta/(1+\beta)$",
    "shadow_price": "shadow price (per hour²)",
}
_STYLE: Any = {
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


def use_style() -> None:
    """Give Matplotlib the book's look. Primary customers are colour C0, secondary C1."""
    plt.rcParams.update(_STYLE)


def log_axis(ax: Axes, which: str = "x") -> None:
    """Make the axis ``"x"`` or ``"y"`` logarithmic, labelled in plain numbers."""
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = sorted(axis.get_view_interval())
    if high < 10 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    elif high < 300 * low:
        axis.set_major_locator(LogLocator(subs=(1, 3)))
    else:
        axis.set_major_locator(LogLocator(numticks=6))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def shade_regimes(
    ax: Axes, facility: Facility, demand: LinearDemand, S_p: float | None = None
) -> None:
    """Make the horizontal axis the promise, with each regime shaded and named, and mark `S_p`."""
    spans = regime_spans(facility, demand, S_p)
    above = ax.get_xaxis_transform()
    for regime, left, right in spans:
        ax.axvspan(left, right, color=REGIME_COLOURS[regime], alpha=0.45, linewidth=0, zorder=0)
        ax.text(np.sqrt(left * right), 1.02, _NAMES.get(regime, ""), transform=above, ha="center")
    if S_p is not None:
        ax.axvline(S_p, color="black", linewidth=1, linestyle=":")
    ax.set(xlim=(spans[0][1], spans[-1][2]), xlabel=_PROMISE)
    log_axis(ax)


def promises_to_try(facility: Facility, demand: LinearDemand) -> list[float]:
    """Round promises for a slider: about eight in every regime that sells, one in any other."""
    found: set[float] = set()
    for regime, left, right in regime_spans(facility, demand):
        count = 8 if regime in _NAMES else 1
        inside = np.geomspace(left, right, 2 * count + 1)[1::2]
        found.update(float(f"{S_p:.3g}") for S_p in inside)
    return sorted(found)


def plot_contracts(
    facility: Facility,
    demand: LinearDemand,
    S_p: float | None = None,
    terms: Sequence[str] = ("revenue", "price", "S_s", "beta"),
) -> Figure:
    """The named terms of the best contract against the promise, with `S_p` marked."""
    if not terms or not set(terms) <= set(_LABELS):
        raise InputError(f"terms must be a list of some of {list(_LABELS)}, got {terms!r}", "terms")
    curve = solve(facility, demand, promises(regime_spans(facility, demand, S_p)))
    rows, columns = (len(terms) + 1) // 2, min(len(terms), 2)
    figure = plt.figure(figsize=(6.8, 0.6 + 2.2 * rows))
    for position, term in enumerate(terms, start=1):
        ax = figure.add_subplot(rows, columns, position)
        values = getattr(curve, term)
        ax.plot(curve.S_p, 1 - 1 / (1 + values) if term == "beta" else values, color="black")
        ax.set_ylabel(_LABELS[term])
        if term == "beta":
            ax.set_yticks([0, 0.25, 0.5, 0.75, 1], ["0", "1/3", "1", "3", "∞"])
            ax.set_ylabel(r"priority $\beta$")
        shade_regimes(ax, facility, demand, S_p)
    return figure


def plot_waits(facility: Facility, lambda_s: float, beta: float | None = None) -> Figure:
    """Both mean waits as β runs from 0 to ∞, with `beta` marked."""
    shares = np.linspace(0, 1, 201)
    W_p, W_s = mean_waits(facility, lambda_s, [*(shares[:-1] / (1 - shares[:-1])), inf])
    figure, ax = plt.subplots()
    ax.plot(shares, W_p, label="primary, $W_p$")
    ax.plot(shares, W_s, linestyle="--", label="secondary, $W_s$")
    if beta is not None:
        ax.plot([1 - 1 / (1 + beta)] * 2, mean_waits(facility, lambda_s, beta), "ko")
    ticks = ["0\nprimary first", "1/3", "1\nFCFS", "3", "∞\nsecondary first"]
    ax.set_xticks([0, 0.25, 0.5, 0.75, 1], ticks)
    ax.set(xlabel=r"relative priority $\beta$", ylabel="mean wait (hours)", ylim=(0, None))
    ax.legend()
    return figure


def plot_revenue_by_rate(
    facility: Facility, demand: LinearDemand, S_p: float, *, ax: Axes | None = None
) -> Figure:
    """Revenue against λs: the two curves whose minimum it is, the optimum, and its rivals.

    Rates that break the promise under every priority are grey. Given `ax`, it draws there.
    """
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

    if ax is None:
        _, ax = plt.subplots()
    ax.plot(rates, reached, color=REGIME_COLOURS[Regime.I], linewidth=8, label="within reach")
    ax.plot(rates, served_first, "C1--", label=r"$R_\infty$: newcomers first")
    ax.plot(rates, promise_used, "C0", label="the ceiling $R_P$: promise met exactly")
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
    ax.set(xlabel=_LABELS["lambda_s"], ylabel=_LABELS["revenue"], ylim=(-0.05 * top, top))
    ax.set_xlim(-0.05 * widest, 1.05 * widest)
    figure = plt.figure(ax.figure)
    if not figure.legends:
        figure.legend(loc="outside upper center", ncols=2)
    return figure


def _mark_rate(ax: Axes, number: int, rate: float) -> None:
    """It is named above the panel, clear of the curves. A peak is on top, in its curve's colour."""
    colour = {1: "C0", 3: "C1"}.get(number, "black")
    rise = 19 if number in (1, 3) else 3
    side = "right" if number in (1, 4) else "left"
    ax.axvline(rate, color=colour, linewidth=0.8, linestyle=":")
    name = rf" $\lambda_s^{{({number})}}$ "
    above = offset_copy(ax.get_xaxis_transform(), plt.figure(ax.figure), y=rise, units="points")
    ax.text(rate, 1, name, color=colour, transform=above, ha=side, va="bottom", in_layout=False)


def plot_regime_map(facility: Facility, a: float) -> Figure:
    """The regime at each promise and each a/c, for a market of size `a`."""
    ends = thresholds(facility, LinearDemand(a, 1, 1))
    unit = facility.psi / facility.mu
    S_p = np.geomspace(0.6 * (ends.S_p_hat or unit), 150 * (ends.S_p_hat or unit), 700)
    ratio = np.geomspace(0.3 * (ends.ratio_D2 or unit), 1000 * (ends.ratio_D3 or unit), 700)
    regimes = solve(facility, LinearDemand(a, 1, a / ratio[:, None]), S_p).regime

    figure, ax = plt.subplots(figsize=(6.8, 4.4))
    codes = np.zeros(regimes.shape)
    for code, regime in enumerate(REGIME_COLOURS):
        rows, columns = np.nonzero(regimes == regime)
        codes[rows, columns] = code
        if rows.size:
            middle = S_p[int(columns.mean())], ratio[int(rows.mean())]
            name, turn = (
                _NAMES.get(regime, regime.replace("-", " ")),
                90 * (regime == Regime.NO_CAPACITY),
            )
            ax.text(*middle, name, ha="center", va="center", rotation=turn)
    colours = ListedColormap(list(REGIME_COLOURS.values()))
    ax.pcolormesh(
        S_p, ratio, codes, cmap=colours, vmin=-0.5, vmax=len(REGIME_COLOURS) - 0.5, zorder=0
    )
    ax.set(xlabel=_PROMISE, ylabel="patience of the market, $a/c$ (hours)")
    log_axis(ax, "x")
    log_axis(ax, "y")
    return figure


def plot_intervals(facility: Facility, demand: LinearDemand) -> Figure:
    """The interval I as `a` varies and as `c` varies, about the demand's own values."""
    factors = np.geomspace(1e-3, 1e3, 400)
    figure, axes = plt.subplots(1, 2, sharey=True)
    labels = {"a": "market size $a$ (per hour)", "c": "sensitivity to delay $c$ (per hour²)"}
    for ax, (name, label) in zip(axes, labels.items(), strict=True):
        values = getattr(demand, name) * factors
        ends = thresholds(facility, LinearDemand(**vars(demand) | {name: values}))
        ax.fill_between(values, ends.I_l, ends.I_u, color=REGIME_COLOURS[Regime.I], alpha=0.45)
        ax.plot(values, ends.I_u, "C1--", label="$I_u$")
        ax.plot(values, ends.I_l, "C0", label=r"$I_\ell$")
        ax.plot(values, ends.S_p_hat, color="grey", linewidth=1, label=r"$\hat S_p$")
        ax.axvline(getattr(demand, name), color="black", linewidth=1, linestyle=":")
        ax.set_xlabel(label)
        log_axis(ax, "x")
    axes[0].set_ylabel(_PROMISE)
    log_axis(axes[0], "y")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure
