"""Sphinx's viewcode links functions and classes to their source. Link the other names too."""

from importlib import import_module

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.ext.viewcode import viewcode_anchor


def module_of_member(_app: Sphinx, module: str | None, name: str) -> str | None:
    """A property does not know its module, but its class does."""
    owner, dot, _ = name.partition(".")
    if not (module and dot):
        return None
    return getattr(import_module(module), owner).__module__


def link_fields_to_their_class(_app: Sphinx, doctree: nodes.document) -> None:
    for entry in doctree.findall(addnodes.desc):
        signature, body = entry[0], entry[-1]
        link = signature.next_node(viewcode_anchor)
        for member in body.findall(addnodes.desc_signature):
            if link is not None and member.next_node(viewcode_anchor) is None:
                member += link.deepcopy()
