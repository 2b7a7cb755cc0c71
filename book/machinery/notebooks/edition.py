"""Write the plain notebooks, their data and the package's wheel: as a folder, and as a zip."""

import shutil
import zipfile
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
from hatchling.builders.wheel import WheelBuilder
from myst_parser.mdit_to_docutils.base import default_slugify
from pybtex.database import parse_file
from sphinx.application import Sphinx

import addresses
import sgpricing
from inputs import paths_named, read
from numbering import number_captions
from plain_notebook import plain_notebook
from plain_text import HEADING, Book, Page
from running import Runs

# Named one by one, so that a user's own log in data/ is never published.
_TABLES = ["data/table1.csv", "data/table2.csv", "data/table3.csv"]
_DATA = [*_TABLES, "data/simulated_gate_log.csv", "data/simulated_offers.csv", "data/README.md"]
_PYTEST_SETTINGS = """\
[pytest]
pythonpath = confirm
addopts = --nbval --nbval-current-env --nbval-kernel-startup-timeout=600
"""


def write_plain_edition(app: Sphinx, runs: Runs, chapters: list[Path]) -> None:
    root, site = Path(app.srcdir), Path(app.outdir)
    folder, book = site.parent / "notebooks", _book(app, chapters)
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "data").mkdir(parents=True)
    for path in chapters:
        set_up = _set_up(app, path)
        computed, values = runs.computed(path)
        number_captions(computed, path)
        notebook = plain_notebook(computed, values, Page(book, path.name), set_up)
        nbformat.write(notebook, folder / path.name)
        # This is the file that the page's download button gives.
        shutil.copy(folder / path.name, site / "_sources" / path.relative_to(root))
    for name in [*_DATA, "LICENSE"]:
        shutil.copy(root / name, folder / name)
    shutil.copy(Path(__file__).with_name("README.txt"), folder)
    _add_confirmation(root, folder)
    list(WheelBuilder(str(root)).build(directory=str(folder), versions=["standard"]))

    with zipfile.ZipFile(site / "notebooks.zip", "w") as archive:
        for path in sorted(filter(Path.is_file, folder.rglob("*"))):
            entry = zipfile.ZipInfo(f"sgpricing-notebooks/{path.relative_to(folder).as_posix()}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)


def _add_confirmation(root: Path, folder: Path) -> None:
    """What nbval needs to run the notebooks as the build did."""
    (folder / "pytest.ini").write_text(_PYTEST_SETTINGS)
    shutil.copy(root / "book/conftest.py", folder)
    (folder / "confirm").mkdir()
    for name in ("kernel_settings.py", "figure_text.py"):
        shutil.copy(Path(__file__).with_name(name), folder / "confirm")


def _set_up(app: Sphinx, path: Path) -> str:
    files = [f"data/{p.name}" if p.parent.name == "data" else p.name for p in paths_named(path)]
    files = [name for name in files if name in _DATA or name.endswith(".ipynb")]
    if '\\"../data\\"' in path.read_text(encoding="utf-8"):
        files += _TABLES
    site = addresses.site(app.config)
    arguments = {
        "version": sgpricing.__version__,
        "files": files,
        "repository": addresses.repository(app.config),
        "branch": app.config.html_theme_options["repository_branch"],
        "explorer": site and f"{site}/book/explorer.html",
    }
    if '"import z3' in path.read_text(encoding="utf-8"):
        arguments["z3"] = version("z3-solver")
    return "set_up(\n" + "".join(f"    {k}={value!r},\n" for k, value in arguments.items()) + ")"


def _book(app: Sphinx, chapters: list[Path]) -> Book:
    """Labels and numbers come from Sphinx, so that the two editions agree."""
    env: Any = app.env
    pages = {label: place[0] for label, place in env.get_domain("std").anonlabels.items()}
    statements = {}
    for label, statement in getattr(env, "proof_list", {}).items():
        if not statement["nonumber"]:
            pages[label] = statement["docname"]
            (number,) = env.toc_fignumbers[pages[label]][statement["countertype"]][label]
            statements[label] = f"{statement['realtype'].title()} {number}"
    return Book(
        labels={label: Path(env.doc2path(page)).name for label, page in pages.items()},
        headings={
            f"{path.name}#{default_slugify(heading)}": heading
            for path in chapters
            for cell in read(path).cells
            for heading in HEADING.findall(cell.source)
        },
        statements=statements,
        works=parse_file(Path(app.srcdir, app.config.bibtex_bibfiles[0])).entries,
        site=addresses.site(app.config),
    )
