"""The report's charts, as SVG. They hold numbers and our own words, never a user's text."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ..._axes import STYLE, log_axis
from ..._time import DAY, HOUR
from ._comparison import kinds_shown, wait_unit
from ._kinds import ALONE, FORMULA, Kind, Part
from ._offer import Offer, per_unit

# In inches. Any wider, and the labels are too small on a phone.
_WIDTH = 5.2
# From Matplotlib's defaults, since the user's own style may be for a dark page.
_SVG: Any = ["default", STYLE, {"svg.fonttype": "none", "svg.hashsalt": "sg", "font.size": 11}]


def traffic_chart(offer: Offer) -> str:
    traffic = offer.traffic
    counts, edges = np.histogram(traffic.arrivals, _edges(traffic.arrivals, offer.seconds))
    with style.context(_SVG):
        ax = Figure(figsize=(_WIDTH, 2.7)).subplots()
        rates = counts / np.diff(edges)
        times = _on_axis(ax, offer, edges)
        ax.fill_between(times, np.r_[rates, 0], step="post", linewidth=0, label="arrivals")
        capacity = traffic.servers / traffic.services.mean()
        ax.axhline(capacity, color="black", linestyle=":", linewidth=1.5, label="capacity")
        ax.set(ylabel=f"customers {per_unit(offer)}", ylim=(0, 1.05 * ax.get_ylim()[1]))
        return _svg(ax)


def waits_chart(offer: Offer) -> str:
    S_p, period = offer.promise.S_p, offer.promise.period
    unit, scale = wait_unit(offer)
    looks = {ALONE: "C5:"}
    if FORMULA in kinds_shown(offer):
        looks[FORMULA] = "C1^--"
    if offer.chosen:
        looks[offer.chosen] = "C0o-"
    longest = 0.0
    with style.context(_SVG):
        ax = Figure(figsize=(_WIDTH, 3.4)).subplots()
        for kind, look in looks.items():
            waits = _waits_by_period(offer, kind)
            middles = _on_axis(ax, offer, (waits.index.to_numpy() + 0.5) * period)
            mark_size = 5 if waits.size < 60 else 0
            ax.plot(middles, scale * waits, look, ms=mark_size, lw=1.5, label=kind.label)
            longest = max(longest, waits.max())
        if S_p < np.inf:
            ax.axhline(scale * S_p, color="black", linewidth=1, label="The promise")
        if longest > 8 * S_p > 0:
            log_axis(ax, "y")
            ax.set_ylim(scale * S_p / 20, scale * longest * 1.5)
        else:
            ax.set_ylim(0, None)
        ax.set_ylabel(f"wait ({unit})")
        return _svg(ax)


def _waits_by_period(offer: Offer, kind: Kind) -> pd.Series:
    """The wait in each period, by its number. An empty one is NaN, and breaks the line."""
    waits = offer.backtest.trial(kind, Part.WHOLE).by_period()
    waits = waits.groupby(np.round(waits.index / offer.promise.period).astype(int)).mean()
    return waits.reindex(range(waits.index.min(), waits.index.max() + 1))


def _edges(arrivals: Any, seconds: float) -> Any:
    """Up to 400 bars of a round width, with at least five customers to a bar."""
    least = np.ptp(arrivals) * seconds / min(400, max(arrivals.size // 5, 2))
    usual = 1, 10, 60, 600, HOUR, 3 * HOUR, 6 * HOUR, DAY, 7 * DAY
    width = next((each for each in usual if least <= each < 10 * least), least) / seconds
    return np.arange(arrivals[0] // width, arrivals[-1] // width + 2) * width


def _on_axis(ax: Axes, offer: Offer, times: Any) -> Any:
    """The times as dates if the log has them, with the axis labelled to match."""
    if not offer.recording.arrival.dated:
        ax.set_xlabel(f"time ({offer.per}s)")
        return times
    locator = AutoDateLocator("UTC", minticks=2, maxticks=6)  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_locator(locator)
    forms = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S.%f"]
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, "UTC", forms))  # type: ignore[no-untyped-call]
    return offer.recording.on_the_wall(times * offer.seconds)


def _svg(ax: Axes) -> str:
    figure, text = ax.get_figure(), io.StringIO()
    assert isinstance(figure, Figure)
    figure.legend(loc="outside upper center", ncols=2)
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
    )
    svg = text.getvalue()
    # Inside a page the prologue is not needed, and two charts must not share an id.
    return re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"', "", svg[svg.index("<svg") :])
