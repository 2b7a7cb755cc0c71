"""Write the plain notebooks, their data and the package's wheel: as a folder, and as a zip."""

import shutil
import zipfile
from importlib.metadata import version
from pathlib import Path

import nbformat
from docutils import nodes
from hatchling.builders.wheel import WheelBuilder
from pybtex.backends.plaintext import Backend
from pybtex.style.formatting.plain import Style
from sphinx.application import Sphinx

import sgpricing

from .. import addresses
from ..freshness import runs_of
from ..running.inputs import paths_named
from .markdown import Page
from .notebook import plain_notebook

# Named one by one, so that a user's own log in data/ is never published.
_TABLES = ["data/table1.csv", "data/table2.csv", "data/table3.csv"]
_DATA = [*_TABLES, "data/simulated_gate_log.csv", "data/simulated_offers.csv", "data/README.md"]
_PYTEST_SETTINGS = """\
[pytest]
pythonpath = confirm
addopts = --nbval --nbval-current-env --nbval-kernel-startup-timeout=600
"""


def _folder(app: Sphinx) -> Path:
    return Path(app.outdir).parent / "notebooks"


def is_whole(app: Sphinx, chapters: list[Path]) -> bool:
    return all((_folder(app) / path.name).exists() for path in chapters)


def write_notebook(app: Sphinx, doctree: nodes.document, name: str) -> None:
    path = Path(app.env.doc2path(name))
    if app.builder.name != "html" or path.suffix != ".ipynb":
        return
    site = addresses.site(app.config)
    parts = [*Page(app.env, name, site).parts(doctree), _references(app, name)]
    notebook = plain_notebook(*runs_of(app).computed(path), parts, site, _set_up(app, path))
    _folder(app).mkdir(exist_ok=True)
    nbformat.write(notebook, _folder(app) / path.name)


def write_the_rest(app: Sphinx, chapters: list[Path]) -> None:
    root, site, folder = Path(app.srcdir), Path(app.outdir), _folder(app)
    for path in set(folder.iterdir()) - {folder / chapter.name for chapter in chapters}:
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    for path in chapters:
        # This is the file that the page's download button gives.
        shutil.copy(folder / path.name, site / "_sources" / path.relative_to(root))
    (folder / "data").mkdir()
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
    (copies := folder / "confirm/machinery/running").mkdir(parents=True)
    for name in ("kernel_settings.py", "figure_text.py"):
        shutil.copy(root / "book/machinery/running" / name, copies)


def _set_up(app: Sphinx, path: Path) -> str:
    files = [f"data/{p.name}" if p.parent.name == "data" else p.name for p in paths_named(path)]
    files = [name for name in files if name in _DATA or name.endswith(".ipynb")]
    if '../data\\"' in path.read_text(encoding="utf-8"):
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


def _references(app: Sphinx, page: str) -> str:
    """A list of the works that the page cites, or nothing."""
    known = app.env.domaindata["cite"]
    works = known["bibdata"].data.entries
    citing = [each for each in known["citation_refs"] if each.docname == page]
    keys = {target.key for each in citing for target in each.targets}
    lines = sorted(Style().format_entry(key, works[key]).text.render(_Markdown()) for key in keys)
    return "## References\n\n" + "\n".join(f"- {line}" for line in lines) if lines else ""


class _Markdown(Backend):  # type: ignore[misc]
    def format_tag(self, _name: str, text: str) -> str:
        return f"*{text}*"

    def format_href(self, url: str, text: str, external: bool = False) -> str:
        return f"[{text}]({url})"
