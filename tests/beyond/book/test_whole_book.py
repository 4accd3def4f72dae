"""What only the whole book has."""

import re
import shutil

import pytest

from tools.editions import Edition

pytestmark = pytest.mark.slow


def test_the_api_page_is_whole_and_names_no_internal_module(page, site):
    import hopping

    page.goto(site + "api.html")
    text = page.inner_text("article")
    assert [name for name in hopping.__all__ if name not in text] == []
    assert all(name in text for name in ("Report", "use_style", "squared_width"))
    assert not page.locator(
        "dl.property dt:text-is('Type')"
    ).count()  # the first half of a sentence with a colon
    assert not re.findall(
        r"\b(?:hopping\.)?(?:measure|runs|disks|bricks|lattice)\.[a-z]+\.\w+|\bHas[A-Z]\w+", text
    )


def test_pdf(html, tmp_path):
    from pypdf import PdfReader

    from tools.pdf import add_pdf

    shutil.copytree(html, tmp_path / "html")
    assert "hopping.pdf" not in (tmp_path / "html" / "index.html").read_text()
    pages = PdfReader(add_pdf(tmp_path / "html", Edition("book"), "test")[0]).pages
    text = "".join(page.extract_text() for page in pages)
    assert (
        all(words in text for words in ("Contents", "Table II", "Misprints and small", "Kostov"))
        and "\\frac" not in text
    )
    assert sum(len(page.get("/Annots", ())) for page in pages) > 150
    first = (tmp_path / "html" / "index.html").read_text()
    assert 'href="hopping.pdf"' in first and 'href="article.pdf"' in first
    article = PdfReader(tmp_path / "html" / "article.pdf").pages
    assert 6 <= len(article) <= 8 and "Majumdar" in "".join(page.extract_text() for page in article[-2:])


def test_our_figures_are_numbered_by_chapter_and_the_papers_as_it_did(page, site):
    page.goto(site + "exponent.html")
    numbers = [text.strip() for text in page.locator(".caption-number").all_inner_texts()]
    assert numbers[:5] == ["Figure 8.1.", "Figure 8.2.", "Figure 8.3.", "Table 8.1."]
    page.goto(site + "two-exponents.html")
    assert page.inner_text("article a[href$='#q2-table']") == "Table 8.1"
    for name in ("localization", "bricks", "theory"):
        page.goto(f"{site}{name}.html")
        assert not page.locator(".caption-number").count()
    page.goto(site + "hop-rates.html")
    assert page.inner_text("#fig03 figcaption").startswith("Figure 3.")


@pytest.mark.parametrize(
    ("link", "words"),
    [("#term-hop", "counted in disks"), ("#equation-p-infinity", "Ω"), ("bibliography.html#", "Kostov")],
)
def test_previews(page, site, link, words):
    page.goto(site + ("proofs.html" if words == "Kostov" else "exponent.html"))
    page.locator(f"article a[href*='{link}']").first.focus()
    tip = page.wait_for_selector("#preview")
    assert words in tip.text_content() and 0 <= tip.bounding_box()["x"] <= 375 - tip.bounding_box()["width"]
    assert tip.evaluate("tip => [...tip.querySelectorAll('use')].every((use) => use.getBBox().width > 0)")
    page.keyboard.press("Escape")
    assert not tip.is_visible()


def test_search(page, site):
    page.goto(site + "search.html?q=Pazo")
    page.wait_for_selector("ul.search a[href^='bibliography.html']")
    text = page.evaluate("async () => Search.htmlToText(await (await fetch('exponent.html')).text())")
    assert "h^(−3/2)" in text and "h−3/2" not in text
    page.goto(site + "search.html?q=Narayana")
    page.wait_for_selector("ul.search a[href*='exponent.html']")
    assert "Narayana" in page.inner_text("#search-results")
    page.goto(site + "search.html?q=dilution")
    snippet = page.wait_for_selector(
        "ul.search li:has(a[href^='hop-rates.html'], a[href^='localization.html']) .context"
    )
    assert "the box is n ×" not in snippet.inner_text()
    assert not page.locator("ul.search a[href^='memory.html']").count()  # only its parameters have the word
