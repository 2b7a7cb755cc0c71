"""Give Sphinx each page as computed, and tell it what must be read again in a later build."""

import posixpath
import re
import sys
from pathlib import Path
from string import Template
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.util import logging

from .cells import (
    label_anchors,
    move_code_into_solutions,
    point_links_at_pages,
    put_caption_on_table,
)
from .frames import with_controls, write_frames
from .freshness import drop_pages_that_have_gone, note_success, page_keys, runs_of
from .notebooks.edition import write_zip
from .pdf.download import mark_edition, offer_current_pdf
from .provenance import provenance
from .running.runs import ChapterError, fill, place
from .vectors import write_vector_files

_CITE = "book/manual/cite"
_BEYOND = """
:::{div} beyond
**Beyond the paper.** This chapter is not in the article, and is no part of its reproduction.
:::
"""
_log = logging.getLogger(__name__)


def _chapters(app: Sphinx) -> list[Path]:
    paths = (Path(app.env.doc2path(name)) for name in sorted(app.env.found_docs))
    return [path for path in paths if path.suffix == ".ipynb"]


def run_chapters(app: Sphinx, env: Any, *_known_to_differ: set[str]) -> list[str]:
    """Returns the pages to read again, besides those whose files Sphinx sees to have changed."""
    try:
        runs_of(app).update(_chapters(app), _log.info)
    except ChapterError as error:
        sys.exit(f"\n{error}")  # Sphinx would bury it under a traceback of its own
    before, now = getattr(env, "page_keys", {}), page_keys(app)
    if _CITE in now:
        now[_CITE] += repr(provenance(Path(app.srcdir)))
    # One page read again has all of them written again, with or without the link to the PDF.
    now[app.config.root_doc] += repr(offer_current_pdf(app))
    env.page_keys = now
    return [name for name in now if before.get(name) != now[name]]


def fill_page(app: Sphinx, name: str, source: list[str]) -> None:
    if name == _CITE:
        source[0] = _page_on_citing(app)
    elif app.env.doc2path(name).endswith(".ipynb"):
        try:
            source[0] = nbformat.writes(_as_shown(app, name))
        except ValueError as failure:
            sys.exit(f"\n{name}.ipynb: {failure}")


def _page_on_citing(app: Sphinx) -> str:
    source = Path(app.env.doc2path(_CITE)).read_text(encoding="utf-8")
    return Template(source).substitute(provenance(Path(app.srcdir)))


def _as_shown(app: Sphinx, name: str) -> nbformat.NotebookNode:
    notebook, values = runs_of(app).computed(Path(app.env.doc2path(name)))
    pages = {path.name: path.relative_to(app.srcdir).as_posix() for path in _chapters(app)}
    for number, (cell, found) in enumerate(zip(notebook.cells, values, strict=True)):
        cell.metadata["number"] = number  # by which the plain notebook finds the cell again
        if "remove-output" in cell.metadata.get("tags", []):
            # Sliders. MyST-NB would drop the cell, and the plain notebook would lose its place.
            cell.metadata["tags"], cell.outputs = ["remove-input"], []
        if found:
            cell.source = fill(cell.source, found)
        point_links_at_pages(cell, posixpath.dirname(name), pages)
        label_anchors(cell)
        try:
            put_caption_on_table(cell)
        except ValueError as failure:
            raise ValueError(f"{place(notebook, number + 1)}: {failure}") from None
    if name.startswith("book/beyond/"):
        first = notebook.cells[0]
        first.source = re.sub(r"(?m)^# .*", lambda h: f"{h[0]}\n{_BEYOND}", first.source, count=1)
    move_code_into_solutions(notebook.cells)
    notebook.cells = with_controls(notebook.cells, name)
    return notebook


def rewrite_all_or_none(app: Sphinx, env: Any, to_read: list[str]) -> None:
    """A page that has not changed may link to something that has gone."""
    for name in to_read:  # Sphinx clears each in turn, too late for a label that has moved up
        env.get_domain("std").clear_doc(name)
    if to_read:
        app.connect("env-updated", lambda _app, env: sorted(env.found_docs))


def finish(app: Sphinx, error: Exception | None) -> None:
    if error or app.statuscode:
        return
    if app.builder.name == "html":
        drop_pages_that_have_gone(app)
        chapters = [runs_of(app).computed(path)[0] for path in _chapters(app)]
        cells = [cell for each in chapters for cell in each.cells]
        write_frames(Path(app.outdir), cells)
        write_vector_files(Path(app.outdir), cells)
        write_zip(app, _chapters(app))
        if _CITE in app.env.found_docs:  # its download button would give the unfilled template
            download = Path(app.outdir, "_sources", f"{_CITE}.md")
            download.write_text(_page_on_citing(app), encoding="utf-8")
    elif app.builder.name == "latex":
        mark_edition(app)
    if not app._warncount:
        note_success(app)
