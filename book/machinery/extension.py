"""The book's Sphinx extension. It adds the explorer, and connects the modules beside it."""

import gc
import hashlib
import io
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

import addresses
import downloads
import freshness
import pages
import sgpricing
import source_links
from explorer_page import page
from links import (
    anchor_proofs,
    find_labels_by_page,
    keep_punctuation_with_formulas,
    link_equations,
    set_numbers_apart,
)
from printing import PrintLayout, configure_pdf
from search import add_search_terms

PYODIDE_VERSION = "314.0.8"
_RUNTIME = (
    "pyodide.mjs",
    "pyodide.asm.mjs",
    "pyodide.asm.wasm",
    "pyodide-lock.json",
    "python_stdlib.zip",
)
_log = logging.getLogger(__name__)


def install_pyodide(static: Path) -> str:
    """Copy Pyodide into the site if npm can fetch it. Returns its address, from the worker."""
    folder = static / f"pyodide-{PYODIDE_VERSION}"
    if not all((folder / name).is_file() for name in _RUNTIME):
        try:
            _fetch_pyodide(folder)
        except (OSError, subprocess.SubprocessError, tarfile.TarError) as error:
            _log.info(f"Pyodide was not copied ({error}). The explorer will load it from its CDN.")
            return f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE_VERSION}/full/"
    return f"../{folder.name}/"


def _fetch_pyodide(folder: Path) -> None:
    if not (npm := shutil.which("npm")):
        raise FileNotFoundError("npm is not installed")
    folder.mkdir(parents=True, exist_ok=True)
    command = [npm, "pack", f"pyodide@{PYODIDE_VERSION}", "--silent", "--fetch-retries=0"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    archive = folder / f"pyodide-{PYODIDE_VERSION}.tgz"
    with tarfile.open(archive) as package:
        for name in _RUNTIME:
            if member := package.extractfile(f"package/{name}"):
                (folder / name).write_bytes(member.read())
    archive.unlink()


def pack_package(static: Path) -> str:
    """Zip the source for the worker. The address changes with it, so no stale copy is cached."""
    package = Path(sgpricing.__file__).parent
    sources = {path.relative_to(package.parent).as_posix(): path for path in package.rglob("*.py")}
    sources |= {path.name: path for path in Path(__file__).parent.glob("explorer_*.py")}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, path in sorted(sources.items()):
            archive.writestr(zipfile.ZipInfo(name), path.read_bytes(), zipfile.ZIP_DEFLATED)
    (static / "explorer").mkdir(parents=True, exist_ok=True)
    (static / "explorer/package.zip").write_bytes(packed.getvalue())
    return f"package.zip?v={hashlib.sha256(packed.getvalue()).hexdigest()[:12]}"


class Explorer(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        if self.env.app.builder.format != "html":
            return []
        static = Path(self.env.app.outdir) / "_static"
        # The page is read again if one of these has been deleted, or could not be fetched.
        self.env.note_dependency(str(static / "explorer/package.zip"))
        if shutil.which("npm"):
            self.env.note_dependency(str(static / f"pyodide-{PYODIDE_VERSION}" / _RUNTIME[-1]))
        return [nodes.raw("", page(install_pyodide(static), pack_package(static)), format="html")]


def drop_thebe(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    """Jupyter Book adds its scripts whether or not it is used, and twice, which is an error."""
    for kind in ("script_files", "css_files"):
        files = context[kind]
        files[:] = [f for f in files if "thebe" not in f"{f.filename}{f.attributes.get('body')}"]


def setup(app: Sphinx) -> dict[str, Any]:
    gc.set_threshold(50_000)  # Sphinx keeps nearly all that it makes, so collecting is wasted
    app.add_directive("explorer", Explorer)
    app.connect("config-inited", freshness.start_afresh_if_in_doubt)
    app.connect("env-get-outdated", pages.run_chapters)
    app.connect("source-read", pages.fill_page)
    app.connect("env-before-read-docs", pages.rewrite_all_or_none)
    app.connect("build-finished", pages.finish)
    app.connect("config-inited", addresses.drop_dead_buttons)
    app.connect("html-page-context", addresses.point_buttons_at_plain_edition, priority=900)
    app.connect("config-inited", configure_pdf, priority=900)  # after Jupyter Book's own
    app.add_post_transform(PrintLayout)
    app.connect("doctree-read", anchor_proofs)
    app.connect("doctree-read", find_labels_by_page)
    app.connect("doctree-read", link_equations)
    app.connect("doctree-read", add_search_terms)
    app.connect("viewcode-follow-imported", source_links.module_of_member)
    app.connect("doctree-read", source_links.link_fields_to_their_class, priority=900)
    app.connect("doctree-resolved", set_numbers_apart)
    app.connect("doctree-resolved", keep_punctuation_with_formulas)
    app.connect("doctree-resolved", downloads.drop_link_to_missing_pdf)
    app.connect("html-page-context", downloads.offer_pdf, priority=900)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True}
