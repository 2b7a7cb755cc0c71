"""Whole builds of a book of one chapter, with this book's settings."""

import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from small_book import MAIN, SmallBook

from machinery import addresses

ROOT = Path(__file__).parents[2]
# Ctrl-C, just after Sphinx has kept what it read and before it has written any page.
INTERRUPTED = f"""
from sphinx.builders import Builder
def interrupt(*_):
    raise KeyboardInterrupt
Builder.write = interrupt
{MAIN}
"""


@pytest.fixture(scope="module")
def first_build(tmp_path_factory):
    book = SmallBook(tmp_path_factory.mktemp("book"))
    return book, book.page()


@pytest.fixture
def book(first_build):
    return first_build[0]


def test_the_buttons_follow_the_settings(first_build):
    book, page = first_build
    assert "The wait is 0.40." in page
    assert "sgpricing.pdf" not in page
    assert "binder.example/v2/gh/Owner/name/plain-notebooks?urlpath=lab/tree/index.ipynb" in page
    assert "colab.research.google.com/github/Owner/name/blob/plain-notebooks/index.ipynb" in page
    assert "github.com/Owner/name/issues/new?title=A+mistake+in+book%2Findex.html" in page
    assert "needs the zip" not in page
    first = book.plain_notebook("index.ipynb").cells[0]
    assert "repository='https://github.com/Owner/name'" in first.source


def test_with_no_repository_a_notebook_needs_the_zip_and_no_link_is_dead():
    app = SimpleNamespace(config=configured(""))
    notebook = {"text": ".ipynb"}
    context = {"header_buttons": [{"buttons": [notebook]}]}
    addresses.point_buttons_at_plain_edition(app, "book/index", "", context, None)
    addresses.offer_to_report_a_mistake(app, "book/index", "", context, None)
    assert "needs the zip" in notebook["text"] and "theme_extra_footer" not in context


def test_a_build_that_was_cut_short_is_not_trusted(book):
    book.write("After Ctrl-C it is")
    assert book.build(program=INTERRUPTED).returncode
    assert "After Ctrl-C it is 0.40." in book.page()


def test_the_site_follows_a_latex_build_and_links_to_its_pdf_until_that_is_stale(book):
    book.write("In print it is")
    assert book.build("--builder", "latex").returncode == 0
    shutil.copy(book.root / "_build/latex/sgpricing.edition", book.root / "_build")
    (book.root / "_build/sgpricing.pdf").touch()
    page = book.page()
    assert "In print it is 0.40." in page and page.count("/sgpricing.pdf") == 2
    assert (book.site / "sgpricing.pdf").exists()

    book.write("Since then it is")
    (book.site / "book/removed.html").touch()
    page = book.page()
    assert "Since then it is 0.40." in page and "sgpricing.pdf" not in page
    assert not (book.site / "sgpricing.pdf").exists()
    assert not (book.site / "book/removed.html").exists()


def test_a_style_is_copied_and_a_warning_repeated_though_no_chapter_runs(book):
    (book.root / "book/_static/book.css").write_text("/* new */")
    book.write("{nonsense}`role`, and")
    for _ in range(2):
        done = book.build()
        assert done.returncode and "nonsense" in done.stderr and "ran book" not in done.stdout
    assert (book.site / "_static/book.css").read_text() == "/* new */"


ORDINARY = """\
(here)=
# Ordinary

:::{dropdown} More
Folded, beside {ref}`the note <a-note>`.
:::

:::{note}
:name: a-note
See {numref}`figure-line`, {numref}`table-frame`, {eq}`square`, {ref}`here`, {doc}`index` and
{py:func}`solve`. The class had (75) students.[^aside]
:::

$$
x^2
$$ (square)

```{py:function} solve()
```

<a href="../notebooks.zip">The zip</a>

[^aside]: An aside.
"""


