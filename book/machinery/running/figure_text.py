"""Give each figure, as its plain text, a summary of what it plots. A kernel runs this as it starts.

Pixels differ from one machine to the next, so the record and nbval compare this instead. Each
thing drawn gets a line, with its colour and style, and each entry of a legend the colour and style
of its key. That ties a label to its data. The correlation `r` ties y to x.

Libraries are imported where they are used, since in a new environment they are not installed until
a notebook's first cell has run.
"""

import base64
import io
import math
import os
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

# Beside the largest of some values, a share this small is a rounding error.
_TINY = 1e-9


def describe(figure: Any) -> str:
    lines = [f"text {_quoted(text.get_text())}" for text in figure.texts]
    for number, panel in enumerate(figure.axes, start=1):
        titles = filter(str.strip, (panel.get_title(side) for side in ("left", "center", "right")))
        lines.append(" ".join([f"panel {number}", *map(_quoted, titles)]))
        axes = [_axis("x", panel.xaxis), _axis("y", panel.yaxis)] if panel.axison else []
        legend = _legend(panel.get_legend()) if panel.get_legend() else []
        lines += [f"  {line}" for line in (*axes, *_contents(panel), *legend)]
    for legend in figure.legends:
        lines += _legend(legend)
    return "\n".join(lines)


def _axis(name: str, axis: Any) -> str:
    low, high = _numbers(axis.get_view_interval(), digits=3)
    label = _quoted(axis.get_label_text()) if axis.get_label_text() else ""
    scale = "" if axis.get_scale() == "linear" else axis.get_scale()
    words = " ".join(filter(None, [name, label, scale, f"from {low} to {high}"]))
    return ", ".join([words, *_named_ticks(axis)])


def _named_ticks(axis: Any) -> Iterator[str]:
    """Those whose label is anything but their own number."""
    from matplotlib.ticker import LogFormatter, ScalarFormatter

    formatter = axis.get_major_formatter()
    if isinstance(formatter, LogFormatter | ScalarFormatter):
        return
    places = axis.get_majorticklocs()
    for place, label in zip(places, formatter.format_ticks(places), strict=True):
        if label and label != f"{place:g}":
            yield f"{_quoted(label)} at {_numbers([place])[0]}"


def _legend(legend: Any) -> Iterator[str]:
    if title := legend.get_title().get_text():
        yield f"legend {_quoted(title)}"
    for key, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
        yield f"key {_look(key)}: {_quoted(text.get_text())}"


def _contents(panel: Any) -> Iterator[str]:
    import numpy as np
    from matplotlib.collections import PathCollection, QuadMesh
    from matplotlib.contour import ContourSet

    for line in _visible(panel.lines):
        if len(line.get_xydata()):
            yield f"line {_look(line)}: {_points(line.get_xydata())}"
    for drawn in _visible(panel.collections):
        if isinstance(drawn, QuadMesh):
            corners = np.asarray(drawn.get_coordinates())
            yield _map(drawn, corners[:-1, :-1, 0], corners[:-1, :-1, 1])
        elif isinstance(drawn, PathCollection):
            yield f"dots {_look(drawn)}: {_points(drawn.get_offsets())}"
        elif drawn.get_paths():
            outline = np.vstack([path.vertices for path in drawn.get_paths()])
            yield f"shapes {_look(drawn)}: {_points(outline)}"
        if isinstance(drawn, ContourSet):
            yield f"levels: {', '.join(_numbers(drawn.levels))}"
    for image in _visible(panel.images):
        left, right, bottom, top = image.get_extent()
        rows, columns = image.get_array().shape[:2]
        heights = (top, bottom) if image.origin == "upper" else (bottom, top)
        places = np.linspace(left, right, columns), np.linspace(*heights, rows)
        yield _map(image, *np.meshgrid(*places))
    yield from _patches(_visible(panel.patches))
    for text in _visible(panel.texts):
        yield _text(text)


def _visible(artists: Iterable[Any]) -> list[Any]:
    return [each for each in artists if each.get_visible() and each.get_alpha() != 0]


def _patches(patches: list[Any]) -> Iterator[str]:
    """Those that look alike share a line, as the bars of a histogram do."""
    import numpy as np
    from matplotlib.patches import Rectangle

    outlines = defaultdict(list)
    for patch in patches:
        if type(patch) is Rectangle:
            outlines[f"boxes {_look(patch)}"].append(patch.get_bbox().get_points())
        else:
            outline = patch.get_patch_transform().transform(patch.get_path().vertices)
            outlines[f"shapes {_look(patch)}"].append(outline)
    for kind, each in outlines.items():
        yield f"{kind}: {_points(np.vstack(each))}"


def _text(text: Any) -> str:
    def at(point: Any) -> str:
        return f"({', '.join(_numbers([float(x)], digits=3)[0] for x in point)})"

    words = f"text {_colours([text.get_color()])} {_quoted(text.get_text())}"
    target = f" for {at(text.xy)}" if hasattr(text, "xy") else ""  # an annotation
    return f"{words} at {at(text.get_unitless_position())}{target}"


def _map(drawn: Any, x: Any, y: Any) -> str:
    values = drawn.get_array().reshape(x.shape)
    ends = _colours([drawn.to_rgba(values.min()), drawn.to_rgba(values.max())])
    ties = f"r {_correlation(x, values)} with x and {_correlation(y, values)} with y"
    return f"map {ends}: {_summary(values)}, {ties}"


