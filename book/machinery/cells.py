"""Show the code that solves an exercise inside its solution, so that one click opens both."""

from nbformat import NotebookNode

_OPENING, _CLOSING = ":::{admonition} Solution\n", "\n:::"


def with_code_in_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """A cell with the tag `solution` moves to the end of the next solution, with what it prints."""
    kept, code = [], ""
    for cell in cells:
        if "solution" in cell.metadata.get("tags", []):
            code += f"\n\n```python\n{cell.source}\n```"
            for output in cell.outputs:
                if output.output_type != "stream":
                    raise ValueError("the code of a solution may print, but show nothing else")
                code += f"\n\n```text\n{output.text}```"
            continue
        if code and cell.cell_type == "markdown":
            if not cell.source.startswith(_OPENING):
                raise ValueError("the text after the code of a solution must open with a Solution")
            cell.source = cell.source.replace(_CLOSING, code + _CLOSING, 1)
            code = ""
        kept.append(cell)
    return kept
