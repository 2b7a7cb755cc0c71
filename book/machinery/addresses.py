"""What follows from the repository's address: the site's own, and each page's buttons and foot."""

from html import escape
from typing import Any
from urllib.parse import urlencode, urlsplit

from sphinx.application import Sphinx
from sphinx.config import Config

import sgpricing

# Binder and Colab open only what is in a repository, so publishing keeps the plain edition there.
PLAIN_BRANCH = "plain-notebooks"


def repository(config: Config) -> str:
    return (config.html_theme_options.get("repository_url") or "").rstrip("/").removesuffix(".git")


def _on_github(config: Config) -> str:
    """As "owner/name", or nothing."""
    address = urlsplit(repository(config))
    return address.path.strip("/") if address.hostname == "github.com" else ""


def site(config: Config) -> str:
    """Where the book is published, or nothing if that is not known."""
    if config.html_baseurl or not _on_github(config):
        return config.html_baseurl.rstrip("/")
    owner, _, name = _on_github(config).partition("/")
    host = f"{owner.lower()}.github.io"
    return f"https://{host}" if name.lower() == host else f"https://{host}/{name}"


def drop_dead_buttons(_app: Sphinx | None, config: Config) -> None:
    """Every launch button needs a repository, and Colab needs it to be on GitHub."""
    options, public = config.html_theme_options, bool(repository(config))
    options.update(use_repository_button=public, use_source_button=public)
    if not public:
        options["launch_buttons"] = {}
    elif not _on_github(config):
        options["launch_buttons"].pop("colab_url", None)


def menu_buttons(context: dict[str, Any]) -> list[dict[str, str]]:
    """Those in the menus at the top of a page."""
    menus = context.get("header_buttons", [])
    return [button for menu in menus for button in menu.get("buttons", [])]


def point_buttons_at_plain_edition(
    app: Sphinx, page: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    notebook = f"{page.rpartition('/')[2]}.ipynb"
    for button in menu_buttons(context):
        if button["text"] == ".ipynb":
            button["tooltip"] = "Download this chapter as a notebook"
            if not repository(app.config):  # so the notebook has nowhere to fetch the package from
                button["text"] = ".ipynb (needs the zip)"
                button["tooltip"] += ". To run it, you also need notebooks.zip"
        elif button["text"] == "Colab":
            colab = button["url"].partition("/github/")[0]
            branch = f"{colab}/github/{_on_github(app.config)}/blob/{PLAIN_BRANCH}"
            button["url"] = f"{branch}/{notebook}"
        elif button["text"] == "Binder":
            branch = app.config.html_theme_options["repository_branch"]
            binder = button["url"].partition("?")[0].removesuffix(branch)
            button["url"] = f"{binder}{PLAIN_BRANCH}?urlpath=lab/tree/{notebook}"


def offer_zip(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    for menu in context.get("header_buttons", []):
        if menu.get("label") == "download-buttons":
            button = {
                "type": "link",
                "url": context["pathto"]("notebooks.zip", 1),
                "text": ".zip (all notebooks)",
                "tooltip": "Download every chapter, with the package and the data",
                "icon": "fas fa-file-archive",
                "label": "download-zip-button",
            }
            menu["buttons"].insert(1, button)


def offer_to_report_a_mistake(
    app: Sphinx, page: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    if repository(app.config):
        title = f"A mistake in {page}.html, version {sgpricing.__version__}"
        address = escape(f"{repository(app.config)}/issues/new?{urlencode({'title': title})}")
        link = f'<p><a href="{address}">Report a mistake on this page</a></p>'
        context["theme_extra_footer"] = (context.get("theme_extra_footer") or "") + link
