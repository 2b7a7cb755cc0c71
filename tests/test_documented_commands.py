"""Some check runs each command that the README or the manual gives."""

import re

from pasting import FIRST_EXAMPLE, OPENING_THE_ZIP, README, ROOT, WITHOUT_MAKE, blocks

PAGES = [README, *sorted(ROOT.glob("book/manual/*.md"))]
CHECKS = [
    *(".ci/run", ".ci/system-packages", ".ci/release", ".github/workflows/weekly.yml"),
    *("tests/editions/test_routes.py", "tests/release/test_commands.py"),
]


def commands(page):
    yield from (command for block in blocks(page) for command in block)
    in_a_sentence = r"`((?:make|sudo|python3?|\.venv/bin/python) [^`]+)`"
    yield from re.findall(in_a_sentence, page.read_text(encoding="utf-8"))


def test_no_command_is_left_unrun():
    checks = "\n".join((ROOT / name).read_text(encoding="utf-8") for name in CHECKS)
    checks = re.sub(r'#.*|""".*"""', "", checks)
    pasted_whole = {*FIRST_EXAMPLE, *OPENING_THE_ZIP, *WITHOUT_MAKE}

    def is_run(command):
        if re.match(r"(\.venv/bin/|python -m )?sgpricing\b", command):
            return True  # test_manual.py finds the manual's, and test_commands.py the README's
        if command.startswith("sudo apt-get install "):  # .ci/run installs those that are missing
            return all(word in checks for word in command.split()[3:])
        return command in pasted_whole or bool(re.search(rf"{re.escape(command)}(?![\w-])", checks))

    unrun = {command for page in PAGES for command in commands(page) if not is_run(command)}
    assert unrun == {"python -m http.server"}  # which the manual warns against
