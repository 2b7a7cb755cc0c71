"""Hold the chapters to the record of what they compute and show, in tests/published/.

`make confirm` compares a run with the record, and `make record` rewrites the record from it.
No page is ever made from the record.
"""

import argparse
import re
import sys
from difflib import SequenceMatcher
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

import checkout
from running import EVAL, ChapterError, Runs, place

FOLDER = "tests/published"
_MOST_SHOWN = 5


class Line(NamedTuple):
    text: str
    #: The cell that it comes from. The record leaves this out, so that cells can come and go.
    cell: int


def chapters(root: Path) -> list[Path]:
    return sorted(root.glob("book/*.ipynb"))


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


def differences(runs: Runs, chapter: Path) -> str:
    """How the chapter's run differs from its record, or nothing."""
    name, record = f"book/{chapter.name}", _record_of(runs.root, chapter)
    if not record.exists():
        return f"{name} has no record in {FOLDER}."
    notebook, values = runs.computed(chapter)
    now, before = results(notebook, values), record.read_text(encoding="utf-8").splitlines()
    matcher = SequenceMatcher(None, before, [line.text for line in now], autojunk=False)
    changes = [change for change in matcher.get_opcodes() if change[0] != "equal"]
    report = []
    for _, old_start, old_end, new_start, new_end in changes[:_MOST_SHOWN]:
        if new_start < new_end:
            where = place(notebook, now[new_start].cell)
        elif new_start:
            where = f"after {place(notebook, now[new_start - 1].cell)}"
        else:
            where = "before its first result"
        report.append(f"{name}, {where} ({FOLDER}/{record.name}, line {old_start + 1}):")
        report += _marked("was", before[old_start:old_end])
        report += _marked("now", [line.text for line in now[new_start:new_end]])
    if len(changes) > _MOST_SHOWN:
        report.append(f"{name} differs in {len(changes) - _MOST_SHOWN} more places.")
    return "\n".join(report)


def _marked(mark: str, lines: list[str]) -> list[str]:
    return [f"  {mark}: {line.strip()}" for line in lines or ["(nothing)"]]


def all_differences(runs: Runs) -> list[str]:
    found = [differences(runs, chapter) for chapter in chapters(runs.root)]
    found += [f"{FOLDER}/{path.name} has no chapter." for path in _orphans(runs.root)]
    return list(filter(None, found))


def rewrite(runs: Runs) -> None:
    (runs.root / FOLDER).mkdir(parents=True, exist_ok=True)
    for chapter in chapters(runs.root):
        text = "".join(f"{line.text}\n" for line in results(*runs.computed(chapter)))
        _record_of(runs.root, chapter).write_text(text, encoding="utf-8", newline="\n")
    for path in _orphans(runs.root):
        path.unlink()


def _record_of(root: Path, chapter: Path) -> Path:
    return root / FOLDER / f"{chapter.stem}.txt"


def _orphans(root: Path) -> list[Path]:
    wanted = {_record_of(root, chapter) for chapter in chapters(root)}
    return sorted(set((root / FOLDER).glob("*.txt")) - wanted)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rewrite", action="store_true", help="accept the run as the record")
    arguments = parser.parse_args()
    runs = Runs(checkout.ROOT, checkout.ROOT / "_build/runs")
    try:
        runs.update(chapters(runs.root), lambda news: print(news, flush=True))
    except ChapterError as error:
        sys.exit(f"\n{error}")
    if arguments.rewrite:
        rewrite(runs)
        print(f"The record is rewritten. Read `git diff {FOLDER}` before you commit it.")
    elif found := all_differences(runs):
        advice = "If these changes are meant, `make record` accepts them."
        sys.exit("\n\n".join(["This run differs from the published record.", *found, advice]))
    else:
        print(f"All {len(chapters(runs.root))} notebooks reproduce the published record.")


if __name__ == "__main__":
    main()
