"""Let links land on equations and proofs, and make each mention such as "(27)" one of those links.

The notebooks keep plain text and plain LaTeX tags, so they still read well in JupyterLab.
A mention of an equation that the book does not show is an undefined label, and fails the build.
"""

import re
from typing import cast

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.domains.std import StandardDomain
from sphinx_proof.nodes import proof_node

TAG = re.compile(r"\\tag\{(\w+)\}")
# The paper's equations are 1 to 46, and ours have a letter.
_MENTION = re.compile(r"(?<!\w)\(([QTRE]\d{1,2}|[1-9]|[1-3]\d|4[0-6])\)")
_PUNCTUATION = re.compile(r"[.,;:?!)]+")
_NOT_PROSE = (nodes.literal, nodes.FixedTextElement, nodes.math, nodes.title)
_ALREADY_LINKS = (nodes.reference, addnodes.pending_xref)


def anchor_proofs(_app: Sphinx, doctree: nodes.document) -> None:
    """sphinx-proof leaves a proof's label on a wrapper that it never draws."""
    for wrapper in doctree.findall(proof_node):
        wrapper[0]["ids"], wrapper["ids"] = wrapper["ids"], []


def find_labels_by_page(app: Sphinx, doctree: nodes.document) -> None:
    """Let a link name a label with its page, as it must to work in a notebook too."""
    known = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})
    for label, explicit in doctree.nametypes.items():
        if explicit:
            known.setdefault(label, (None, doctree.nameids[label], label))


def link_equations(app: Sphinx, doctree: nodes.document) -> None:
    labels = cast(StandardDomain, app.env.get_domain("std"))
    for equation in list(doctree.findall(nodes.math_block)):
        for number in TAG.findall(equation.astext()):
            label = equation_label(number)
            labels.note_hyperlink_target(label, app.env.docname, label, f"({number})")
            equation.parent.insert(equation.parent.index(equation), nodes.target(ids=[label]))

    for text in list(doctree.findall(nodes.Text)):
        pieces = _MENTION.split(text.astext())
        if len(pieces) > 1 and _is_prose(text.parent):
            parts: list[nodes.Node] = [nodes.Text(pieces[0])]
            for number, after in zip(pieces[1::2], pieces[2::2], strict=True):
                parts += [_link(number, app.env.docname), nodes.Text(after)]
            position = _position(text)
            text.parent[position : position + 1] = parts


def set_numbers_apart(app: Sphinx, doctree: nodes.document, _docname: str) -> None:
    """On a web page, take a lone number out of its equation, so that on a phone it can go below."""
    if app.builder.format != "html":
        return
    for equation in list(doctree.findall(nodes.math_block)):
        if len(numbers := TAG.findall(equation.astext())) == 1:
            equation[:] = [nodes.Text(TAG.sub("", equation.astext()))]
            number = nodes.inline("", f"({numbers[0]})", classes=["equation-number"])
            row = nodes.container("", equation.deepcopy(), number, classes=["numbered"])
            equation.replace_self(row)


def keep_punctuation_with_formulas(app: Sphinx, doctree: nodes.document, _docname: str) -> None:
    """A browser may break the line after a formula, and leave a full stop by itself."""
    if app.builder.format != "html":
        return
    for formula in list(doctree.findall(nodes.math)):
        parent, place = formula.parent, _position(formula)
        after = parent.children[place + 1 : place + 2]
        marks = _PUNCTUATION.match(after[0]) if after and isinstance(after[0], nodes.Text) else None
        if marks:
            pair = nodes.inline("", "", formula, nodes.Text(marks[0]), classes=["unbroken"])
            parent[place : place + 2] = [pair, nodes.Text(after[0][marks.end() :])]


def equation_label(number: str) -> str:
    return f"eq-{number.lower()}"


def _position(node: nodes.Node) -> int:
    """Not `index`, which finds a text by its words and may take an earlier twin."""
    return next(k for k, child in enumerate(node.parent.children) if child is node)


def _is_prose(node: nodes.Element | None) -> bool:
    if node is None:
        return True
    return not isinstance(node, _NOT_PROSE + _ALREADY_LINKS) and _is_prose(node.parent)


def _link(number: str, docname: str) -> nodes.Node:
    return addnodes.pending_xref(
        "",
        nodes.inline("", f"({number})"),
        refdomain="std",
        reftype="ref",
        reftarget=equation_label(number),
        refdoc=docname,
        refexplicit=True,
        refwarn=True,
    )
