"""Sphinx numbers the chapters, figures, tables and theorems. The other editions ask it here."""

import re
from pathlib import PurePosixPath
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

_log = logging.getLogger(__name__)


def chapter_number(page: str) -> str:
    """Such as "3" or "3a", with which its file's name begins; or nothing."""
    found = re.match(r"0*(\d+[a-z]?)_", PurePosixPath(page).name)
    return found[1] if found else ""


def is_sub_page(page: str) -> bool:
    return chapter_number(page)[-1:].isalpha()


def number_of(env: Any, page: str, node: nodes.Element) -> str:
    """Of a figure, a table, a theorem or an equation, such as "3.2"; or nothing."""
    kind = env.get_domain("std").get_enumerable_node_type(node)
    kind = "displaymath" if isinstance(node, nodes.math_block) else kind
    numbers = env.toc_fignumbers.get(page, {}).get(kind, {})
    found = next((numbers[anchor] for anchor in node["ids"] if anchor in numbers), ())
    return ".".join(map(str, found)) if chapter_number(page) else ""


def name_of(env: Any, page: str, node: nodes.Element) -> str:
    """Such as "Figure 3.2"; or nothing."""
    number = number_of(env, page, node)
    return number and f"{node.get('realtype', node.tagname).title()} {number}"


def letter_sub_page(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx numbers only the chapters themselves."""
    if is_sub_page(app.env.docname):
        doctree.next_node(nodes.title).insert(0, nodes.Text(f"{chapter_number(app.env.docname)}. "))


def check_names(_app: Sphinx, env: Any) -> list[str]:
    """A chapter has one number, in the contents and in its file's name."""
    for page in sorted(env.found_docs):
        number = env.toc_secnumbers.get(page, {}).get("")
        if number and chapter_number(page) != str(number[0]):
            advice = f"this is chapter {number[0]} in _toc.yml, so begin its name {number[0]:02}_"
            _log.warning(advice, location=page)
    return []


def number_only_in_chapters(app: Sphinx, _doctree: nodes.document, page: str) -> None:
    """Elsewhere, "Figure 1" would be taken for the paper's."""
    # Not sooner, or every build would write that page alone, and search would forget the others.
    if not chapter_number(page):
        app.env.toc_fignumbers.pop(page, None)


def require_names(app: Sphinx, doctree: nodes.document) -> None:
    """Without a name its address would be "#id6", which changes whenever the page does."""
    for node in doctree.findall(lambda node: isinstance(node, nodes.figure | nodes.table)):
        caption = node.next_node(lambda child: isinstance(child, nodes.caption | nodes.title))
        if caption and not node["names"]:
            example = f"{node.tagname}-mean-waits"
            advice = f"give {caption.astext()[:40]!r} a name beside its caption, such as {example}"
            _log.warning(advice, location=app.env.docname)
