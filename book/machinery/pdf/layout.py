"""What the PDF needs done differently from the web pages. Its look is in book.sty."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.builders.latex.nodes import thebibliography
from sphinx.config import Config
from sphinx.transforms.post_transforms import SphinxPostTransform

import sgpricing

from ..numbering import chapter_number, is_sub_page, number_of
from .references import add_page_numbers, label_inside_equations, label_named_boxes, latex, target

# Of the manual, only these are about the book and not the software.
_NOTATION, _CITE, _BIBLIOGRAPHY = (f"book/manual/{n}" for n in ("notation", "cite", "bibliography"))
_COUNTERS = {nodes.figure: "figure", nodes.table: "table", nodes.math_block: "equation"}
_LETTERS_ON_A_PAGE = 1450  # in a table of narrow columns
_LETTERS_IN_A_LONG_WORD = 22


def configure_pdf(_app: Sphinx, config: Config) -> None:
    # Jupyter Book's own class needs a gigabyte of fonts that this book never uses.
    config.latex_theme = "manual"


class PrintLayout(SphinxPostTransform):
    default_priority = 450
    formats = ("latex",)

    def run(self, **_options: Any) -> None:
        _leave_out_what_is_for_the_web(self.document)
        _number_as_on_the_site(self.env, self.document)
        for element in list(self.document.findall(nodes.Element)):
            if "tag_side-by-side" in element["classes"]:
                for pair in list(element.findall(nodes.bullet_list)):
                    _set_side_by_side(pair)
            elif isinstance(element, nodes.admonition) and "proof" in element["classes"]:
                # sphinx-proof would draw a box with an empty title bar.
                element.replace_self(_environment("bookproof", element.children))
            elif isinstance(element, nodes.admonition) and element[0].astext() == "Proof":
                element[1].insert(0, nodes.Text("Proof. "))  # a folded one, set like the others
                element.replace_self(_environment("bookproof", element.children[1:]))
            elif "realtype" in element.attributes:  # a theorem, or one of its kin
                _keep_on_one_page(element)
        label_inside_equations(self.document)
        label_named_boxes(self.document)
        add_page_numbers(self.document)
        for table in list(self.document.findall(nodes.table)):
            _lay_out(table)
        _arrange(self.document)
        _open_with_the_abstract(self.document)


class PlaceBibliography(SphinxPostTransform):
    """Sphinx and Jupyter Book both move the list to the very end."""

    default_priority = 900
    formats = ("latex",)

    def run(self, **_options: Any) -> None:
        if page := _pages(self.document).get(_BIBLIOGRAPHY):
            for works in list(self.document.findall(thebibliography)):
                works.parent.remove(works)
                page.next_node(nodes.section).extend([works, latex(r"\bookendofreproduction")])


def _pages(document: nodes.document) -> dict[str, nodes.Element]:
    return {page["docname"]: page for page in document.findall(addnodes.start_of_file)}


def _is_for_the_web(page: str) -> bool:
    printed = page in (_NOTATION, _CITE, _BIBLIOGRAPHY)
    return page == "book/explorer" or (page.startswith("book/manual/") and not printed)


def _leave_out_what_is_for_the_web(document: nodes.document) -> None:
    for node in list(document.findall(nodes.Element)):
        if isinstance(node, nodes.reference) and _is_for_the_web(target(node).partition(":")[0]):
            node.replace_self([*node.children, nodes.Text(" (web edition only)")])
        elif (isinstance(node, addnodes.start_of_file) and _is_for_the_web(node["docname"])) or (
            isinstance(node, nodes.section) and node[0].astext() == "Try it"
        ):
            node.parent.remove(node)


def _number_as_on_the_site(env: Any, document: nodes.document) -> None:
    """LaTeX would count for itself, and would number the pages that are no chapters."""
    for before, page in pairwise(_pages(document).values()):
        if is_sub_page(page["docname"]):  # it is set as a chapter, after its own
            page.parent.remove(page)
            before.parent.insert(before.parent.index(before) + 1, page)
            del page.next_node(nodes.title)[0]  # its number
    for name, page in _pages(document).items():
        page.insert(0, latex(rf"\booknumber{{chapter}}{{{chapter_number(name)}}}"))
        for node in list(page.findall(lambda node: type(node) in _COUNTERS)):
            if number := number_of(env, name, node):
                command = latex(rf"\booknumber{{{_COUNTERS[type(node)]}}}{{{number}}}")
                node.parent.insert(node.parent.index(node), command)


def _arrange(document: nodes.document) -> None:
    """The reproduction and its checks come first, with all that they need to be printed alone."""
    pages = _pages(document)
    if _CITE not in pages:
        return
    manual = pages[_CITE].parent
    manual.parent.remove(manual)
    pages["book/paper_index"].parent.append(pages[_NOTATION])
    beyond = [page for name, page in pages.items() if name.startswith("book/beyond/")]
    checks = [page for name, page in pages.items() if name.startswith("book/checks/")]
    beyond[-1].parent.extend(_solutions("Solutions for the chapters beyond the paper", beyond))
    checks[-1].parent.extend(_solutions("Solutions to the exercises", pages.values()))
    checks[-1].parent.extend([pages[_CITE], pages[_BIBLIOGRAPHY]])


def _open_with_the_abstract(document: nodes.document) -> None:
    """It moves from the landing page to the title page, which the contents then follow."""
    abstracts = [box for box in document.findall(nodes.container) if "abstract" in box["classes"]]
    for box in abstracts:
        box.parent.remove(box)
    paragraphs = [paragraph for box in abstracts for paragraph in box.children]
    begin = latex(rf"\begin{{booktitlepage}}{{{sgpricing.__version__}}}")
    document[:0] = [begin, *paragraphs, latex(r"\end{booktitlepage}\bookcontents")]


def _solutions(title: str, chapters: Iterable[nodes.Element]) -> list[nodes.Element]:
    section = nodes.section("", nodes.title("", title))
    for chapter in chapters:
        section += _take_solutions(chapter)
    return [latex(r"\booknumber{chapter}{}"), section]


def _take_solutions(chapter: nodes.Element) -> list[nodes.Element]:
    """Paper has nothing to fold them into, so they go to the back."""
    boxes = [box for box in chapter.findall(nodes.admonition) if box[0].astext() == "Solution"]
    if not boxes:
        return []
    name, title = chapter["docname"], chapter.next_node(nodes.title).astext()
    moved = addnodes.start_of_file(docname=name)  # so that its links still find their targets
    moved += latex(rf"\booksolutions{{{name}}}{{{chapter_number(name)}}}{{{title}}}")
    boxes[0].parent.insert(1, latex(rf"\booksolutionsat{{{name}}}"))
    for number, box in enumerate(boxes, start=1):
        box.parent.remove(box)
        box[1].insert(0, nodes.strong("", f"{number}. "))
        moved += box[1:]
    return [moved]


def _keep_on_one_page(element: nodes.Element) -> None:
    whole = _environment("bookwhole", [])
    element.parent.replace(element, whole)
    whole.insert(1, element)


def _lay_out(table: nodes.table) -> None:
    if table.next_node(nodes.title):  # its caption
        _keep_on_one_page(table)
    headings = table.next_node(nodes.row).children
    if _letters(table) > _LETTERS_ON_A_PAGE:
        table["classes"].append("longtable")  # which may run over several pages
        widths = _widths(table)
        spec = "".join(
            rf">{{\raggedright\arraybackslash}}\X{{{w}}}{{{sum(widths)}}}" for w in widths
        )
    else:  # Sphinx's LaTeX ignores the alignment that Markdown gives a column
        spec = "".join("R" if "text-right" in cell["classes"] else "L" for cell in headings)
        if "R" not in spec:
            return
    table.parent.insert(table.parent.index(table), addnodes.tabular_col_spec(spec=spec))


def _widths(table: nodes.table) -> list[int]:
    """Each column's share follows the mean length of its text, with room for a long word."""
    columns = zip(*table.findall(nodes.row), strict=True)
    return [_LETTERS_IN_A_LONG_WORD + sum(map(_letters, cells)) // len(cells) for cells in columns]


def _letters(element: nodes.Element) -> int:
    texts = element.findall(nodes.Text)
    return sum(len(text) for text in texts if not isinstance(text.parent, nodes.raw))


def _set_side_by_side(pair: nodes.bullet_list) -> None:
    columns = [_environment("bookcolumn", item.children) for item in pair.children]
    pair.replace_self(_environment("bookcolumns", columns))


def _environment(name: str, children: Any) -> nodes.Element:
    begin, end = (latex(rf"\{edge}{{{name}}}%") for edge in ("begin", "end"))
    return nodes.compound("", begin, *children, end)
