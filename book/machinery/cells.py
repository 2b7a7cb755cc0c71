"""Turn the cells of a computed chapter into what Sphinx should show."""

import posixpath
import re
from collections.abc import Mapping

from bs4 import BeautifulSoup
from nbformat import NotebookNode

from .running.runs import escaped

_OPENING, _CLOSING = ":::{admonition} Solution\n", "\n:::"
# A plain notebook has the cell itself.
_CODE = "\n\n```{{code-block}} {}\n:class: not-in-notebooks\n\n{}\n```"


def put_caption_on_table(cell: NotebookNode) -> None:
    """A cell that shows a table has its `caption` and its `name` in its metadata."""
    if "caption" not in cell.metadata:
        return
    shown = cell.outputs[-1].get("data", {}) if cell.outputs else {}
    if "<table" in shown.get("text/html", ""):
        table = _as_markdown(shown.pop("text/html"))
    elif not (table := shown.get("text/markdown", "")):
        raise ValueError("it has a caption, so end it with a DataFrame or with table(...)")
    name = f":name: {cell.metadata['name']}\n" if "name" in cell.metadata else ""
    shown["text/markdown"] = f":::{{table}} {cell.metadata['caption']}\n{name}\n{table}\n:::"


def _as_markdown(html: str) -> str:
    """A DataFrame's table, which the PDF can then set too. Several rows of headings become one."""
    table = BeautifulSoup(html, "html.parser")
    rows: list[list[str]] = []
    spanning: dict[tuple[int, int], str] = {}
    for number, row in enumerate(table.select("tr")):
        texts: list[str] = []
        rows.append(texts)
        for cell in row.select("th, td"):
            while (number, len(texts)) in spanning:
                texts.append(spanning[number, len(texts)])
            text = escaped(" ".join(cell.get_text().split()))
            for below in range(1, int(str(cell.get("rowspan", "1")))):
                spanning[number + below, len(texts)] = text
            texts += [text] * int(str(cell.get("colspan", "1")))
    depth = len(table.select("thead tr"))
    headings = [" ".join(row[k] for row in rows[:depth] if row[k]) for k in range(len(rows[0]))]
    lines = [headings, ["--:"] * len(headings), *rows[depth:]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def point_links_at_pages(cell: NotebookNode, folder: str, pages: Mapping[str, str]) -> None:
    """Computed text links to a bare file name, since the plain notebooks share one folder.

    `pages` gives each notebook's path by its name, and `folder` is that of the cell's own page.
    """

    def to_page(link: re.Match[str]) -> str:
        return f"]({posixpath.relpath(pages.get(link[1], link[1]), folder)}"

    explorer = posixpath.relpath("book/explorer.html", folder)
    for shown in (output.get("data", {}) for output in cell.get("outputs", [])):
        if text := shown.get("text/markdown"):
            text = re.sub(r"\]\((\w+\.ipynb)", to_page, text)
            shown["text/markdown"] = text.replace('href="explorer.html', f'href="{explorer}')


def label_anchors(cell: NotebookNode) -> None:
    """A notebook knows an anchor in computed text as HTML, but Sphinx needs it as a label."""
    for shown in (output.get("data", {}) for output in cell.get("outputs", [])):
        if text := shown.get("text/markdown"):
            shown["text/markdown"] = re.sub(r'(?m)^<a id="([\w-]+)"></a>$', r"(\1)=", text)


def move_code_into_solutions(cells: list[NotebookNode]) -> None:
    """A cell with the tag `solution` is shown at the end of the next solution, with what it prints.

    One click then opens both.
    """
    code = ""
    for cell in cells:
        if "solution" in cell.metadata.get("tags", []):
            if {output.output_type for output in cell.outputs} != {"stream"}:
                raise ValueError("the code of a solution must print its answer, and show no more")
            printed = "".join(output.text for output in cell.outputs)
            code += _CODE.format("python", cell.source) + _CODE.format("text", printed.rstrip())
            cell.metadata["tags"], cell.outputs = ["remove-input"], []
        elif code and cell.cell_type == "markdown":
            if not cell.source.startswith(_OPENING):
                raise ValueError("the text after the code of a solution must open with a Solution")
            cell.source = cell.source.replace(_CLOSING, code + _CLOSING, 1)
            code = ""
