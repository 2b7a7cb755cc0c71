"""Keep the addresses of earlier releases, with their anchors and their queries.

moved.json gives each old page's new name, and those of its anchors that have changed.
"""

import json
import posixpath
from pathlib import Path

from sphinx.application import Sphinx

MOVED = json.loads(Path(__file__).with_name("moved.json").read_bytes())
_PAGE = """\
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>This page has moved</title>
<link rel="canonical" href="{address}">
<script>
  const anchor = new Map(Object.entries({anchors})).get(location.hash.slice(1));
  location.replace("{address}" + location.search + (anchor ? `#${{anchor}}` : location.hash));
</script>
<noscript><meta http-equiv="refresh" content="0; url={address}"></noscript>
<p>This page has <a href="{address}">moved</a>.</p>
</html>
"""


def write_redirects(app: Sphinx) -> None:
    for old, new in MOVED.items():
        address = posixpath.relpath(f"{new['page']}.html", posixpath.dirname(old))
        page = _PAGE.format(address=address, anchors=json.dumps(new["anchors"]))
        Path(app.outdir, f"{old}.html").write_text(page, encoding="utf-8")
