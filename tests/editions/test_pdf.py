"""The PDF, if `make pdf` has built one."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from machinery.numbering import chapter_number

ROOT = Path(__file__).parents[2]
PDF = ROOT / "_build/html/sgpricing.pdf"  # the site holds it only while it is current

LEFT_OUT = (
    *("explorer", "getting_started", "guides", "command_line"),
    *("api", "methods", "architecture"),
)


@pytest.fixture(scope="module")
def text():
    if not (PDF.exists() and shutil.which("pdftotext")):
        skip = pytest.fail if os.environ.get("REQUIRE_PDF") else pytest.skip
        skip("needs `make pdf`, and pdftotext to read it")
    return subprocess.check_output(["pdftotext", "-layout", PDF, "-"], encoding="utf-8")


def page_of(text, words):
    """The printed number of the first page that holds these words."""
    page = next(page for page in text.split("\f") if words in " ".join(page.split()))
    return page.split()[-1]


def test_the_contents_give_each_chapter_its_number_and_leave_out_the_softwares_manual(text):
    for name in re.findall(r"file: (\S+)", (ROOT / "_toc.yml").read_text()):
        source = next(ROOT.glob(f"{name}.*")).read_text(encoding="utf-8")
        title = re.search(r'^(?: *")?# ([^\\\n]+)', source, re.MULTILINE)[1].replace("'", "’")
        line = rf"^\f? *{chapter_number(name)} +{re.escape(title)}[ .]+\d+$"
        assert bool(re.search(line, text, re.MULTILINE)) != name.endswith(LEFT_OUT), title


def test_the_reproduction_comes_first_with_all_that_it_needs(text):
    last = int(re.search(r"Pages 1 to (\d+) are the reproduction", text)[1])
    assert int(page_of(text, "This chapter is not in the article")) == last + 1
    for words in ("As sales approach 2 an hour", "Works that the paper cites are listed"):
        assert int(page_of(text, words)) <= last


def test_the_index_and_the_links_give_this_books_own_pages(text):
    here = page_of(text, "The promise binds there. (The article’s Theorem 1 claims")
    assert re.search(
        rf"\(27\) +the optimal \N{{MATHEMATICAL ITALIC SMALL BETA}} on \S+ +163 +{here}\n", text
    )
    assert not re.search(r"(known|the article’s) .*Page here", text)  # a heading, and in no row
    here = page_of(text, "collects the paper’s names")
    assert f"four candidates [page {here}]" in " ".join(text.split())


def test_figures_and_tables_have_the_numbers_of_the_site(text):
    pages = sorted((ROOT / "_build/html/book").glob("*/[0-9]*.html"), key=lambda path: path.name)
    site = "".join(page.read_text(encoding="utf-8") for page in pages)
    captions = re.findall(r'"caption-number">((?:Figure|Table) \S+) </span><[^>]*>(\w*)', site)
    printed = " ".join(text.split())
    assert len(captions) > 90
    assert [name for name, word in captions if f"{name}. {word}" not in printed] == []


def test_solutions_follow_the_checks(text):
    here = page_of(text, "As sales approach 2 an hour")
    assert int(here) > int(re.search(r"10 +Derivations[ .]+(\d+)", text)[1])
    assert f"The solutions are on page {here}." in text


def test_it_leaves_out_what_needs_a_browser(text):
    assert not re.search(r"Try it\n|depot in the explorer", text)


def test_the_title_page_gives_the_article_the_abstract_and_who_wrote_the_book(text):
    title_page, _, rest = text.partition("\f")
    for words in ("159–171", "Abstract.", "Language models wrote"):
        assert words in title_page
    assert "Abstract." not in rest


def test_the_site_links_to_it(text):
    assert (ROOT / "_build/sgpricing.pdf").read_bytes() == PDF.read_bytes()
    assert 'href="../sgpricing.pdf"' in (ROOT / "_build/html/book/index.html").read_text("utf-8")


def test_it_shows_no_test_code_and_no_raw_markup(text):
    assert re.findall(r".*(?:\bassert |\\frac|\$\$|\\lambda|\{eval\}|:::|IPython\.).*", text) == []


def test_its_figures_are_vectors_with_no_type_3_font(text):
    pictures = subprocess.check_output(["pdfimages", "-list", PDF], encoding="utf-8")
    assert pictures.count(" image ") <= 3  # the coloured regions of maps
    assert "Type 3" not in subprocess.check_output(["pdffonts", PDF], encoding="utf-8")
