"""On paper a link cannot be clicked, so in the PDF each gives the page that it leads to."""

from collections.abc import Iterator

from docutils import nodes
from sphinx import addnodes

from ..links import TAG, equation_label

_INDEX = "book/paper_index"


def latex(text: str) -> nodes.raw:
    return nodes.raw("", text, format="latex")


def add_page_numbers(book: nodes.document) -> None:
    located: set[tuple[object, str]] = set()
    in_column = set(_add_column_of_pages(book))
    for link in list(book.findall(nodes.reference)):
        label, chapter = target(link), _chapter(link)
        if not label or link in in_column or _within(link, nodes.title, addnodes.desc):
            continue
        page, _, anchor = label.partition(":")
        if page == chapter and isinstance(link, addnodes.number_reference):
            continue  # a chapter's own figure or table is near, and has its number
        if anchor.startswith("eq-"):
            # Equations are mentioned so often that only the first pointer to a far one is kept.
            pointers = {(chapter, label), (link.parent, page)}
            if page == chapter or pointers & located:
                continue
            located |= pointers
        link.parent.insert(link.parent.index(link) + 1, latex(rf"\bookpage{{{label}}}"))


def label_inside_equations(book: nodes.document) -> None:
    """A label that stands before its equation may be left behind on the page before."""
    for label in list(book.findall(nodes.target)):
        if any(anchor.startswith("eq-") for anchor in label["ids"]):
            label.parent.remove(label)
    for equation in book.findall(nodes.math_block):
        text, chapter = equation.astext(), _chapter(equation)
        for number in TAG.findall(text):
            tag = rf"\tag{{{number}}}"
            text = text.replace(tag, rf"{tag}\label{{{chapter}:{equation_label(number)}}}")
        equation[:] = [nodes.Text(text)]


def label_named_boxes(book: nodes.document) -> None:
    """Sphinx gives LaTeX the label that stands above a note, but not the note's own `name`."""
    above = {label.get("refid") for label in book.findall(nodes.target)}
    for box in list(book.findall(nodes.Admonition)):
        for name in sorted(set(box["names"]) & set(box["ids"]) - above):
            label = rf"\phantomsection\label{{{_chapter(box)}:{name}}}"
            box.parent.insert(box.parent.index(box), latex(label))


def target(link: nodes.Element) -> str:
    """The label that Sphinx gives the place in LaTeX, or nothing if it is outside the book."""
    address = link.get("refuri") or f"#{link.get('refid', '')}"
    if address.startswith("%"):
        page, _, anchor = address[1:].partition("#")
        return f"{page}:{anchor or ':doc'}"
    return f"{_chapter(link)}:{address[1:]}" if address.startswith("#") and address[1:] else ""


def _within(node: nodes.Element | None, *kinds: type) -> nodes.Element | None:
    return node if node is None or isinstance(node, kinds) else _within(node.parent, *kinds)


def _chapter(node: nodes.Element) -> str:
    section = _within(node, nodes.section)
    return section["docname"] if section else ""


def _add_column_of_pages(book: nodes.document) -> Iterator[nodes.Element]:
    """Put it beside the article's pages in the index. Returns the links that it serves."""
    for table in book.findall(nodes.tgroup):
        if _chapter(table) != _INDEX:
            continue
        table["cols"] += 1
        table.insert(0, table[0].deepcopy())
        for row in table.findall(nodes.row):
            links = list(row[0].findall(nodes.reference))
            yield from links
            words = "Page here" if isinstance(row.parent, nodes.thead) else ""
            if links:
                words = rf"\pageref{{\detokenize{{{target(links[0])}}}}}"
            row += nodes.entry("", nodes.paragraph("", "", latex(words)))
