"""What the theme's pages need done differently."""

from typing import Any

from sphinx.application import Sphinx

# The parts of the side bar that are open on every page: the first pages, and the reproduction.
_OPEN_PARTS = 2


def unfold_the_paper(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    folded = context["generate_toctree_html"]

    def side_bar(*arguments: Any, **options: Any) -> Any:
        contents = folded(*arguments, **options)
        for part in contents.select("li.toctree-l0")[:_OPEN_PARTS]:
            for fold in part.select("details"):
                fold["open"] = "open"
        return contents

    context["generate_toctree_html"] = side_bar


def drop_thebe(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _doctree: object
) -> None:
    """Jupyter Book adds its scripts whether or not it is used, and twice, which is an error."""
    for kind in ("script_files", "css_files"):
        files = context[kind]
        files[:] = [f for f in files if "thebe" not in f"{f.filename}{f.attributes.get('body')}"]
