"""Let Sphinx reuse an earlier build only where nothing that went into it has changed.

Left alone, it goes by the dates of files, trusts a build that was cut short, and shares what it
has read between the site and the PDF.
"""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from .running.inputs import digest, held, key
from .running.runs import Runs

_PAGES = (".ipynb", ".md")
# The names of the file that holds a build's setting, while it runs and once it has succeeded.
_BEGUN, _FINISHED = "begun", "finished"


def runs_of(app: Sphinx) -> Runs:
    return Runs(Path(app.srcdir), Path(app.doctreedir).parent / "runs")


def page_keys(app: Sphinx) -> dict[str, str]:
    """For each page, a key of what goes into it alone."""
    runs, keys = runs_of(app), {}
    for name in sorted(app.env.found_docs):
        path = Path(app.env.doc2path(name))
        keys[name] = digest(path) + (runs.key(path) if path.suffix == ".ipynb" else "")
    return keys


def edition(app: Sphinx) -> str:
    """A key of all that the book says. The site and the PDF agree if theirs do."""
    return key([_shared_key(app), page_keys(app)])


def start_afresh_if_in_doubt(app: Sphinx, _config: Any) -> None:
    """This runs before Sphinx loads what it kept."""
    folder = Path(app.doctreedir)
    # Whether there is npm decides where the explorer gets its Python.
    setting = key([_shared_key(app), str(app.outdir), bool(shutil.which("npm"))])
    if not (folder / _FINISHED).exists() or (folder / _FINISHED).read_text() != setting:
        shutil.rmtree(folder, ignore_errors=True)
        shutil.rmtree(Path(app.outdir, "_modules"), ignore_errors=True)  # the pages of source
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _FINISHED).unlink(missing_ok=True)
    (folder / _BEGUN).write_text(setting)


def note_success(app: Sphinx) -> None:
    """Not after a warning: a page warns only as it is read, so a second build would pass."""
    Path(app.doctreedir, _BEGUN).rename(Path(app.doctreedir, _FINISHED))


def drop_pages_that_have_gone(app: Sphinx) -> None:
    site = Path(app.outdir)
    for folder in (site, site / "_sources"):
        for path in folder.glob("book/**/*.*"):
            name = path.relative_to(folder).with_suffix("").as_posix()
            if name not in app.env.found_docs:
                path.unlink()


def _shared_key(app: Sphinx) -> str:
    root = Path(app.srcdir)
    files = [root / "_config.yml", root / "_toc.yml"]
    files += _other_than_pages(root / "book")
    return key([runs_of(app).shared_inputs, *((path.name, digest(path)) for path in files)])


def _other_than_pages(folder: Path) -> Iterator[Path]:
    for path in held(folder):
        if path.is_dir():
            yield from _other_than_pages(path)
        elif path.suffix not in _PAGES:
            yield path
