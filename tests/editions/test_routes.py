"""Each way to open the book from a clone works, and no build touches what a reader saves there."""

import json
import os
import shutil

import pytest
from nbformat.v4 import new_markdown_cell, new_notebook
from pasting import ROOT, WITHOUT_MAKE, on_linux, paste, serving
from small_book import SmallBook

pytestmark = pytest.mark.skipif(os.name == "nt", reason="it needs make, and a POSIX shell")
BUILD, LAB = (
    next(on_linux(line) for line in WITHOUT_MAKE if word in line) for word in (" build ", "lab")
)
NOTEBOOK = {"type": "notebook", "content": new_notebook(cells=[new_markdown_cell("Mine")])}
WORK = {
    "index.ipynb": NOTEBOOK,  # one of the book's, changed
    "mine[2].ipynb": NOTEBOOK,  # Sphinx would take this name for a pattern
    "data/mine.csv": {"type": "file", "format": "text", "content": "Mine"},
}


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """It borrows this clone's libraries, but `make lab` must still ask pip for its own."""
    book = SmallBook(tmp_path_factory.mktemp("reader") / "clone")
    (book.root / ".venv").mkdir()
    for name in ("bin", "lib", "pyvenv.cfg"):
        (book.root / ".venv" / name).symlink_to(ROOT / ".venv" / name)
    (book.root / ".venv/has-book").touch()
    return book


def test_make_serve(book):
    with serving("make serve PORT=0", book.root) as ask:
        assert b"The wait is 0.40." in ask("book/index.html")


@pytest.mark.parametrize(
    ("lab", "later"),
    [(LAB, [BUILD]), ("make lab", ["make book", "make clean"])],
    ids=["without make", "with make"],
)
def test_jupyterlab_opens_and_a_readers_work_survives(book, lab, later):
    shutil.rmtree(book.root / "my-notebooks", ignore_errors=True)
    paste(later[0], book.root)
    with serving(lab, book.root) as ask:
        assert b"JupyterLab" in ask("lab") and b" 0.40." in ask("api/contents/index.ipynb")
        for name, saved in WORK.items():
            ask(f"api/contents/{name}", "PUT", json.dumps(saved).encode())
            ask(f"api/contents/{name}/checkpoints", "POST")

    book.write(f"After {lab} it is")
    for command in later:
        paste(command, book.root)
    with serving(lab, book.root) as ask:
        for name in WORK:
            assert b"Mine" in ask(f"api/contents/{name}")
            assert json.loads(ask(f"api/contents/{name}/checkpoints"))
