"""Send a search to its place, for a number, a term of the glossary, or a word that we lack."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from .numbering import name_of

_THE_PAPERS = re.compile(r"(eq|table|fig|theorem|corollary|lemma|claim)-([a-z]?\d+)")
_EQUATION = ["{}", "({})", "eq {}", "eq ({})", "eq. {}", "eq. ({})", "equation {}", "equation ({})"]
_FIGURE = ["fig {}", "fig. {}", "figure {}"]
_SPELLINGS = {"eq": _EQUATION, "fig": _FIGURE, "figure": _FIGURE}
_OTHER_WORDS = {
    "book/scorecard": ["errata", "erratum", "errors", "typos", "corrections"],
    "book/manual/cite": ["bibtex", "citation", "cite", "doi", "licence", "license"],
}
# It has sections named after the paper's tables too, which would tie with the tables.
_DERIVATIONS = "book/checks/10_derivations"
_GLOSSARY = "book/manual/notation"
_ABBREVIATION = re.compile(r"\b[A-Z][\w/]*[A-Z][\w/]*")  # such as QoS, KKT and M/M/1


def add_search_terms(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Sphinx ranks a main entry of the index above all else."""
    if app.builder.format != "html":
        return
    numbered = set()
    for element in doctree.findall(nodes.Element):
        if element["ids"] and (name := name_of(app.env, page, element)):
            numbered.add((*name.lower().split(), element["ids"][0]))
        for anchor in element["ids"] if page != _DERIVATIONS else []:
            if found := _THE_PAPERS.fullmatch(anchor):
                numbered.add((*found.groups(), anchor))
    terms = [(word, "") for word in _OTHER_WORDS.get(page, [])]
    if page == _GLOSSARY:
        terms += _anchor_glossary(doctree)
    for kind, number, anchor in numbered:
        terms += [(form.format(number), anchor) for form in _SPELLINGS.get(kind, [f"{kind} {{}}"])]
    doctree += addnodes.index(
        entries=[("single", term, anchor, "main", None) for term, anchor in sorted(terms)]
    )


def _anchor_glossary(doctree: nodes.document) -> list[tuple[str, str]]:
    """Give each row an anchor. Returns every spelling of its terms, and its abbreviations."""
    found: dict[str, str] = {}
    for row in doctree.findall(nodes.row):
        if link := row[0].next_node(nodes.reference):
            terms = link.astext().lower().split(", ")
            anchor = f"term-{nodes.make_id(terms[0])}"
            row["ids"].append(anchor)
            found |= {spelling: anchor for term in terms for spelling in _spellings(term)}
            for abbreviation in _ABBREVIATION.findall(row.astext()):
                found.setdefault(abbreviation.lower(), anchor)  # a later row only uses it
    return list(found.items())


def _spellings(term: str) -> set[str]:
    american, hyphenated = term.replace("isation", "ization"), term.replace("pree", "pre-e")
    dashes = {re.sub("[-–]", joint, term) for joint in ("-", " ", "")}
    return {term, american, hyphenated, *dashes}
