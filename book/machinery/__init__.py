"""What builds the book. Once this is imported, `sgpricing` is the one beside the book."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))
