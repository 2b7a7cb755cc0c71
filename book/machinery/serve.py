"""Serve the built book to this computer alone."""

import argparse
import contextlib
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

SITE = Path(__file__).resolve().parents[2] / "_build/html"


class BookHandler(SimpleHTTPRequestHandler):
    # Python would take these from the Windows registry, which often calls a script plain text.
    # A browser then refuses to start the explorer.
    extensions_map = SimpleHTTPRequestHandler.extensions_map | {
        ".css": "text/css",
        ".html": "text/html",
        ".js": "text/javascript",
        ".json": "application/json",
        ".mjs": "text/javascript",
        ".svg": "image/svg+xml",
        ".wasm": "application/wasm",
    }

    def log_message(self, format: str, *args: object) -> None:
        """A line for every request would bury the address."""


def book_server(site: Path, port: int) -> ThreadingHTTPServer:
    return ThreadingHTTPServer(("127.0.0.1", port), partial(BookHandler, directory=site))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", nargs="?", type=int, default=8000)
    port = parser.parse_args().port
    if not (SITE / "index.html").is_file():
        parser.error(f"there is no book in {SITE}. Build it first, as the README shows.")
    try:
        server = book_server(SITE, port)
    except (OSError, OverflowError) as error:
        parser.error(f"port {port} cannot be used ({error}). Give another, from 1024 to 65535.")
    print(f"The book is at http://127.0.0.1:{server.server_port}/ (Ctrl-C stops it).", flush=True)
    with server, contextlib.suppress(KeyboardInterrupt):
        server.serve_forever()


if __name__ == "__main__":
    main()
