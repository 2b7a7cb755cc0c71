"""Time the explorer from a change of input to the frame that shows it.

Run with `python benchmarks/explorer.py` after `make book`. It needs Chromium.
"""

import shutil
import statistics
import sys
import threading
import time
import timeit
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).parents[1] / "book"))
from machinery.explorer.answer import answer
from machinery.explorer.page import EXAMPLE
from machinery.serve import SITE, book_server

# Times what Python takes for the same answer outside the browser. That is about a tenth of a
# second, within which a slider feels immediate. One late frame in twenty is not noticed.
TARGET = 20
CHANGE = """(value) => new Promise((done) => {
  const field = document.querySelector("input[name=S_p]"), start = performance.now();
  const painted = () =>
    requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
  new MutationObserver((_, observer) => (observer.disconnect(), painted()))
    .observe(document.getElementById("explorer-charts"), { childList: true });
  field.value = value;
  field.dispatchEvent(new Event("input", { bubbles: true }));
})"""


def main() -> int:
    with book_server(SITE, port=0) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(f"http://127.0.0.1:{server.server_port}/book/explorer.html?a=3")
        page.wait_for_selector("#explorer-form[data-state=ready]", timeout=90_000)
        print(f"ready after {time.perf_counter() - start:.1f} s")
        delays = [page.evaluate(CHANGE, str(0.3 * 1.02**k)) for k in range(200)]
        server.shutdown()
    native = 1000 * min(timeit.repeat(lambda: answer(EXAMPLE | {"a": "3"}), number=1, repeat=50))
    median, late = statistics.median(delays), statistics.quantiles(delays, n=20)[-1]
    print(f"200 changes: median {median:.0f} ms, and 19 in 20 within {late:.0f} ms")
    print(f"that is {late / native:.0f} x the {native:.1f} ms of Python outside the browser")
    return int(late > TARGET * native)


if __name__ == "__main__":
    sys.exit(main())
