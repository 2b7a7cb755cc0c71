"""Give Sphinx each page as computed, and tell it what must be read again in a later build."""

import sys
from pathlib import Path
from string import Template
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.util import logging

from downloads import mark_edition, offer_current_pdf
from frames import with_controls, write_frames
from freshness import drop_pages_that_have_gone, note_success, page_keys, runs_of
from numbering import number_captions, put_captions_on_tables
from plain_edition import write_plain_edition
from provenance import provenance
from running import ChapterError, fill
from solutions import with_code_in_solutions

_CITE = "book/cite"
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
    path = Path(app.env.doc2path(name))
    if name == _CITE:
        source[0] = Template(source[0]).substitute(provenance(Path(app.srcdir)))
    elif path.suffix == ".ipynb":
        notebook, values = runs_of(app).computed(path)
        for cell, found in zip(notebook.cells, values, strict=True):
            if found:
                cell.source = fill(cell.source, found)
        number_captions(notebook, path)
        put_captions_on_tables(notebook)
        try:
            notebook.cells = with_controls(with_code_in_solutions(notebook.cells))
        except ValueError as failure:
            sys.exit(f"\n{name}.ipynb: {failure}")
        source[0] = nbformat.writes(notebook)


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
        write_frames(Path(app.outdir), (cell for each in chapters for cell in each.cells))
        try:
            write_plain_edition(app, runs_of(app), _chapters(app))
        except ValueError as failure:
            sys.exit(f"\n{failure}")
    elif app.builder.name == "latex":
        mark_edition(app)
    if not app._warncount:
        note_success(app)
