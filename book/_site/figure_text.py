"""Run as a kernel starts: give each figure, as its plain text, a summary of what it plots.

Pixels differ from one machine to the next, so the record and nbval compare this instead.
A moving figure is drawn at every stop, and shown as a still; the build also keeps the frames.
Everything is inside one function, so that a chapter finds none of these names in use.
"""


def _describe_figures() -> None:
    import base64
    import os
    from collections.abc import Iterator
    from typing import Any

    from IPython.core.getipython import get_ipython

    def summary(values: Any) -> str:
        import numpy as np

        numbers: Any = np.ma.masked_invalid(np.ma.asarray(values, dtype=float)).compressed()
        if not numbers.size:
            return "none"
        # Beside the largest value, one this small is a rounding error.
        tiny = 1e-9 * abs(numbers).max()
        figures = [numbers.min(), numbers.max(), numbers.mean()]
        # Rounding twice makes a tie, such as 0.12345, fall the same way on every processor.
        low, high, mean = (f"{float(f'{x:.8g}') if abs(x) > tiny else 0:.4g}" for x in figures)
        return low if low == high else f"{low} to {high} (mean {mean})"

    def points(kind: str, xy: Any) -> str:
        return f"{kind}: x {summary(xy[:, 0])}, y {summary(xy[:, 1])}"

    def contents(panel: Any) -> Iterator[str]:
        import numpy as np
        from matplotlib.collections import PathCollection, QuadMesh
        from matplotlib.patches import Rectangle

        for line in panel.lines:
            if len(line.get_xydata()):
                yield points("line", line.get_xydata())
        for drawn in panel.collections:
            if isinstance(drawn, QuadMesh):
                yield f"map: {summary(drawn.get_array())}"
            elif isinstance(drawn, PathCollection):
                yield points("dots", np.ma.asarray(drawn.get_offsets()))
            elif drawn.get_paths():
                yield points("shapes", np.vstack([path.vertices for path in drawn.get_paths()]))
        for image in panel.images:
            yield f"map: {summary(image.get_array())}"
        boxes = [each.get_bbox().get_points() for each in panel.patches if type(each) is Rectangle]
        if boxes:
            yield points("boxes", np.vstack(boxes))
        for patch in panel.patches:
            if hasattr(patch, "get_data"):  # a histogram drawn as steps
                yield f"steps: {summary(patch.get_data().values)}"
        for text in panel.texts:
            if any(map(str.isdigit, text.get_text())):
                yield f"text: {' '.join(text.get_text().split())}"

    def describe(figure: Any) -> dict[str, str]:
        lines = []
        for number, panel in enumerate(figure.axes, start=1):
            labels = [panel.get_title(), panel.get_ylabel(), panel.get_xlabel()]
            words = " | ".join(" ".join(label.split()) for label in labels if label)
            lines.append(f"panel {number}: {words}".rstrip(": "))
            lines += [f"  {line}" for line in contents(panel)]
        return {"text/plain": "\n".join(lines)}

    def describe_moving(moving: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        import matplotlib.pyplot as plt

        from sgpricing._moving import to_png

        def picture(figure: Any) -> str:
            return base64.b64encode(to_png(figure)).decode()

        still, _ = moving._draw(moving._start)
        lines, frames = [describe(still)["text/plain"]], []
        for written, value in moving._stops.items():
            figure, words = moving._draw(value)
            lines.append(f"at {written}: {words}")
            if os.environ.get("SGPRICING_FRAMES"):
                frames.append({"value": written, "words": words, "png": picture(figure)})
            plt.close(figure)
        slider = {
            "label": moving._label,
            "watch": moving._watch,
            "start": list(moving._stops.values()).index(moving._start),
            "frames": frames,
        }
        return {"image/png": picture(still), "text/plain": "\n".join(lines)}, {"slider": slider}

    shell: Any = get_ipython()
    # By name, since in a new environment Matplotlib is not installed until the first cell has run.
    formatter = shell.display_formatter.mimebundle_formatter
    formatter.for_type_by_name("matplotlib.figure", "Figure", describe)
    formatter.for_type_by_name("sgpricing._moving", "MovingFigure", describe_moving)


_describe_figures()
del _describe_figures
