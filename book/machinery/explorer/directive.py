"""The directive that puts the explorer on a page, and its Python among the site's files."""

import hashlib
import io
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

from docutils import nodes
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

import sgpricing

from .page import page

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
    sources |= {f"explorer/{path.name}": path for path in Path(__file__).parent.glob("*.py")}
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
