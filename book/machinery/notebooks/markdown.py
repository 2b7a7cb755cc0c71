"""Rewrite the MyST that this book uses as Markdown that any notebook viewer can show."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from myst_parser.mdit_to_docutils.base import default_slugify
from pybtex.backends.plaintext import Backend
from pybtex.database import Entry
from pybtex.richtext import Text
from pybtex.style.formatting.plain import Style

HEADING = re.compile(r"^##+ (.*)", re.MULTILINE)
_DIRECTIVE = re.compile(r"^:::\{([\w:]+)\} *(.*)\n((?::\w+:.*\n)*)((?s:.*?))\n:::$", re.MULTILINE)
_EQUATION = re.compile(r"^\\begin\{(equation|align|gather)\*\}(.*?)\\end\{\1\*\}", re.M | re.S)
_ROLE = re.compile(r"\{([\w:]+)\}`([^`]+)`")
_LINK = re.compile(r"\[((?:[^\[\]]|\[[^\[\]]*\])+)\]\(([^\s():]+)\)")
_HTML_LINK = re.compile(r'<a href="([^":]+)"[^>]*>(.*?)</a>')
_LEFT_OVER = re.compile(r"\{[\w:]+\}`|^:::|^```\{", re.MULTILINE)


@dataclass(frozen=True)
class Book:
    """What a page needs to know of the others."""

    #: The notebook that holds each label.
    labels: Mapping[str, str]
    #: The heading of each section, by an address such as "02_model.ipynb#the-waits".
    headings: Mapping[str, str]
    #: The name of each numbered statement, such as "Theorem 1", by its label.
    statements: Mapping[str, str]
    works: Mapping[str, Entry]
    #: The address of the website, or nothing.
    site: str


@dataclass
class Page:
    book: Book
    name: str
    cited: set[str] = field(default_factory=set)

    def plain(self, text: str) -> str:
        text = _EQUATION.sub(_display, text)
        text = _DIRECTIVE.sub(self._directive, text)
        text = _ROLE.sub(self._role, self.with_site_links(_LINK.sub(self._link, text)))
        text = re.sub(r"^\(([\w-]+)\)=$", lambda label: _anchor(label[1]), text, flags=re.M)
        if left := _LEFT_OVER.search(text):
            words = text[left.start() :].partition("\n")[0][:40]
            raise ValueError(f"the plain edition has no way to show {words!r}")
        return text

    def with_site_links(self, text: str) -> str:
        return _HTML_LINK.sub(self._to_site, text)

    def references(self) -> str:
        works = sorted(self._reference(key) for key in self.cited)
        return "## References\n\n" + "\n".join(f"- {work}" for work in works) if works else ""

    def _directive(self, match: re.Match[str]) -> str:
        kind, title, options, body = match.groups()
        if kind == "admonition" and "dropdown" in options:
            return f"<details><summary><b>{title}</b></summary>\n\n{body}\n\n</details>"
        if kind == "admonition":
            return _quoted(f"**{title}**\n\n{body}")
        if kind == "table":
            return f"{body.strip()}\n\n{title}"
        if kind == "prf:proof":
            return f"*Proof.* {body}" + ("\n\n∎" if body.endswith("$$") else " ∎")
        if not kind.startswith("prf:"):
            return match[0]
        label = "".join(re.findall(r":label: (\S+)", options))
        name = self.book.statements.get(label, kind.removeprefix("prf:").title())
        heading = f"**{name}** ({title})" if title else f"**{name}**"
        return (f"{_anchor(label)}\n" if label else "") + _quoted(f"{heading}\n\n{body}")

    def _role(self, match: re.Match[str]) -> str:
        role, target = match.groups()
        if role == "prf:ref":
            return f"[{self.book.statements[target]}]({self._place(target)})"
        if role == "download":
            words, _, path = target.removesuffix(">").partition(" <")
            return f"[{words}]({path.removeprefix('../')})"
        if role not in ("cite:t", "cite:p"):
            return match[0]
        self.cited.update(keys := [key.strip() for key in target.split(",")])
        works = [(_authors(self.book.works[k]), self.book.works[k].fields["year"]) for k in keys]
        if role == "cite:t":
            return ", ".join(f"{authors} ({year})" for authors, year in works)
        return "(" + "; ".join(f"{authors}, {year}" for authors, year in works) + ")"

    def _link(self, match: re.Match[str]) -> str:
        words, target = match.groups()
        page, mark, anchor = target.partition("#")
        if page.endswith(".md"):
            return self._on_site(words, f"{page.removesuffix('.md')}.html{mark}{anchor}")
        # JupyterLab finds a heading, spelled its own way, even in a notebook that is not yet open.
        if re.fullmatch(r"[\w '?,-]+", heading := self.book.headings.get(target, "")):
            return f"[{words}]({page}#{heading.replace(' ', '-')})"
        return match[0] if page else f"[{words}]({self._place(anchor)})"

    def _to_site(self, match: re.Match[str]) -> str:
        return self._on_site(match[2], match[1].replace("&amp;", "&"))

    def _on_site(self, words: str, address: str) -> str:
        if not self.book.site:
            return f"{words} (on the book's website)"
        path = address.removeprefix("../") if address.startswith("../") else f"book/{address}"
        return f"[{words}]({self.book.site}/{path})"

    def _place(self, anchor: str) -> str:
        page = self.book.labels.get(anchor, self.name)
        return f"{page if page != self.name else ''}#{anchor}"

    def _reference(self, key: str) -> str:
        work = self.book.works[key]
        return Style().format_entry(key, work).text.render(_Markdown())


class _Markdown(Backend):  # type: ignore[misc]
    def format_tag(self, _name: str, text: str) -> str:
        return f"*{text}*"

    def format_href(self, url: str, text: str, external: bool = False) -> str:
        return f"[{text}]({url})"


def with_anchors(text: str) -> str:
    """Give each section the anchor that it has on the website. Viewers each make their own."""
    return HEADING.sub(lambda found: f"{_anchor(default_slugify(found[1]))}\n{found[0]}", text)


def _anchor(name: str) -> str:
    return f'<a id="{name}"></a>\n'


def _quoted(text: str) -> str:
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())


def _display(match: re.Match[str]) -> str:
    """On one line, or inside a quotation the marks that begin its lines would be typeset."""
    return f"$$ {' '.join(match[2 if match[1] == 'equation' else 0].split())} $$"


def _authors(work: Entry) -> str:
    names = [str(Text.from_latex(" ".join(p.last_names))) for p in work.persons["author"]]
    return " and ".join(names) if len(names) < 3 else f"{names[0]} *et al.*"
