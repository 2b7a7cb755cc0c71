"""A book of one chapter, with this book's settings, which builds in seconds."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

ROOT = Path(__file__).parents[1]
TITLE = '# Title\n\nRead it.\n\nOr <a href="../sgpricing.pdf">print</a> it.'
CODE = "import sgpricing as sg\nW_p, _ = sg.mean_waits(sg.Facility(8, 10, 0.1), 0, 1)"
# jsonschema would spend two seconds on this optional library, which only JupyterLab needs.
MAIN = """
import sys
sys.modules["rfc3987_syntax"] = None
from jupyter_book.cli.main import main
main()
"""


class SmallBook:
    """It has a copy of the package, which is not the one that is installed."""

    def __init__(self, root):
        self.root, self.site = root, root / "_build/html"
        junk = shutil.ignore_patterns("__pycache__")
        for name in ("sgpricing", "data", ".ci", "book/machinery", "book/_static"):
            shutil.copytree(ROOT / name, root / name, ignore=junk)
        names = ["pyproject.toml", "requirements.txt", "README.md", "LICENSE", "Makefile"]
        for name in [*names, "book/references.bib", "book/lab.py"]:
            shutil.copy(ROOT / name, root / name)
        settings = (ROOT / "_config.yml").read_text().replace("mybinder.org", "binder.example")
        settings = re.sub(r"(?m)^  url: .*", "  url: https://github.com/Owner/name", settings)
        (root / "_config.yml").write_text(settings)
        (root / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")
        self.write("The wait is")

    def write(self, words):
        prose = f"{words} {{eval}}`f'{{W_p:.2f}}'`."
        cells = [new_markdown_cell(TITLE), new_code_cell(CODE), new_markdown_cell(prose)]
        metadata = nbformat.read(ROOT / "book/index.ipynb", as_version=4).metadata
        nbformat.write(new_notebook(cells=cells, metadata=metadata), self.root / "book/index.ipynb")
        os.utime(self.root / "book/index.ipynb", (1e9, 1e9))  # as when an old copy is put back

    def build(self, *options, program=MAIN):
        # -P keeps the folder off Python's path, as the command jupyter-book does.
        command = [sys.executable, "-P", "-c", program, "build", ".", "-W", "--keep-going", "-n"]
        return subprocess.run([*command, *options], cwd=self.root, capture_output=True, text=True)

    def page(self):
        done = self.build()
        assert done.returncode == 0, done.stderr
        return (self.site / "book/index.html").read_text(encoding="utf-8")

    def plain_notebook(self, name):
        with zipfile.ZipFile(self.site / "notebooks.zip") as archive:
            return nbformat.reads(archive.read(f"sgpricing-notebooks/{name}").decode(), 4)
