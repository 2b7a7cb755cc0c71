from urllib.parse import urlsplit


def watched(page):
    """A browser's page, whose `problems` lists its errors, failed loads and outside requests."""
    page.problems = []

    def requested(request):
        parts = urlsplit(request.url)
        if parts.scheme.startswith("http") and parts.hostname != "127.0.0.1":
            page.problems.append(f"outside request: {request.url}")

    def note(text):
        if not text.endswith("/favicon.ico"):  # only the browser wants it
            page.problems.append(text)

    page.on("request", requested)
    page.on("pageerror", lambda error: note(str(error)))
    page.on("console", lambda m: m.type == "error" and note(f"{m.text} {m.location['url']}"))
    return page