def test_ordinary_myst_works_on_the_site_in_the_notebook_and_in_print(book):
    figure = {"figure": {"caption": "A line.", "name": "figure-line"}}
    frame = "pd.DataFrame({'a|b': [1.5, 2]}, index=pd.Index(['x', 'y'], name='case'))"
    cells = [
        new_markdown_cell(ORDINARY),
        new_code_cell(
            "import pandas as pd\npd.Series([1, 2]).plot();", metadata={"mystnb": figure}
        ),
        new_code_cell(frame, metadata={"caption": "A frame.", "name": "table-frame"}),
    ]
    book.write("The wait is")
    metadata = nbformat.read(book.root / "book/index.ipynb", as_version=4).metadata
    nbformat.write(new_notebook(cells=cells, metadata=metadata), book.root / "book/01_new.ipynb")
    with (book.root / "_toc.yml").open("a") as contents:
        contents.write("parts:\n- {caption: Part, numbered: 1, chapters: [file: book/01_new]}\n")
    book.page()
    page = (book.site / "book/01_new.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Figure 1.1", "Table 1.1", "a|b", "(75)"))

    notebook = book.plain_notebook("01_new.ipynb")
    text = "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    # A link within the notebook leads to a cell. Put the last anchor of that cell in its place.
    for cell in notebook.cells:
        for anchor in re.findall(r'<a id="([^"]+)"', cell.source)[-1:]:
            text = text.replace(f"(#scrollTo={cell.id})", f"(#{anchor})")
    for words in [
        "# 1. Ordinary",
        "> **Note**",
        "<summary><b>More</b></summary>\n\nFolded, beside [the note](#a-note).\n\n</details>",
        "[Figure 1.1](#figure-line), [Table 1.1](#table-frame), [(1.1)](#equation-square)",
        "[Ordinary](#here), [Title](index.ipynb)",
        "[`solve()`](#solve)",
        r"$$ x^2 \tag{1.1} $$",
        "[The zip](https://owner.github.io/name/notebooks.zip)",
        "**Table 1.1.** A frame.",
        "An aside.",
    ]:
        assert words in text

    assert book.build("--builder", "latex").returncode == 0
    printed = (book.root / "_build/latex/sgpricing.tex").read_text(encoding="utf-8")
    assert r"\booknumber{table}{1.1}" in printed and "a|b" in printed
    assert r"\label{book/01_new:a-note}" in printed


def test_the_kernel_and_sphinx_use_the_package_beside_the_book(tmp_path):
    book = SmallBook(tmp_path)
    with (tmp_path / "sgpricing/__init__.py").open("a") as source:
        source.write("\nprint('the copy')\n\ndef mean_waits(*_):\n    return 1 / 0\n")
    done = book.build()
    assert done.stdout.count("the copy") == 1
    assert done.returncode and "book/index.ipynb, cell 2" in done.stderr


def configured(url, baseurl=""):
    buttons = {"jupyterhub_url": "https://hub.example", "colab_url": "https://colab.example"}
    options = {"repository_url": url, "launch_buttons": buttons}
    return SimpleNamespace(html_theme_options=options, html_baseurl=baseurl)


@pytest.mark.parametrize(
    ("url", "buttons", "site"),
    [
        ("", set(), ""),
        ("https://gitlab.com/owner/name", {"jupyterhub_url"}, ""),
        ("https://github.com/O/n.git", {"jupyterhub_url", "colab_url"}, "https://o.github.io/n"),
        (
            "https://github.com/o/o.github.io",
            {"jupyterhub_url", "colab_url"},
            "https://o.github.io",
        ),
    ],
)
def test_only_a_button_that_cannot_work_is_dropped(url, buttons, site):
    addresses.drop_dead_buttons(None, config := configured(url))
    assert set(config.html_theme_options["launch_buttons"]) == buttons
    assert config.html_theme_options["use_source_button"] == bool(url)
    assert addresses.site(config) == site
    assert addresses.site(configured(url, "https://book.example/")) == "https://book.example"


@pytest.mark.skipif(os.name == "nt" or not shutil.which("git"), reason="needs bash and git")
def test_the_branch_for_binder_and_colab_holds_the_plain_edition_alone(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "user.name=test", "-c", "user.email=", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    shutil.copy(ROOT / ".gitignore", tmp_path)
    (tmp_path / "_build/html").mkdir(parents=True)
    with zipfile.ZipFile(tmp_path / "_build/html/notebooks.zip", "w") as archive:
        archive.writestr("sgpricing-notebooks/index.ipynb", "")
    for command in ("init -q", "add .", "commit -qm first", "init -q --bare dist"):
        git(*command.split())
    git("remote", "add", "origin", str(tmp_path / "dist"))
    subprocess.run([tmp_path / ".ci/push-notebooks"], check=True)
    held = git("-C", "dist", "ls-tree", "-r", "--name-only", addresses.PLAIN_BRANCH).split()
    assert held == [".binder/postBuild", ".binder/runtime.txt", "index.ipynb"]
    assert git("status", "--porcelain") == ""
