"""Choose the subcommand, and turn whatever goes wrong into one line and an exit status."""

import argparse
import io
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from .._checks import InputError
from . import _fit, _quote, _solve
from ._shared import tell, until_closed


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="sgpricing", description="Price surplus capacity under a waiting-time promise."
    )
    parser.add_argument("--version", action="version", version=f"sgpricing {__version__}")
    commands = parser.add_subparsers(metavar="{solve,fit,quote}", required=True)
    _solve.add_to(commands)
    _fit.add_to(commands)
    _quote.add_to(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0, 1 if some rows failed, or 2 if nothing could be done."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # a Windows code page cannot hold every name
    try:
        arguments = vars(_parser().parse_args(argv))
        status = 0
        with until_closed():
            status = arguments.pop("run")(arguments, arguments.pop("json"))
        return status
    except OSError as error:
        tell(
            "error",
            f"{error.filename2 or error.filename}: {error.strerror}" if error.filename else error,
        )
    except InputError as error:
        tell("error", error)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        tell("error", f"unexpected {type(error).__name__}: {error}")
    return 2
