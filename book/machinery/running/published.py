"""Hold the chapters to the record of what they compute and show, in tests/published/.

No page is ever made from the record.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from .runs import EVAL, ChapterError, Runs, place

FOLDER = "tests/published"
_MOST_SHOWN = 5
_OTHER_SEEDS = 1, 2
_UNEXPLAINED = "This run differs from the published record in ways that other seeds do not explain."
_ALSO_SEEDED = "These results differ too, but they depend on random numbers."
_ONLY_SEEDED = "This run differs from the published record only in what depends on random numbers."
_HOW_TO_JUDGE = """\
NumPy does not promise that a seed gives the same random numbers on every machine. To judge such a
result, compare `was` with `now` and with each `other seed`. If it lies about as far from them as
they do from each other, your run agrees with the book as well as a simulation can. If it stands far
apart, something else has changed. A checksum has no size to judge: if it differs and its figure's
other lines do not, look at that figure at every stop."""


class Line(NamedTuple):
    text: str
    #: The cell that it comes from. The record leaves this out, so that cells can come and go.
    cell: int


def chapters(root: Path) -> list[Path]:
    found = [*root.glob("book/*.ipynb"), *root.glob("book/*/*.ipynb")]
    return sorted(path for path in found if not path.parent.name.startswith("."))


def results(notebook: NotebookNode, values: list[list[str]]) -> list[Line]:
    """A computed chapter, as the lines of its record."""
    lines: list[Line] = []
    cells = enumerate(notebook.cells, start=1)
    shown = [(number, cell) for number, cell in cells if _is_prose(cell) or _outputs(cell)]
    for is_prose, group in groupby(shown, key=lambda each: _is_prose(each[1])):
        if is_prose:
            lines += _values_in_prose(list(group), values)
            continue
        for number, cell in group:
            for output in _outputs(cell):
                kind, text = _kind_and_text(output)
                lines += _block(kind, [Line(row, number) for row in text.splitlines()])
    return lines


def _is_prose(cell: NotebookNode) -> bool:
    return cell.cell_type != "code"


def _outputs(cell: NotebookNode) -> list[NotebookNode]:
    return [] if "remove-output" in cell.metadata.get("tags", []) else cell.get("outputs", [])


def _values_in_prose(cells: list[tuple[int, NotebookNode]], values: list[list[str]]) -> list[Line]:
    """Sorted, and each once, so that a sentence can be turned round."""
    found: dict[str, int] = {}
    for number, cell in cells:
        for expression, value in zip(EVAL.findall(cell.source), values[number - 1], strict=True):
            found.setdefault(f"{expression} = {value}", number)
    return _block("In the text", [Line(*each) for each in sorted(found.items())])


def _kind_and_text(output: NotebookNode) -> tuple[str, str]:
    if output.output_type == "stream":
        return "Printed", output.text
    if "image/png" in output.data:
        return "Figure", output.data["text/plain"]  # see figure_text.py
    if "text/html" in output.data:
        rows = re.split("</tr>|</p>", output.data["text/html"])
        return "Shown", "\n".join(" ".join(re.sub("<[^>]*>", " ", row).split()) for row in rows)
    return "Shown", output.data.get("text/markdown", output.data["text/plain"])


def _block(heading: str, rows: list[Line]) -> list[Line]:
    if not rows:
        return []
    indented = [Line(f"    {row.text}".rstrip(), row.cell) for row in rows]
    return [Line(heading, rows[0].cell), *indented]


class Difference(NamedTuple):
    """A stretch of a chapter's results that is not as the record has it."""

    where: str
    was: list[str]
    now: list[str]
    #: The numbers of the lines of `now` among the chapter's results.
    lines: range


def differences(
    root: Path, chapter: Path, notebook: NotebookNode, values: list[list[str]]
) -> list[Difference]:
    """`notebook` and `values` are the chapter as computed."""
    name, record = chapter.relative_to(root).as_posix(), _record_of(root, chapter)
    lines, before = results(notebook, values), record.read_text(encoding="utf-8").splitlines()
    now, found = [line.text for line in lines], []
    for kind, old_start, old_end, start, end in _aligned(before, now):
        if kind == "equal":
            continue
        if start < end:
            cell = place(notebook, lines[start].cell)
        elif start:
            cell = f"after {place(notebook, lines[start - 1].cell)}"
        else:
            cell = "before its first result"
        where = f"{name}, {cell} ({record.relative_to(root).as_posix()}, line {old_start + 1})"
        was = before[old_start:old_end]
        found.append(Difference(where, was, now[start:end], range(start, end)))
    return found


