"""Run the chapters, and compare their results with the record in tests/published/."""

import argparse
import sys
from functools import partial

from machinery import ROOT
from machinery.running import readme_figure
from machinery.running.published import FOLDER, chapters, report, rewrite
from machinery.running.runs import ChapterError, Runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--rewrite", action="store_true", help="accept the run as the record"
    )
    arguments = parser.parse_args()
    runs, say = Runs(ROOT, ROOT / "_build/runs"), partial(print, flush=True)
    try:
        runs.update(chapters(runs.root), say)
    except ChapterError as error:
        sys.exit(f"\n{error}")
    if arguments.rewrite:
        rewrite(runs)
        readme_figure.rewrite(runs)
        print(f"The record is rewritten. Read `git diff {FOLDER}` before you commit it.")
    elif found := report(runs, say):
        sys.exit(
            f"\n{found}\n\nIf you meant to change these results, `make record` accepts them."
        )
    else:
        print(f"All {len(chapters(runs.root))} notebooks reproduce the published record.")


if __name__ == "__main__":
    main()
