"""What the subcommands share: the flags for reading a file, and how to print."""

import argparse
import json
import math
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from .._checks import checked, checked_percentile, from_text
from .._time import typed
from ..records.tables._writing import for_json

#: Each number that a flag can give: its meaning, and whether it may be 0.
NUMBERS = {
    "lambda_p": ("arrival rate of primary customers", True),
    "mu": ("service rate of one server (one over the mean service time)", False),
    "sigma": ("standard deviation of the service time", True),
    "a": ("secondary rate if service were free and immediate", False),
    "b": ("secondary rate lost per unit of price", False),
    "c": ("secondary rate lost per unit of quoted wait", False),
    "highest_price": ("in place of --b: what the keenest would pay for immediate service", False),
    "discount": ("in place of --c: the price cut that makes up for one unit of waiting", False),
    "S_p": ("wait promised to primary customers (inf for no promise)", True),
    "servers": ("number of servers (default 1)", True),
    "percentile": ("promise and quote this percentile, such as 0.95, in place of the mean", True),
    "period": ("how often the promise is checked (default: to suit the log's length)", False),
    "secondary_service": ("mean service time of secondary customers (default: the log's)", False),
}
INPUTS, OPTIONAL = ("lambda_p", "mu", "sigma", "a", "b", "c", "S_p"), ("servers", "percentile")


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


def add_numbers(parser: Any, names: Iterable[str]) -> None:
    for name in names:
        parser.add_argument(flag(name), metavar="X", help=NUMBERS[name][0])


def take_numbers(arguments: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Remove these flags from `arguments`, and return those that were given, as checked numbers."""
    given = {}
    for name in names:
        if (text := arguments.pop(name)) is None:
            continue
        if name == "percentile":
            given[name] = checked_percentile(_share(text))
        else:
            value = typed(name, text, arguments.get("per"))
            given[name] = checked(name, value, zero=NUMBERS[name][1], infinite=name == "S_p")
    return given


def _share(text: str) -> float | str:
    share = from_text("percentile", text.strip().removesuffix("%"))
    return share / 100 if "%" in text and isinstance(share, float) else share


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity: they become null and the text "Infinity"."""
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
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
    print(json.dumps(_finite(value), allow_nan=False, default=for_json))


def tell(kind: str, message: object) -> None:
    print(f"sgpricing: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)
