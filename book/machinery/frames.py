"""The website's side of a `MovingFigure`: a picture for each stop, and the control that picks one.

The kernel draws the pictures (see figure_text.py), and moving.js shows them.
"""

import base64
import hashlib
import json
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, v4

FOLDER = "_static/frames"
_CONTROL = """\
```{{raw}} html
:class: not-in-notebooks
<div class="moving" hidden data-frames="{frames}">
<label>{label}<input type="range" min="0" max="{last}" value="{start}" autocomplete="off"></label>
<span class="moving-value" aria-hidden="true"></span>
<p class="moving-notice"></p>
<p class="moving-words"></p>
<p class="moving-watch">{watch}</p>
</div>
```"""


def take_slider(cell: NotebookNode) -> dict[str, Any] | None:
    """Remove from a cell's output the settings and frames of its slider, if it has one."""
    for output in cell.get("outputs", []):
        if "slider" in output.get("metadata", {}):
            return output.metadata.pop("slider")
    return None


def with_controls(cells: list[NotebookNode], page: str) -> list[NotebookNode]:
    """Each moving figure is followed by its control."""
    result = []
    for cell in cells:
        result.append(cell)
        slider = take_slider(cell)
        if slider:
            result.append(v4.new_markdown_cell(_control(slider, "../" * page.count("/") + FOLDER)))
    return result


def _control(slider: dict[str, Any], folder: str) -> str:
    frames = [
        {"value": frame["value"], "words": frame["words"], "src": f"{folder}/{_name(frame)}"}
        for frame in slider["frames"]
    ]
    return _CONTROL.format(
        frames=escape(json.dumps(frames)),
        label=escape(slider["label"]),
        last=len(frames) - 1,
        start=slider["start"],
        watch=escape(slider["watch"]),
    )


def _name(frame: dict[str, str]) -> str:
    """It changes with the picture, so that no browser keeps an old one."""
    return f"{hashlib.sha256(frame['png'].encode()).hexdigest()[:16]}.png"


def write_frames(site: Path, cells: Iterable[NotebookNode]) -> None:
    sliders = filter(None, map(take_slider, cells))
    frames = {_name(frame): frame for slider in sliders for frame in slider["frames"]}
    folder = site / FOLDER
    folder.mkdir(parents=True, exist_ok=True)
    for path in folder.iterdir():
        path.unlink()
    for name, frame in frames.items():
        (folder / name).write_bytes(base64.b64decode(frame["png"]))
