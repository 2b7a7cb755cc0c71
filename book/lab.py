"""Open the reader's own copy of the notebooks in JupyterLab. No build touches that copy."""

import argparse
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from jupyterlab.labapp import LabApp

ROOT = Path(__file__).resolve().parents[1]
ZIP, COPY = ROOT / "_build/html/notebooks.zip", ROOT / "my-notebooks"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.parse_args()
    if not COPY.exists():
        if not ZIP.is_file():
            parser.error(f"there is no {ZIP}. Build the book first, as the README shows.")
        # It gets its name only once it is whole.
        with TemporaryDirectory(dir=ZIP.parents[1]) as scratch:
            shutil.unpack_archive(ZIP, scratch)
            shutil.move(Path(scratch, "sgpricing-notebooks"), COPY)
    front_page = COPY / "index.ipynb"
    # In a container the reader is often root. Jupyter still asks for its token.
    arguments = [str(front_page if front_page.exists() else COPY), "--allow-root"]
    LabApp.launch_instance(arguments)  # type: ignore[no-untyped-call]


if __name__ == "__main__":
    main()
