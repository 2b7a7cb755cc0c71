"""Import this first, and `sgpricing` is the one beside the book, whichever is installed."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))


def setup(_app: object) -> dict[str, bool]:
    """It is a Sphinx extension too, so that it is loaded before the others."""
    return {"parallel_read_safe": True}
