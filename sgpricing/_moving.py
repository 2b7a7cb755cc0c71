"""A figure that follows one slider."""

import base64
import io
from collections.abc import Callable, Iterable
from functools import cache
from html import escape
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
from matplotlib.figure import Figure


class MovingFigure:
    """End a cell with this, and its figure has a slider, in a notebook and on the book's website.

    Wherever no slider can work, it shows the figure at `start`.

    Parameters
    ----------
    draw
        Given a value, it returns a figure, and a plain sentence that says what the figure shows.
        It should keep the axes the same for every value.
    label
        The name of the value, with its unit.
    values
        The slider's stops. The website keeps a picture for each, so 20 to 30 are enough.
    start
        The first value to show, which is made a stop too.
    watch
        A sentence on what to look for.
    """

    def __init__(
        self,
        draw: Callable[[float], tuple[Figure, str]],
        label: str,
        values: Iterable[float],
        start: float,
        watch: str,
    ) -> None:
        self._draw, self._label, self._start, self._watch = draw, label, start, watch
        # Of stops that would be written alike, only the last is kept.
        stops = {_written(value): value for value in [*values, start]}
        self._stops = dict(sorted(stops.items(), key=lambda stop: stop[1]))
        self._frame = cache(self._drawn)

    def _drawn(self, value: float) -> tuple[bytes, str]:
        figure, words = self._draw(value)
        return to_png(figure), words

    def _widget(self) -> ipywidgets.VBox:
        slider = ipywidgets.SelectionSlider(
            options=list(self._stops.items()),
            value=self._start,
            description=self._label,
            style={"description_width": "initial"},
            layout={"width": "auto"},
            continuous_update=False,  # or a drag would queue up a drawing for every stop
        )
        picture, text = ipywidgets.Image(layout={"max_width": "100%"}), ipywidgets.HTML()

        def update(_change: object = None) -> None:
            picture.value, words = self._frame(slider.value)
            text.value = f"{escape(words)}<br><em>{escape(self._watch)}</em>"

        slider.observe(update, names="value")
        update()
        return ipywidgets.VBox([picture, slider, text], layout={"max_width": "50em"})

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        still, words = self._frame(self._start)
        view = {"model_id": self._widget().model_id, "version_major": 2, "version_minor": 0}
        return {
            "application/vnd.jupyter.widget-view+json": view,
            "image/png": base64.b64encode(still).decode(),
            "text/plain": words,
        }


def _written(value: float) -> str:
    return f"{value:.4g}".replace("inf", "∞")


def to_png(figure: Figure) -> bytes:
    """It closes the figure, or a notebook would show it a second time."""
    image = io.BytesIO()
    figure.savefig(image, format="png")
    plt.close(figure)
    return image.getvalue()
