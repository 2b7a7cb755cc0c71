"""The site links to the PDF if it has been built from the same sources, and only then."""

import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from ..addresses import menu_buttons
from ..freshness import edition

# `make pdf` copies both from the folder of the LaTeX build to the one above.
_PDF, _EDITION = "sgpricing.pdf", "sgpricing.edition"


def mark_edition(app: Sphinx) -> None:
    Path(app.outdir, _EDITION).write_text(edition(app))


def offer_current_pdf(app: Sphinx) -> bool:
    """Copy the PDF into the site, or take it out if it is stale. Returns whether it is there."""
    if app.builder.format != "html":
        return False
    site = Path(app.outdir)
    pdf, mark = site.parent / _PDF, site.parent / _EDITION
    if pdf.is_file() and mark.is_file() and mark.read_text() == edition(app):
        shutil.copy(pdf, site)
    else:
        (site / _PDF).unlink(missing_ok=True)
    return _offered(app)


def _offered(app: Sphinx) -> bool:
    return app.builder.format == "html" and Path(app.outdir, _PDF).is_file()


def drop_link_to_missing_pdf(app: Sphinx, doctree: nodes.document, _docname: str) -> None:
    if _offered(app):
        return
    for paragraph in list(doctree.findall(nodes.paragraph)):
        if any(f'href="../{_PDF}"' in tag.astext() for tag in paragraph.findall(nodes.raw)):
            paragraph.parent.remove(paragraph)


def offer_pdf(
    app: Sphinx, _page: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    """In place of the theme's button, which only opens the browser's print dialogue."""
    for button in menu_buttons(context):
        if button["text"] == ".pdf" and _offered(app):
            del button["javascript"]
            address = context["pathto"](_PDF, 1)
            button.update(type="link", url=address, tooltip="The whole book as a PDF")
