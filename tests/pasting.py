"""The commands that the README and the manual give, and a way to run them as a reader would."""

import os
import re
import signal
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).parents[1]
README, GETTING_STARTED = ROOT / "README.md", ROOT / "book/manual/getting_started.md"
_SERVERS = "make lab", "make serve", "book/lab.py", "serve.py", "-m jupyterlab"
_ADDRESS = re.compile(r"http://(?:127\.0\.0\.1|localhost):(\d+)/(?:lab\?token=(\w+)| )")
_NO_PROXY = build_opener(ProxyHandler({}))


def blocks(page):
    """The commands of each block of shell code."""
    text = page.read_text(encoding="utf-8").replace("\\\n", "")
    found = re.findall(r"```(?:bash|bat)\n(.*?)```", text, re.DOTALL)
    return [[" ".join(line.split("#")[0].split()) for line in each.splitlines()] for each in found]


def block_with(page, words):
    (block,) = (block for block in blocks(page) if any(words in line for line in block))
    return block


def on_linux(command):
    """One of the commands for Windows."""
    return re.sub("^py ", "python3 ", command).replace(".venv\\Scripts\\", ".venv/bin/")


FIRST_EXAMPLE = block_with(GETTING_STARTED, "pip install .")
OPENING_THE_ZIP = block_with(GETTING_STARTED, "-m jupyterlab")
WITHOUT_MAKE = block_with(GETTING_STARTED, "py -m venv")


def _environment(folder):
    """Nothing of the test's own run reaches the command, and no browser opens."""
    dropped = "MAKE", "MFLAGS", "PYTEST_"
    kept = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    private = folder.parent / "jupyter"
    return kept | {
        "BROWSER": "true",
        **{f"JUPYTER_{kind}_DIR": str(private) for kind in ("CONFIG", "DATA", "RUNTIME")},
    }


def paste(command, folder, typed="", **settings):
    """Run a command that must succeed, and return its output. A server must serve a page."""
    if any(words in command for words in _SERVERS):
        with serving(command, folder, **settings) as ask:
            return ask("").decode()
    options = {"cwd": folder, "env": _environment(folder) | settings, "input": typed}
    done = subprocess.run(command, shell=True, capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serving(command, folder, **settings):
    """Start a server. Yields a function that sends it a request, at the address that it printed."""
    options = {"cwd": folder, "env": _environment(folder) | settings, "start_new_session": True}
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, shell=True, text=True, **options, **streams) as server:
        printed = ""
        while not (address := _ADDRESS.search(printed)):
            line = server.stdout.readline()
            assert line, f"{command} ended, and served nothing:\n{printed}"
            printed += line

        def ask(path, method="GET", body=None):
            url = f"http://127.0.0.1:{address[1]}/{path}?token={address[2]}"
            with _NO_PROXY.open(Request(url, body, method=method)) as answer:
                return answer.read()

        try:
            while not _is_listening(int(address[1])):  # Jupyter prints its address a little early
                assert server.poll() is None, f"{command} ended:\n{printed}{server.stdout.read()}"
                time.sleep(0.1)
            yield ask
        finally:
            os.killpg(server.pid, signal.SIGTERM)
            server.communicate()
