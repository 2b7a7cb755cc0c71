"""Write a page, as Sphinx has parsed and resolved it, in Markdown that any notebook viewer shows.

So any role or directive works, and its numbers and links are those of the website.
"""

import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from html import unescape
from typing import Any, NamedTuple

from docutils import nodes
from sphinx import addnodes

from ..numbering import chapter_number, is_sub_page, name_of, number_of
from ..running.runs import escaped

_MARKS = {"emphasis": "*", "strong": "**", "math": "$", "literal": "`"}
GUIDES = "book/manual/guides"
_EXAMPLE = "*In the book's example:*"
_UNSEEN = nodes.comment, nodes.system_message, addnodes.index, addnodes.toctree


class CodeCell(NamedTuple):
    """The place of a cell among the text. `number` counts all the source's cells, from 0."""

    number: int
    caption: str


class Page:
    """`site` is the address of the website, or nothing.

    `is_example` says, of a paragraph's source, whether it holds only for the book's inputs.
    """

    def __init__(self, env: Any, name: str, site: str, is_example: Callable[[str], bool]) -> None:
        self.env, self.name, self.site, self.is_example = env, name, site, is_example
        self._closings: list[str] = []  # of links that are written in HTML

    def parts(self, node: nodes.Element) -> Iterator[str | CodeCell]:
        """The blocks of text and the code cells, in order."""
        for child in node.children:
            if isinstance(child, nodes.section):
                heading, *rest = self.parts(child)
                yield f"{_anchors(child)}\n\n{heading}".lstrip()
                yield from rest
            elif child.get("nb_element") == "cell_code":
                shown = [each for each in child.findall(nodes.Element) if _caption_of(each)]
                yield "".join(map(_anchors, [child, *shown]))
                captions = "\n\n".join(map(self._caption, shown))
                yield CodeCell(child["cell_metadata"]["number"], captions)
            else:
                yield self._block(child)

    def _blocks(self, children: Iterable[nodes.Element]) -> str:
        return "\n\n".join(filter(None, map(self._block, children)))

    def _block(self, node: nodes.Element) -> str:
        if isinstance(node, _UNSEEN) or "not-in-notebooks" in node["classes"]:
            return ""
        return "\n\n".join(filter(None, [_anchors(node), self._content(node)]))

    def _content(self, node: nodes.Element) -> str:
        match node:
            case nodes.title(parent=nodes.section()):
                return self._heading(node)
            case nodes.math_block():
                return self._equation(node)
            case nodes.literal_block():
                return f"```{node.get('language', '')}\n{node.astext().rstrip()}\n```"
            case nodes.bullet_list() | nodes.enumerated_list():
                return self._list(node)
            case nodes.table():
                return self._table(node)
            case nodes.block_quote():
                return _quoted(self._blocks(node.children))
            case nodes.transition():
                return "---"
            case nodes.footnote():
                return f"<sup>{node[0].astext()}</sup> {self._blocks(node[1:])}"
            case nodes.caption():
                return self._caption(node.parent)
            case nodes.Admonition():
                return self._box(node)
            case nodes.Element(tagname="dropdown_main"):
                return _folded(self._inlines(node[0]), self._blocks(node[1:]))
            case nodes.raw() | nodes.image():
                return self._inline(node)
            case nodes.paragraph() if self._is_set_apart(node):
                return _quoted(f"{_EXAMPLE} {self._inlines(node)}")
            case nodes.TextElement():
                return self._inlines(node)
        return self._blocks(node.children)

    def _is_set_apart(self, paragraph: nodes.paragraph) -> bool:
        return not isinstance(paragraph.parent, nodes.entry) and self.is_example(
            paragraph.rawsource
        )

    def _heading(self, title: nodes.title) -> str:
        level, section = 0, title.parent
        while isinstance(section, nodes.section):
            level, section = level + 1, section.parent
        number = chapter_number(self.name)
        lead = f"{number}. " if number and level == 1 and not is_sub_page(self.name) else ""
        return f"{'#' * level} {lead}{self._inlines(title)}"

    def _equation(self, node: nodes.math_block) -> str:
        """On one line, or inside a quotation the marks that begin its lines would be typeset."""
        tex = " ".join(re.sub(r"\\(begin|end)\{equation\*?\}", "", node.astext()).split())
        number = number_of(self.env, self.name, node)
        return rf"$$ {tex} \tag{{{number}}} $$" if number else f"$$ {tex} $$"

    def _list(self, node: nodes.Element) -> str:
        items = []
        for number, item in enumerate(node.children, start=node.get("start", 1)):
            mark = "- " if isinstance(node, nodes.bullet_list) else f"{number}. "
            items.append(mark + self._blocks(item.children).replace("\n", "\n" + " " * len(mark)))
        return ("\n\n" if any("\n" in item for item in items) else "\n").join(items)

    def _table(self, table: nodes.table) -> str:
        rows = list(table.findall(nodes.row))
        lines = [[self._blocks(cell.children).replace("\n", " ") for cell in row] for row in rows]
        lines.insert(1, ["--:" if "text-right" in cell["classes"] else ":--" for cell in rows[0]])
        text = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return f"{text}\n\n{self._caption(table)}" if _caption_of(table) else text

    def _caption(self, node: nodes.Element) -> str:
        name = name_of(self.env, self.name, node)
        return (f"**{name}.** " if name else "") + self._inlines(_caption_of(node))

    def _box(self, node: nodes.Element) -> str:
        """A note, a solution, a theorem or a proof."""
        title = node.children[0] if node.children and isinstance(node[0], nodes.title) else None
        words = self._inlines(title) if title is not None else ""
        body = self._blocks(child for child in node.children if child is not title)
        if "realtype" in node.attributes:
            name = name_of(self.env, self.name, node) or node["realtype"].title()
            return _quoted(f"**{name}**{words}\n\n{body}")
        if "dropdown" in node["classes"]:
            return _folded(words, body)
        if "proof" in node["classes"]:
            body = re.sub(r"^Proof\.", "*Proof.*", body)
            return body + ("\n\n∎" if body.endswith("$$") else " ∎")
        if node.tagname == "proof_node":  # a wrapper around that
            return body
        return _quoted(f"**{words or node.tagname.title()}**\n\n{body}")

    def _inlines(self, node: nodes.Element) -> str:
        return "".join(map(self._inline, node.children))

    def _inline(self, node: nodes.Element) -> str:
        match node:
            case nodes.Text():
                return escaped(node.astext())
            case nodes.math() | nodes.literal():
                return f"{_MARKS[node.tagname]}{node.astext()}{_MARKS[node.tagname]}"
            case nodes.raw():
                return self._html(node.astext()) if node["format"] == "html" else ""
            case nodes.image():
                return f"![{node.get('alt', '')}]({self.site}/{node['uri']})"
            case nodes.footnote_reference():
                return f"<sup>{node.astext()}</sup>"
            case addnodes.download_reference():
                return f"[{self._inlines(node)}]({node['reftarget'].lstrip('./')})"
            case nodes.reference():
                return self._link(self._inlines(node), node)
        mark = _MARKS.get(node.tagname, "")
        return f"{mark}{self._inlines(node)}{mark}"

    def _link(self, words: str, node: nodes.reference) -> str:
        address = node.get("refuri", f"#{node.get('refid', '')}")
        if ":" in address:
            return f"[{words}]({address})"
        path, mark, anchor = address.partition("#")
        page = self._from_root(path).removesuffix(".html") if path else self.name
        if page.endswith("/bibliography") and anchor:  # the notebook lists its own references
            return words
        if not has_notebook(self.env, page):
            return self._on_site(words, address)
        file = "" if page == self.name and anchor else f"{posixpath.basename(page)}.ipynb"
        return f"[{words}]({file}{mark}{anchor})"

    def _html(self, text: str) -> str:
        """A link to a file of the site is written in HTML, since Sphinx does not know the file."""
        if opening := re.fullmatch(r'<a href="([^":]+)"[^>]*>', text):
            before, _, after = self._on_site("\0", unescape(opening[1])).partition("\0")
            self._closings.append(after)
            return before
        if "<script" in text or "sd-octicon" in text:  # the theme's own scripts and icons
            return ""
        return self._closings.pop() if text == "</a>" and self._closings else text

    def _on_site(self, words: str, address: str) -> str:
        return on_site(words, self.site, self._from_root(address))

    def _from_root(self, address: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(self.name), address))


def has_notebook(env: Any, page: str) -> bool:
    return page == GUIDES or env.doc2path(page).endswith(".ipynb")


def on_site(words: str, site: str, path: str) -> str:
    return f"[{words}]({site}/{path})" if site else f"{words} (on the book's website)"


def _caption_of(node: nodes.Element) -> nodes.Element | None:
    if not isinstance(node, nodes.figure | nodes.table):
        return None
    return next((c for c in node.children if isinstance(c, nodes.caption | nodes.title)), None)


def _anchors(node: nodes.Element) -> str:
    """Those of the website. Each viewer makes its own for a heading."""
    lasting = [name for name in node["ids"] if not re.fullmatch(r"id\d+|proof(-content)?", name)]
    return "".join(f'<a id="{name}"></a>' for name in lasting if not _is_random(name))


def _is_random(anchor: str) -> bool:
    return bool(re.fullmatch(r"equation-[\da-f-]{36}", anchor))


def _folded(title: str, text: str) -> str:
    return f"<details><summary><b>{title}</b></summary>\n\n{text}\n\n</details>"


def _quoted(text: str) -> str:
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())
