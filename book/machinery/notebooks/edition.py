"""Write the plain notebooks, their data and the package's wheel, as a zip.

It is never also a folder, where a reader could keep work that the next build would replace.
"""

import zipfile
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from docutils import nodes
from hatchling.builders.wheel import WheelBuilder
from pybtex.backends.plaintext import Backend
from pybtex.style.formatting.plain import Style
from sphinx.application import Sphinx

import sgpricing

from .. import addresses
from ..freshness import runs_of
from ..running.inputs import paths_named, read
from .example import Example
from .markdown import GUIDES, Page, has_notebook
from .notebook import has_inputs, link_between, plain_notebook, recipes_notebook

# Named one by one, so that a user's own log in data/ is never published.
_TABLES = ["data/table1.csv", "data/table2.csv", "data/table3.csv"]
_DATA = [*_TABLES, "data/simulated_gate_log.csv", "data/simulated_offers.csv", "data/README.md"]
# What nbval needs to run the notebooks as the build did.
_TO_CONFIRM = "under_nbval.py", "kernel_settings.py", "figure_text.py"
_PYTEST_SETTINGS = """\
[pytest]
pythonpath = confirm
addopts = --nbval --nbval-current-env --nbval-kernel-startup-timeout=600
"""


def _kept(app: Sphinx, page: str | Path) -> Path:
    """With the pages that Sphinx has read, so that the two are forgotten together."""
    return Path(app.doctreedir, f"{Path(page).stem}.ipynb")


def write_notebook(app: Sphinx, doctree: nodes.document, name: str) -> None:
    if app.builder.name != "html" or not has_notebook(app.env, name):
        return
    path, site = Path(app.env.doc2path(name)), addresses.site(app.config)
    if name == GUIDES:
        parts = [*Page(app.env, name, site, _never).parts(doctree)]
        notebook = recipes_notebook(parts, _set_up(app, path, []))
    else:
        computed, values = runs_of(app).computed(path)
        is_example = Example(computed, values).holds if has_inputs(computed) else _never
        parts = [*Page(app.env, name, site, is_example).parts(doctree), _references(app, name)]
        notebook = plain_notebook(computed, values, parts, site, _set_up(app, path, _needs(path)))
    nbformat.write(notebook, _kept(app, path))


def _never(_paragraph: str) -> bool:
    return False


def write_zip(app: Sphinx, chapters: list[Path]) -> None:
    root, site = Path(app.srcdir), Path(app.outdir)
    files = {name: root / name for name in [*_DATA, "LICENSE"]}
    files["README.txt"] = Path(__file__).with_name("README.txt")
    files["conftest.py"] = Path(__file__).with_name("zip_conftest.py")
    for name in _TO_CONFIRM:
        files[f"confirm/machinery/running/{name}"] = root / "book/machinery/running" / name
    contents = {name: path.read_bytes() for name, path in files.items()}
    pages = [*chapters, Path(GUIDES)] if GUIDES in app.env.found_docs else chapters
    notebooks = {_kept(app, page).name: read(_kept(app, page)) for page in pages}
    link_between(notebooks)
    contents |= {name: f"{nbformat.writes(each)}\n".encode() for name, each in notebooks.items()}
    for path in chapters:
        # This is the file that the page's download button gives.
        (site / "_sources" / path.relative_to(root)).write_bytes(contents[path.name])
    contents["pytest.ini"] = _PYTEST_SETTINGS.encode()
    with TemporaryDirectory() as scratch:
        (wheel,) = map(
            Path, WheelBuilder(str(root)).build(directory=scratch, versions=["standard"])
        )
        contents[wheel.name] = wheel.read_bytes()
    with zipfile.ZipFile(site / "notebooks.zip", "w") as archive:
        for name in sorted(contents):
            entry = zipfile.ZipInfo(f"sgpricing-notebooks/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, contents[name], zipfile.ZIP_DEFLATED)


def _needs(path: Path) -> list[str]:
    """The files of the zip that a chapter reads, and those read by a chapter that it runs."""
    files = []
    for named in paths_named(path):
        if named.suffix == ".ipynb":
            files += [named.name, *_needs(named)]
        elif f"{named.parent.name}/{named.name}" in _DATA:
            files.append(f"data/{named.name}")
    if '../data\\"' in path.read_text(encoding="utf-8"):
        files += _TABLES
    return sorted(set(files))


def _set_up(app: Sphinx, path: Path, files: list[str]) -> str:
    site = addresses.site(app.config)
    arguments = {
        "version": sgpricing.__version__,
        "files": files,
        "repository": addresses.repository(app.config),
        "branch": app.config.html_theme_options["repository_branch"],
        "explorer": site and f"{site}/book/explorer.html",
    }
    if "sgpricing.proving" in path.read_text(encoding="utf-8"):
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
