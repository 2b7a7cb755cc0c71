"""The site links to the PDF if it has been built, and only then."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from addresses import menu_buttons

_PDF = "sgpricing.pdf"


def built_pdf(app: Sphinx) -> Path | None:
    path = Path(app.outdir).parent / _PDF
    return path if path.is_file() else None


def drop_link_to_missing_pdf(app: Sphinx, doctree: nodes.document, _docname: str) -> None:
    if app.builder.format == "html" and built_pdf(app):
        return
    for row in list(doctree.findall(nodes.row)):
        if any(f'href="../{_PDF}"' in tag.astext() for tag in row.findall(nodes.raw)):
            row.parent.remove(row)


def offer_pdf(
    app: Sphinx, _page: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    """In place of the theme's button, which only opens the browser's print dialogue."""
    for button in menu_buttons(context):
        if button["text"] == ".pdf" and built_pdf(app):
            del button["javascript"]
            address = context["pathto"](_PDF, 1)
            button.update(type="link", url=address, tooltip="The whole book as a PDF")
