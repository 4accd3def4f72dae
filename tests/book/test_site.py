"""The quick book, opened in a browser."""

import json
import re
import shutil
import subprocess
import sys
from urllib.parse import unquote, urldefrag

import pytest
from conftest import ROOT, make

from tools.running.catalogue import notebooks

pytestmark = pytest.mark.slow

INSPECT = """async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const images = all("article img").filter((image) => image.checkVisibility());
  for (const image of images) image.loading = "eager";
  await Promise.allSettled([document.fonts.ready, ...images.map((image) => image.decode())]);
  return {
    links: all("a[href]").map((link) => link.href),
    ids: all("[id]").map((element) => element.id),
    formulas: all("math").length,
    bytes: performance.getEntries().reduce((sum, entry) => sum + (entry.decodedBodySize ?? 0), 0),
    quick: document.body.textContent.includes("Quick build"),
    broken: [
      ...images.filter((i) => !i.naturalWidth || i.alt.length < 20 || i.alt.endsWith(".png")),
      ...all(".result-caption").filter((caption) => !caption.checkVisibility()),
      ...images.filter((image) => !image.getAttribute("height")),
      ...all("merror, .problematic"),
      ...all(".math").filter((math) => !math.querySelector("math")),
      ...all("article p").filter((p) => /\\$(?!HOPPING)|\\{(value|eq|cite)\\}|\\bnan\\b/.test(p.innerText)),
    ].map((element) => element.outerHTML.slice(0, 200)),
    overflow: document.documentElement.scrollWidth - window.innerWidth,
  };
}"""


def test_every_page(page, site, quick_book):
    html = quick_book / "html"
    names = [f"{path.stem}.html" for path in (ROOT / "book").glob("*.md")]
    names += [f"notebooks/{notebook.name}.html" for notebook in notebooks().values()]
    found = {}
    for name in names:
        page.goto(site + name)
        found[name] = page.evaluate(INSPECT)
        assert (name, found[name]["broken"], found[name]["quick"]) == (name, [], True)
        assert found[name]["overflow"] <= 0, name
        assert found[name]["bytes"] < 1.25e6, name
        assert str(ROOT) not in (html / name).read_text(), name
        if name.startswith("notebooks/"):  # no code is clipped
            page.set_viewport_size({"width": 1280, "height": 800})
            hidden = page.locator("article pre").evaluate_all(
                "all => all.map((x) => x.scrollWidth - x.clientWidth)"
            )
            assert len(hidden) > 2 and max(hidden) <= 1, name
            page.set_viewport_size({"width": 375, "height": 700})
    assert found["theory.html"]["formulas"] > 20
    for name, seen in found.items():
        for link in seen["links"]:
            if link.startswith(site.removesuffix("html/")):
                target, anchor = urldefrag(link.removeprefix(site))
                target = target.partition("?")[0]
                assert (html / target).is_file(), (name, link)
                assert not anchor or unquote(anchor) in found[target]["ids"], (name, link)


def test_every_notebook_is_shown_with_its_data(quick_book):
    pages = "".join(path.read_text() for path in (quick_book / "html").glob("*.html"))
    for key in notebooks():
        assert f'href="results/{key}/data.csv"' in pages
        assert (quick_book / "html" / "results" / key / "data.csv").read_text().count("\n") > 1


def test_the_papers_numbers_and_the_verdicts_need_no_click(page, site):
    page.goto(site + "bricks.html")
    assert re.search(
        r"disks\s+paper\s+bricks\s+paper.*26\.8.*37\.9.*Against the paper",
        page.inner_text("#table2"),
        re.DOTALL,
    )


def test_the_api_page_is_whole_and_names_no_internal_module(page, site):
    import hopping

    page.goto(site + "api.html")
    text = page.inner_text("article")
    assert [name for name in hopping.__all__ if name not in text] == []
    assert not re.findall(
        r"\b(?:hopping\.)?(?:measure|runs|disks|bricks|lattice)\.[a-z]+\.\w+|\bHas[A-Z]\w+", text
    )


def test_pdf(quick_book, tmp_path):
    from pypdf import PdfReader

    from tools.pdf import add_pdf

    shutil.copytree(quick_book / "html", tmp_path / "html")
    assert "hopping.pdf" not in (tmp_path / "html" / "index.html").read_text()
    pages = PdfReader(add_pdf(tmp_path, "test")).pages
    text = "".join(page.extract_text() for page in pages)
    assert (
        all(words in text for words in ("Contents", "Table II", "Slips in the paper", "Kostov"))
        and "\\frac" not in text
    )
    assert sum(len(page.get("/Annots", ())) for page in pages) > 150
    first = (tmp_path / "html" / "index.html").read_text()
    assert 'href="hopping.pdf"' in first and 'href="article.pdf"' in first
    article = PdfReader(tmp_path / "html" / "article.pdf").pages
    assert 6 <= len(article) <= 8 and "Majumdar" in "".join(page.extract_text() for page in article[-2:])


def test_old_addresses_lead_to_their_sections(page, site):
    for old in ("closed-form", "coefficient", "hard-collisions", "conventions", "engine", "clocks"):
        page.goto(f"{site}{old}.html")
        page.wait_for_url(f"**/*.html#{old}")
        assert page.locator(f"article #{old}").count() == 1


