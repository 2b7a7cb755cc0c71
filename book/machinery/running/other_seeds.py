"""Give every NumPy generator another stream than its seed names, to show what chance can change.

`make confirm` uses this for a chapter that differs from the record. It is copied to a folder on
Python's path as sitecustomize.py, so that it also reaches the processes that a chapter starts.
"""

import os
from typing import Any

import numpy as np

_NUMBER = int(os.environ["SGPRICING_OTHER_SEED"])
_default_rng, _SFC64 = np.random.default_rng, np.random.SFC64


def _other(seed: Any) -> list[int]:
    return [_NUMBER, *_default_rng(seed).integers(2**62, size=2)]


vars(np.random).update(
    default_rng=lambda seed=None: _default_rng(_other(seed)),
    SFC64=lambda seed=None: _SFC64(_other(seed)),
)