def mismatch(root: Path, chapter: Path, notebook: NotebookNode, values: list[list[str]]) -> str:
    """How one computed chapter differs from its record, or nothing."""
    if not _record_of(root, chapter).exists():
        return _has_no_record(root, chapter)
    return "\n\n".join(_described(differences(root, chapter, notebook, values), {}))


def _has_no_record(root: Path, chapter: Path) -> str:
    return f"{chapter.relative_to(root).as_posix()} has no record in {FOLDER}."


def _aligned(old: list[str], new: list[str]) -> Sequence[tuple[str, int, int, int, int]]:
    return SequenceMatcher(None, old, new, autojunk=False).get_opcodes()


def _texts(runs: Runs, chapter: Path) -> list[str]:
    return [line.text for line in results(*runs.computed(chapter))]


def moved_by_chance(runs: Runs, chapters: list[Path]) -> dict[Path, dict[int, list[str]]]:
    """Run them again with other seeds. For each, what the lines that then change become."""
    moved: dict[Path, dict[int, list[str]]] = {chapter: {} for chapter in chapters}
    for seed in _OTHER_SEEDS:
        others = Runs(runs.root, runs.folder / f"other-seed-{seed}", seed)
        with suppress(ChapterError):  # a chapter that fails there explains nothing
            others.update(chapters, lambda _news: None)
        for chapter in filter(others.is_current, chapters):
            other = _texts(others, chapter)
            for kind, start, end, other_start, _ in _aligned(_texts(runs, chapter), other):
                if kind == "replace":
                    for line, text in zip(range(start, end), other[other_start:], strict=False):
                        moved[chapter].setdefault(line, []).append(text)
    return moved


def report(runs: Runs, news: Callable[[str], None] = print) -> str:
    """How the run differs from the record, or nothing. What chance cannot explain comes first."""
    recorded = [path for path in chapters(runs.root) if _record_of(runs.root, path).exists()]
    unexplained = [
        _has_no_record(runs.root, path) for path in chapters(runs.root) if path not in recorded
    ]
    for path in _orphans(runs.root):
        unexplained.append(f"{path.relative_to(runs.root).as_posix()} has no chapter.")
    compared = {path: differences(runs.root, path, *runs.computed(path)) for path in recorded}
    differing = {path: found for path, found in compared.items() if found}
    if differing:
        names = ", ".join(path.name for path in differing)
        news(f"Not as recorded: {names}. Running again with other seeds, to see if it is chance.")
    seeded = []
    for chapter, moved in moved_by_chance(runs, list(differing)).items():
        by_chance = [d for d in differing[chapter] if d.lines and set(d.lines) <= set(moved)]
        unexplained += _described([d for d in differing[chapter] if d not in by_chance], {})
        seeded += _described(by_chance, moved)
    parts = [_UNEXPLAINED, *unexplained] if unexplained else []
    if seeded:
        parts += [_ALSO_SEEDED if unexplained else _ONLY_SEEDED, *seeded, _HOW_TO_JUDGE]
    return "\n\n".join(parts)


def _described(found: list[Difference], moved: dict[int, list[str]]) -> list[str]:
    described = []
    for each in found[:_MOST_SHOWN]:
        others = [text for line in each.lines for text in moved.get(line, [])]
        rows = [f"{each.where}:", *_marked("was", each.was), *_marked("now", each.now)]
        described.append("\n".join(rows + (_marked("other seed", others) if others else [])))
    if len(found) > _MOST_SHOWN:
        described.append(f"That chapter differs so in {len(found) - _MOST_SHOWN} more places.")
    return described


def _marked(mark: str, lines: list[str]) -> list[str]:
    return [f"  {mark}: {line.strip()}" for line in lines or ["(nothing)"]]


def rewrite(runs: Runs) -> None:
    for chapter in chapters(runs.root):
        _record_of(runs.root, chapter).parent.mkdir(parents=True, exist_ok=True)
        text = "".join(f"{line}\n" for line in _texts(runs, chapter))
        _record_of(runs.root, chapter).write_text(text, encoding="utf-8", newline="\n")
    for path in _orphans(runs.root):
        path.unlink()


def _record_of(root: Path, chapter: Path) -> Path:
    return root / FOLDER / chapter.relative_to(root / "book").with_suffix(".txt")


def _orphans(root: Path) -> list[Path]:
    wanted = {_record_of(root, chapter) for chapter in chapters(root)}
    return sorted(set((root / FOLDER).rglob("*.txt")) - wanted)