def test_our_figures_are_numbered_by_chapter_and_the_papers_as_it_did(page, site):
    page.goto(site + "exponent.html")
    numbers = [text.strip() for text in page.locator(".caption-number").all_inner_texts()]
    assert numbers[:5] == ["Figure 6.1.", "Figure 6.2.", "Figure 6.3.", "Figure 6.4.", "Table 6.1."]
    assert page.inner_text("article a[href='#q1-ring']") == "Figure 6.2"
    for name in ("localization", "bricks", "theory"):
        page.goto(f"{site}{name}.html")
        assert not page.locator(".caption-number").count()
    page.goto(site + "hop-rates.html")
    assert page.inner_text("#fig03 figcaption").startswith("Figure 3.")


@pytest.mark.parametrize(
    ("link", "words"),
    [("#term-hop", "counted in disks"), ("#equation-windings", "∑"), ("bibliography.html#", "Kostov")],
)
def test_previews(page, site, link, words):
    page.goto(site + ("proofs.html" if words == "Kostov" else "exponent.html"))
    page.locator(f"article a[href*='{link}']").first.focus()
    tip = page.wait_for_selector("#preview")
    assert words in tip.text_content() and 0 <= tip.bounding_box()["x"] <= 375 - tip.bounding_box()["width"]
    assert tip.evaluate("tip => [...tip.querySelectorAll('use')].every((use) => use.getBBox().width > 0)")
    page.keyboard.press("Escape")
    assert not tip.is_visible()


def test_the_menu_opens_on_a_phone(page, site):
    page.goto(site + "index.html")
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="Scorecard", exact=True).click(timeout=5000)
    assert page.url == site + "scorecard.html"


def test_search(page, site):
    page.goto(site + "search.html?q=Narayana")
    page.wait_for_selector("ul.search a[href*='exponent.html']")
    assert "Narayana" in page.inner_text("#search-results")
    page.goto(site + "search.html?q=dilution")
    snippet = page.wait_for_selector(
        "ul.search li:has(a[href^='hop-rates.html'], a[href^='localization.html']) .context"
    )
    assert "the box is n ×" not in snippet.inner_text()
    assert not page.locator("ul.search a[href^='memory.html']").count()  # only its parameters have the word


def test_the_sidebar_has_names_for_a_screen_reader(page, site):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto(site + "index.html")
    sidebar = page.get_by_role("complementary", name="The book")
    assert sidebar.locator("summary[aria-label]").count() == sidebar.locator("summary").count() > 0
    assert sidebar.get_by_role("button", name="Search Ctrl").count() == 1


def test_one_quiet_line_opens_to_the_claims_and_a_command(page, site):
    page.goto(site + "bricks.html")
    line = page.locator("#fig05 .audit summary").first
    assert "Against the paper" in line.inner_text() and "fig05" in line.inner_text()
    assert not page.locator("#fig05 table:visible, #fig05 .result-links:visible").count()
    line.press("Enter")
    assert 'make figure FIG=fig05 PARAMS="d=10"' in page.inner_text("#fig05 .audit")
    assert page.locator("#fig05 table.claims").is_visible() and page.locator("#fig05 .copybtn").count()
    assert page.get_attribute("#fig05 a:text('CSV')", "download") == "fig05_three_models-data.csv"


def test_the_first_page_has_no_symbols(page, site):
    page.goto(site + "index.html")
    assert not page.locator("article .math").count()


def test_the_example_of_changing_a_parameter_runs_from_the_sites_own_archive(
    page, site, quick_book, tmp_path
):
    shutil.unpack_archive(quick_book / "html" / "hopping-source.zip", tmp_path)
    page.goto(site + "play.html")
    command, printed = page.locator("#one-whole-example pre").all_inner_texts()
    name, changes = re.fullmatch(r'make figure FIG=(\w+) PARAMS="(.*)"\s*', command).groups()
    line = [sys.executable, "-m", "tools", "figure", f"--name={name}", f"--params={changes}"]
    done = subprocess.run(line, cwd=tmp_path / "hopping", capture_output=True, text=True)
    assert done.stdout.splitlines()[1:] == printed.strip().splitlines()[1:], done.stderr
    assert (tmp_path / "hopping" / "Makefile").exists()


def test_short_runs_get_no_verdict(quick_book):
    card = json.loads((quick_book / "html" / "scorecard.json").read_text())
    verdicts = {row["id"]: row["verdict"] for row in card["claims"]}
    assert verdicts["table1.beta_50"] == "not comparable"
    assert verdicts["fig08.omega_7"] == "reproduced"


def test_nothing_stale_nothing_rebuilt(quick_book):
    lines = make("book", "PROFILE=quick", "BUILD=_build/test").stdout.splitlines()
    assert len(lines) == 2 and "up to date" in lines[1]


def test_changed_parameters_and_repository(quick_book, tmp_path):
    build = tmp_path / "a folder"
    build.mkdir()
    shutil.copytree(quick_book / "results", build / "results")
    (build / "my $HOME.yml").write_text("fig02:\r\n  d: 1e0\r\ntable1:\r\n  sizes: [12, 16]\r\n", "utf-16")
    address = "https://github.com/example/example"
    done = make(
        "book", "PROFILE=quick", f"BUILD={build}", f"PARAMETERS={build}/my $HOME.yml", f"REPOSITORY={address}"
    )
    assert done.returncode == 0, done.stderr
    assert "fig03" not in done.stdout
    text, usual = ((folder / "html" / "localization.html").read_text() for folder in (build, quick_book))
    assert "d = 1 in place of 10⁵" in text and "Commentary left out" in text
    assert "nothing like it" in usual and "nothing like it" not in text
    assert f"{address}/blob/" in text and "mybinder.org/v2/gh/example/example/" in text
    claims = json.loads((build / "html" / "scorecard.json").read_text())["claims"]
    assert {row["verdict"] for row in claims if row["id"].startswith("fig02")} == {"not comparable"}
