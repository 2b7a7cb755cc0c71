"""Be a good guest: use only the cores that we are given, and show progress only to a person."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

# Seconds before a bar appears.
_DELAY = 3
_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):  # a container may be allowed less than it can see
        allowed, period = map(int, _QUOTA.read_text().split())
        return min(count or 1, math.ceil(allowed / period))
    return count or 1


def progress_bar(shown: bool = True, **options: Any) -> Any:
    from tqdm import tqdm

    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    if not (shown and (in_notebook or (sys.stderr and sys.stderr.isatty()))):
        options["disable"] = True  # passing False would overrule the user's TQDM_DISABLE
    return tqdm(delay=_DELAY, leave=False, **options)
