"""The commit and the libraries that built the book, for the page on citing it."""

import datetime
import platform
import subprocess
from importlib.metadata import version
from pathlib import Path

import sgpricing

from .running.inputs import LIBRARIES


def provenance(root: Path) -> dict[str, str]:
    def git(*arguments: str) -> str:
        try:
            command = ["git", *arguments]
            return subprocess.check_output(command, cwd=root, text=True, stderr=subprocess.DEVNULL)
        except (OSError, subprocess.CalledProcessError):
            return ""

    return {
        "VERSION": sgpricing.__version__,
        "COMMIT": git("rev-parse", "HEAD")[:12] or "unknown",
        "CHANGES": " with uncommitted changes" if git("status", "--porcelain") else "",
        "YEAR": git("log", "-1", "--format=%cs")[:4] or str(datetime.date.today().year),
        "PYTHON": platform.python_version(),
        "LIBRARIES": "\n".join(f"| {name} | {version(name)} |" for name in LIBRARIES),
    }
