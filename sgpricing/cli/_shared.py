"""What the subcommands share: the flags for reading a file, and how to print."""

import argparse
import json
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._checks import checked, from_text


def add_command(commands: Any, name: str, description: str, *examples: str) -> Any:
    """A subcommand's parser. The first line of `description` is its summary."""
    return commands.add_parser(
        name,
        help=description.splitlines()[0],
        description=description,
        epilog="examples:" + "".join(f"\n  sgpricing {name} {example}" for example in examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--decimal", choices=[".", ","], metavar="MARK", help="the file's decimal mark, . or ,")
    add("--encoding", help="the file's encoding, if not UTF-8, UTF-16 or Windows-1252")
    add("--sheet", help="which sheet of a workbook to read")
    add("--json", action="store_true", help="print JSON")


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def numbers_from(arguments: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """Those of the named flags that were given, as checked numbers."""
    return {
        name: checked(
            name,
            from_text(name, arguments[name]),
            zero=name not in ("mu", "a", "b", "c", "period", "secondary_service"),
            infinite=name == "S_p",
        )
        for name in names
        if arguments[name] is not None
    }


def _for_json(value: Any) -> Any:
    """JSON has no NaN or infinity: they become null and the text "Infinity"."""
    if isinstance(value, dict):
        return {name: _for_json(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value


@contextmanager
def until_closed() -> Iterator[None]:
    """Print for as long as anyone reads. A reader such as `head` may stop early."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def print_json(value: Any) -> None:
    print(json.dumps(_for_json(value), allow_nan=False, default=str))


def tell(kind: str, message: object) -> None:
    print(f"sgpricing: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)
