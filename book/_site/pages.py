"""Give Sphinx each page as computed, and tell it what must be read again in a later build."""

import sys
from pathlib import Path
from string import Template

import nbformat
from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from plain_edition import write_plain_edition
from provenance import provenance
from running import ChapterError, Runs, fill

_log = logging.getLogger(__name__)


def _runs(app: Sphinx) -> Runs:
    return Runs(Path(app.srcdir), Path(app.doctreedir).parent / "runs")


def _chapters(app: Sphinx) -> list[Path]:
    paths = (Path(app.env.doc2path(name)) for name in sorted(app.env.found_docs))
    return [path for path in paths if path.suffix == ".ipynb"]


def run_chapters(app: Sphinx, env: BuildEnvironment, *_known_to_differ: set[str]) -> list[str]:
    """Returns the pages to read again, besides those whose files Sphinx sees to have changed."""
    try:
        _runs(app).update(_chapters(app), _log.info)
    except ChapterError as error:
        sys.exit(f"\n{error}")  # Sphinx would bury it under a traceback of its own
    # These draw on the package or on git, and are quick to read.
    return [name for name in env.found_docs if env.doc2path(name).endswith(".md")]


def fill_page(app: Sphinx, name: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(name))
    if name == "book/cite":
        source[0] = Template(source[0]).substitute(provenance(Path(app.srcdir)))
    elif path.suffix == ".ipynb":
        runs = _runs(app)
        for dependency in [runs.record(path), *Path(__file__).parent.glob("*.py")]:
            app.env.note_dependency(str(dependency))
        notebook, values = runs.computed(path)
        for cell, found in zip(notebook.cells, values, strict=True):
            if found:
                cell.source = fill(cell.source, found)
        source[0] = nbformat.writes(notebook)


def rewrite_every_page(_app: Sphinx, env: BuildEnvironment) -> list[str]:
    """A page that has not changed may link to something that has gone."""
    return sorted(env.found_docs)


def finish(app: Sphinx, error: Exception | None) -> None:
    if error or app._warncount:
        # A page warns only when it is read, so a second build would otherwise pass.
        Path(app.doctreedir, "environment.pickle").unlink(missing_ok=True)
    elif type(app.builder) is StandaloneHTMLBuilder:
        try:
            write_plain_edition(app, _runs(app), _chapters(app))
        except ValueError as failure:
            sys.exit(f"\n{failure}")