def _look(artist: Any) -> str:
    """What a reader matches with a legend or a caption: the colour, the dashes and the marker."""
    import numpy as np
    from matplotlib.lines import Line2D

    if isinstance(artist, Line2D):
        styles = artist.get_linestyle(), str(artist.get_marker()), artist.get_drawstyle()
        named = [str(style) for style in styles if style not in ("None", "", "default")]
        return " ".join([_colours([artist.get_color()]), *named])
    filled = [face for face in np.reshape(artist.get_facecolor(), (-1, 4)) if face[3]]
    hatch = artist.get_hatch() or ""
    return f"{_colours(filled or np.reshape(artist.get_edgecolor(), (-1, 4)))} {hatch}".strip()


def _colours(colours: Iterable[Any]) -> str:
    from matplotlib.colors import to_hex

    names = list(dict.fromkeys(map(to_hex, colours)))
    return " ".join(names if len(names) < 5 else [names[0], "...", names[-1]])


def _points(xy: Any) -> str:
    x, y = xy[:, 0], xy[:, 1]
    r = _correlation(x, y)
    return f"x {_summary(x)}, y {_summary(y)}" + (f", r {r}" if r != "none" else "")


def _finite(values: Any) -> Any:
    """As a flat array, with NaN for any that is not drawn."""
    import numpy as np

    return np.ma.masked_invalid(np.ma.asarray(values, dtype=float)).filled(np.nan).ravel()


def _summary(values: Any) -> str:
    import numpy as np

    values = _finite(values)
    values = values[~np.isnan(values)]
    if not values.size:
        return "none"
    low, high, mean = _numbers([values.min(), values.max(), values.mean()])
    return low if low == high else f"{low} to {high} (mean {mean})"


def _correlation(x: Any, y: Any) -> str:
    """It is "none" if either is constant, and would then measure only rounding errors."""
    import numpy as np

    pairs = np.array([_finite(x), _finite(y)])
    pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
    if not pairs.size or any(np.ptp(row) <= 1e-6 * abs(row).max() for row in pairs):
        return "none"
    return f"{round(round(np.corrcoef(pairs)[0, 1], 8), 4) + 0:g}"  # adding 0 drops the sign of -0


def _numbers(values: Iterable[float], digits: int = 4) -> list[str]:
    values = list(values)
    tiny = _TINY * max((abs(x) for x in values if math.isfinite(x)), default=0)
    # Rounding twice makes a tie, such as 0.12345, fall the same way on every processor.
    return [f"{0 if abs(x) <= tiny else float(f'{x:.8g}'):.{digits}g}" for x in values]


def _quoted(words: str) -> str:
    return f'"{" ".join(words.split())}"'


def _as_vectors(figure: Any) -> dict[str, str]:
    """The figure as a PDF, if the build asks for it. Journals refuse Matplotlib's Type 3 fonts."""
    if not os.environ.get("SGPRICING_FRAMES"):
        return {}
    import matplotlib as mpl

    file, undated = io.BytesIO(), {"CreationDate": None}
    with mpl.rc_context({"pdf.fonttype": 42}):
        figure.savefig(file, format="pdf", dpi=300, bbox_inches="tight", metadata=undated)
    return {"application/pdf": base64.b64encode(file.getvalue()).decode()}


def _describe_still(figure: Any) -> dict[str, str]:
    return {"text/plain": describe(figure)} | _as_vectors(figure)


def _as_frame(figure: Any, still: Any) -> str:
    """A PNG in the still's layout, so that no panel shifts as the slider moves."""
    import matplotlib as mpl
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    with mpl.rc_context({"figure.constrained_layout.use": False}):  # or None would mean that one
        figure.set_layout_engine(None)
    for panel, model in zip(figure.axes, still.axes, strict=True):
        panel.set_position(model.get_position(original=True))
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    picture, file = Image.frombytes("RGBA", size, pixels).convert("RGB"), io.BytesIO()
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(file, "png")  # a third of the size
    return base64.b64encode(file.getvalue()).decode()


def _describe_moving(moving: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """It is shown as a still. The build also keeps a picture of every stop, for the website."""
    import matplotlib.pyplot as plt

    from sgpricing._moving import to_png

    still, _ = moving._draw(moving._start)
    shown = {"image/png": base64.b64encode(to_png(still)).decode()}
    sentences, summaries, frames = [], [], []
    for written, value in moving._stops.items():
        figure, words = moving._draw(value)
        sentences.append(f"at {written}: {words}")
        summaries.append(describe(figure))
        if os.environ.get("SGPRICING_FRAMES"):
            frames.append({"value": written, "words": words, "png": _as_frame(figure, still)})
        plt.close(figure)
    start = list(moving._stops.values()).index(moving._start)
    checksum = f"checksum of such a summary at every stop: {zlib.crc32(repr(summaries).encode()):x}"
    shown["text/plain"] = "\n".join([summaries[start], checksum, *sentences])
    slider = {"label": moving._label, "watch": moving._watch, "start": start, "frames": frames}
    return shown | _as_vectors(still), {"slider": slider}


def describe_figures_in(shell: Any) -> None:
    formatter = shell.display_formatter.mimebundle_formatter
    formatter.for_type_by_name("matplotlib.figure", "Figure", _describe_still)
    formatter.for_type_by_name("sgpricing._moving", "MovingFigure", _describe_moving)
