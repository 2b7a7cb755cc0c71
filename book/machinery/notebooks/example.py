"""Find the paragraphs that hold only for the book's own inputs.

The text of a plain notebook cannot follow a reader's inputs, so those are set apart.
"""

import ast
import re
from collections.abc import Iterator

from nbformat import NotebookNode

from ..running.runs import EVAL, fill

_AMOUNT = re.compile(r"(\d\$?|\b(half|six|ten|eighteen)) (\w+ ){0,3}(hour|minute|rupee)")
_OURS = re.compile(r"\b(our|the) (depot's )?(example|promise of)\b|\bour (depot|market)\b")


def words_of(text: str) -> str:
    """As a reader sees them, whatever their links, emphasis and capitals."""
    return " ".join(re.sub(r"\]\([^)]*\)|[\[*]", "", text).lower().split()).rstrip(".")


def checked_words(code: str) -> Iterator[str]:
    """What each `check` of a cell quotes."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "check":
            yield words_of(ast.literal_eval(node.args[1]))


class Example:
    """`values` holds those of each cell's `{eval}` roles."""

    def __init__(self, notebook: NotebookNode, values: list[list[str]]) -> None:
        self._quotes: list[str] = []
        self._computed: list[str] = []
        for cell, found in zip(notebook.cells, values, strict=True):
            if cell.cell_type == "code":
                self._quotes += checked_words(cell.source)
                continue
            lines = zip(
                cell.source.splitlines(), fill(cell.source, found).splitlines(), strict=True
            )
            self._computed += [filled for line, filled in lines if EVAL.search(line)]

    def holds(self, paragraph: str) -> bool:
        """Whether it has a computed value, or the words of a `check`, or an amount that is typed.

        An exercise gives its own amounts.
        """
        words = words_of(paragraph)
        is_exercise = re.match(r"\d+\. ", words)
        return (
            any(line.endswith(paragraph) for line in self._computed)
            or any(quote in words for quote in self._quotes)
            or bool(not is_exercise and (_AMOUNT.search(words) or _OURS.search(words)))
        )
