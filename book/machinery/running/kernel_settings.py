"""The environment of a kernel whose results count: strict, and the same on every machine.

The build uses it, and so does nbval, in a clone and in the zip.
"""

import os
import shutil
from pathlib import Path

# A user's own settings that could change what a cell computes or shows.
_DROPPED = (
    *("PYTHON", "IPYTHON", "MPL", "MATPLOTLIB", "NUMBA_", "PANDAS_", "SYMPY_", "MPMATH_"),
    *("TQDM_", "COLUMNS", "LINES"),
)
# These only say where things are kept.
_KEPT = ("PYTHONHOME", "PYTHONPATH", "PYTHONUSERBASE", "MPLCONFIGDIR", "NUMBA_CACHE_DIR")
# It leaves no name behind, so that a chapter finds none in use.
_STARTUP = """
__import__("gc").set_threshold(50_000)  # libraries load faster with fewer collections
__import__("runpy").run_path({!a})["describe_figures_in"](get_ipython())
"""


def checks() -> str:
    """What a false sentence does: "raise", unless the user asks for a "note"."""
    return os.environ.get("SGPRICING_CHECKS", "raise")


def kernel_environment(scratch: Path, checkout: Path | None) -> dict[str, str]:
    """`scratch` is an empty folder. The package comes from `checkout`, if there is one."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if name in _KEPT or not name.startswith(_DROPPED)
    }
    if checkout:
        folders = [str(checkout), environment.get("PYTHONPATH")]
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
    (scratch / "matplotlibrc").touch()
    startup = scratch / "startup.py"
    startup.write_text(_STARTUP.format(str(Path(__file__).with_name("figure_text.py"))))
    return environment | {
        "SGPRICING_CHECKS": checks(),
        "SGPRICING_EXPLORER": "explorer.html",
        "IPYTHONDIR": str(scratch),  # so that no profile of the user's is loaded
        "MATPLOTLIBRC": str(scratch),
        "PYTHONSTARTUP": str(startup),
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
        "TZ": "UTC",
        "TQDM_DISABLE": "1",  # a bar would appear only if a run was slow
        "OPENBLAS_NUM_THREADS": "1",  # the other cores have chapters of their own
    }


def with_other_seeds(environment: dict[str, str], scratch: Path, number: int) -> dict[str, str]:
    """Each `number` gives other streams. A sentence that chance then makes false stops nothing."""
    shutil.copy(Path(__file__).with_name("other_seeds.py"), scratch / "sitecustomize.py")
    folders = [str(scratch), environment.get("PYTHONPATH")]
    return environment | {
        "PYTHONPATH": os.pathsep.join(filter(None, folders)),
        "SGPRICING_OTHER_SEED": str(number),
        "SGPRICING_CHECKS": "note",
    }
