"""Give Sphinx each page as computed, and tell it what must be read again in a later build."""

import shutil
import sys
from pathlib import Path
from string import Template
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.util import logging

from downloads import built_pdf
from plain_edition import write_plain_edition
from provenance import provenance
from running import ChapterError, Runs, digest, fill

_CITE = "book/cite"
# Sphinx watches neither, and copies styles and scripts only in a build that writes a page.
_MACHINERY = Path(__file__).parent, Path(__file__).parents[1] / "_static"
_log = logging.getLogger(__name__)


def _runs(app: Sphinx) -> Runs:
    return Runs(Path(app.srcdir), Path(app.doctreedir).parent / "runs")


def _chapters(app: Sphinx) -> list[Path]:
    paths = (Path(app.env.doc2path(name)) for name in sorted(app.env.found_docs))
    return [path for path in paths if path.suffix == ".ipynb"]


def run_chapters(app: Sphinx, env: Any, *_known_to_differ: set[str]) -> list[str]:
    """Returns the pages to read again, besides those whose files Sphinx sees to have changed."""
    runs = _runs(app)
    try:
        runs.update(_chapters(app), _log.info)
    except ChapterError as error:
        sys.exit(f"\n{error}")  # Sphinx would bury it under a traceback of its own
    before = getattr(env, "book_inputs", {})
    env.book_inputs = now = {
        "shared": [runs.shared_inputs, *map(digest, _MACHINERY)],
        "provenance": provenance(Path(app.srcdir)),
        "pdf": bool(built_pdf(app)),  # one page read again has all of them written again
    }
    if before.get("shared") != now["shared"]:
        return list(env.found_docs)
    return [_CITE] if before != now and _CITE in env.found_docs else []


def fill_page(app: Sphinx, name: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(name))
    if name == _CITE:
        source[0] = Template(source[0]).substitute(provenance(Path(app.srcdir)))
    elif path.suffix == ".ipynb":
        runs = _runs(app)
        app.env.note_dependency(str(runs.record(path)))
        notebook, values = runs.computed(path)
        for cell, found in zip(notebook.cells, values, strict=True):
            if found:
                cell.source = fill(cell.source, found)
        source[0] = nbformat.writes(notebook)


def rewrite_all_or_none(app: Sphinx, env: Any, to_read: list[str]) -> None:
    """A page that has not changed may link to something that has gone."""
    for name in to_read:  # Sphinx clears each in turn, too late for a label that has moved up
        env.get_domain("std").clear_doc(name)
    if to_read:
        app.connect("env-updated", lambda _app, env: sorted(env.found_docs))


def finish(app: Sphinx, error: Exception | None) -> None:
    if error or app._warncount:
        # A page warns only when it is read, so a second build would otherwise pass.
        Path(app.doctreedir, "environment.pickle").unlink(missing_ok=True)
    if app.builder.name == "html" and not (error or app.statuscode):
        if pdf := built_pdf(app):
            shutil.copy(pdf, app.outdir)
        try:
            write_plain_edition(app, _runs(app), _chapters(app))
        except ValueError as failure:
            sys.exit(f"\n{failure}")
