"""Send a search for one of the paper's numbers, or for a word that we do not use, to its place."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_NUMBERED = re.compile(r"(eq|table|fig|theorem|corollary|lemma|claim)-([a-z]?\d+)")
_SPELLINGS = {
    "eq": ["{}", "({})", "eq {}", "eq. {}", "eq. ({})", "equation {}", "equation ({})"],
    "fig": ["fig {}", "fig. {}", "figure {}"],
}
_OTHER_WORDS = {
    "book/00_scorecard": ["errata", "erratum", "errors", "typos", "corrections"],
    "book/cite": ["bibtex", "citation", "cite", "doi", "licence", "license"],
}


def add_search_terms(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx ranks a main entry of the index above all else."""
    terms = [(word, "") for word in _OTHER_WORDS.get(app.env.docname, [])]
    # The derivations have a section named after a table too, and an entry would tie with it.
    elements = [] if app.env.docname == "book/derivations" else doctree.findall(nodes.Element)
    for anchor in {anchor for element in elements for anchor in element["ids"]}:
        if found := _NUMBERED.fullmatch(anchor):
            kind, number = found.groups()
            spellings = _SPELLINGS.get(kind, [f"{kind} {{}}"])
            terms += [(spelling.format(number), anchor) for spelling in spellings]
    doctree += addnodes.index(
        entries=[("single", term, anchor, "main", None) for term, anchor in sorted(terms)]
    )
