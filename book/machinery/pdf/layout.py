"""What the PDF needs done differently from the web pages. Its look is in book.sty."""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.transforms.post_transforms import SphinxPostTransform

import sgpricing
from print_references import add_page_numbers, label_inside_equations, latex, target

_EXPLORER, _AFTER_SOLUTIONS = "book/explorer", "book/cite"
_LETTERS_ON_A_PAGE = 1600  # in a table of narrow columns


def configure_pdf(_app: Sphinx, config: Config) -> None:
    # Jupyter Book's own class needs a gigabyte of fonts that this book never uses.
    config.latex_theme = "manual"
    config.latex_elements["maketitle"] = rf"\booktitlepage{{{sgpricing.__version__}}}"


class PrintLayout(SphinxPostTransform):
    default_priority = 450
    formats = ("latex",)

    def run(self, **_options: Any) -> None:
        _leave_out_the_explorer(self.document)
        for element in list(self.document.findall(nodes.Element)):
            if "tag_side-by-side" in element["classes"]:
                for pair in list(element.findall(nodes.bullet_list)):
                    _set_side_by_side(pair)
            elif isinstance(element, nodes.admonition) and "proof" in element["classes"]:
                # sphinx-proof would draw a box with an empty title bar.
                element.replace_self(_environment("bookproof", element.children))
            elif "realtype" in element.attributes:  # a theorem, or one of its kin
                _keep_on_one_page(element)
        label_inside_equations(self.document)
        add_page_numbers(self.document)
        for table in list(self.document.findall(nodes.table)):
            _lay_out(table)
        chapters = {part["docname"]: part for part in self.document.findall(addnodes.start_of_file)}
        solutions = nodes.section("", nodes.title("", "Solutions to the exercises"))
        for chapter in chapters.values():
            solutions += _take_solutions(chapter)
        if place := chapters.get(_AFTER_SOLUTIONS):
            place.parent.insert(place.parent.index(place), solutions)


def _leave_out_the_explorer(document: nodes.document) -> None:
    for node in list(document.findall(nodes.Element)):
        if isinstance(node, nodes.reference) and target(node).startswith(f"{_EXPLORER}:"):
            node.replace_self([*node.children, nodes.Text(" (web edition only)")])
        elif (isinstance(node, addnodes.start_of_file) and node["docname"] == _EXPLORER) or (
            isinstance(node, nodes.section) and node[0].astext() == "Try it"
        ):
            node.parent.remove(node)


def _take_solutions(chapter: nodes.Element) -> list[nodes.Element]:
    """Paper has nothing to fold them into, so they go to the back."""
    boxes = [box for box in chapter.findall(nodes.admonition) if box[0].astext() == "Solution"]
    if not boxes:
        return []
    name, title = chapter["docname"], chapter.next_node(nodes.title).astext()
    moved = addnodes.start_of_file(docname=name)  # so that its links still find their targets
    moved += latex(rf"\booksolutions{{{name}}}{{{title}}}")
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
    markup = sum(len(raw.astext()) for raw in table.findall(nodes.raw))
    if len(table.astext()) - markup > _LETTERS_ON_A_PAGE:
        table["classes"].append("longtable")  # which may run over several pages
        spec = rf">{{\raggedright\arraybackslash}}\X{{1}}{{{len(headings)}}}" * len(headings)
    else:  # Sphinx's LaTeX ignores the alignment that Markdown gives a column
        spec = "".join("R" if "text-right" in cell["classes"] else "L" for cell in headings)
        if "R" not in spec:
            return
    table.parent.insert(table.parent.index(table), addnodes.tabular_col_spec(spec=spec))


def _set_side_by_side(pair: nodes.bullet_list) -> None:
    columns = [_environment("bookcolumn", item.children) for item in pair.children]
    pair.replace_self(_environment("bookcolumns", columns))


def _environment(name: str, children: Any) -> nodes.Element:
    begin, end = (latex(rf"\{edge}{{{name}}}%") for edge in ("begin", "end"))
    return nodes.compound("", begin, *children, end)
