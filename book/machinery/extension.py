"""The book's Sphinx extension, which connects the modules beside it."""

import gc
from typing import Any

from sphinx.application import Sphinx

from . import addresses, freshness, links, numbering, pages, search, source_links, theme, vectors
from .explorer.directive import Explorer
from .notebooks import edition
from .pdf import download, layout


def setup(app: Sphinx) -> dict[str, Any]:
    gc.set_threshold(50_000)  # Sphinx keeps nearly all that it makes, so collecting is wasted
    app.add_directive("explorer", Explorer)
    app.add_post_transform(layout.PrintLayout)
    app.add_post_transform(layout.PlaceBibliography)
    # A lower priority is earlier. Sphinx's own steps and the theme's are at 500.
    app.connect("config-inited", freshness.start_afresh_if_in_doubt)
    app.connect("config-inited", addresses.drop_dead_buttons)
    app.connect("config-inited", layout.configure_pdf, priority=900)
    app.connect("env-get-outdated", pages.run_chapters)
    app.connect("env-before-read-docs", pages.rewrite_all_or_none)
    app.connect("source-read", pages.fill_page)
    app.connect("doctree-read", numbering.letter_sub_page, priority=400)
    app.connect("doctree-read", numbering.require_names)
    app.connect("doctree-read", links.anchor_proofs)
    app.connect("doctree-read", links.find_labels_by_page)
    app.connect("doctree-read", links.link_equations)
    app.connect("doctree-read", source_links.link_fields_to_their_class, priority=900)
    app.connect("viewcode-follow-imported", source_links.module_of_member)
    app.connect("env-get-updated", numbering.check_names, priority=900)
    app.connect("doctree-resolved", numbering.number_only_in_chapters)
    app.connect("doctree-resolved", download.drop_link_to_missing_pdf)
    app.connect("doctree-resolved", edition.write_notebook)  # before what is for the web alone
    app.connect("doctree-resolved", links.set_numbers_apart)
    app.connect("doctree-resolved", links.keep_punctuation_with_formulas)
    app.connect("doctree-resolved", vectors.link_vector_files)
    app.connect("doctree-resolved", search.add_search_terms)
    app.connect("html-page-context", theme.unfold_the_paper, priority=900)
    app.connect("html-page-context", theme.drop_thebe, priority=900)
    app.connect("html-page-context", addresses.point_buttons_at_plain_edition, priority=900)
    app.connect("html-page-context", addresses.offer_zip, priority=900)
    app.connect("html-page-context", addresses.offer_to_report_a_mistake, priority=900)
    app.connect("html-page-context", download.offer_pdf, priority=900)
    app.connect("build-finished", pages.finish)
    return {"parallel_read_safe": True}
