"""The quick sites, opened in a browser."""

import json
import re
import shutil
from urllib.parse import unquote, urldefrag

import pandas
import pytest
from conftest import BUILD, EDITIONS, ROOT, make
from playwright.sync_api import expect

from tools import folders
from tools.editions import Edition
from tools.paper import read_paper
from tools.running.catalogue import of_the_paper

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
    cut: all("article table, article div.math")
      .filter((x) => x.checkVisibility() && !x.closest(".claims, dl"))
      .filter((x) => x.getBoundingClientRect().left + x.scrollWidth > innerWidth)
      .map((x) => x.textContent.slice(0, 60)),
    overflow: document.documentElement.scrollWidth - window.innerWidth,
  };
}"""


# In each theme, the texts and pictures that are hard to see; and in print, the figures that have no still.
LEGIBILITY = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const numbers = (colour) => colour.match(/[\\d.]+/g).map(Number);
  const linear = (value) => (value < 10 ? value / 3294 : ((value / 255 + 0.055) / 1.055) ** 2.4);
  const light = ([red, green, blue]) =>
    0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue) + 0.05;
  const behind = (element) => {
    const colour = numbers(getComputedStyle(element).backgroundColor);
    return (colour[3] ?? 1) > 0.5 || !element.parentElement ? colour : behind(element.parentElement);
  };
  const contrast = (ink, element) =>
    Math.max(light(ink) / light(behind(element)), light(behind(element)) / light(ink));
  const inks = { "only-light": [26, 26, 26], "only-dark": [227, 230, 234] };
  const style = document.head.appendChild(document.createElement("style"));
  style.textContent = "* { transition: none !important; }";
  return ["dark", "light"].flatMap((theme) => {
    document.documentElement.dataset.theme = theme;
    return all("article :is(p, td, th, summary, label, img.only-light, img.only-dark)")
      .filter((x) => x.checkVisibility())
      .filter((x) => contrast(inks[x.className] ?? numbers(getComputedStyle(x).color), x) < 4.5)
      .map((x) => `${theme}: ${x.outerHTML.slice(0, 100)}`);
  });
}"""
BLANK_IN_PRINT = """all => all.filter((figure) => figure.querySelector("img") &&
  ![...figure.querySelectorAll("img")].some((x) => x.checkVisibility({ visibilityProperty: true }))).length"""


@pytest.mark.parametrize("edition", EDITIONS)
def test_every_page(page, site, html, edition):
    names = [f"{path.stem}.html" for path in Edition(edition).pages]
    notebooks = [f"notebooks/{notebook.name}.html" for notebook in Edition(edition).notebooks.values()]
    names += notebooks if edition == EDITIONS[-1] else notebooks[:1]  # the whole book has the same ones
    found = {}
    for name in names:
        page.goto(site + name)
        found[name] = page.evaluate(INSPECT)
        assert (name, found[name]["broken"], found[name]["quick"]) == (name, [], True)
        assert found[name]["overflow"] <= 0, name
        assert name.startswith("notebooks/") or not found[name]["cut"], name
        assert found[name]["bytes"] < 1.25e6, name
        assert page.evaluate(LEGIBILITY) == [], name
        page.emulate_media(media="print")
        assert not page.locator("article figure").evaluate_all(BLANK_IN_PRINT), name
        page.emulate_media(media="screen")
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
            if link.startswith(site.removesuffix(f"{html.name}/")):
                target, anchor = urldefrag(link.removeprefix(site))
                target = target.partition("?")[0]
                assert (html / target).is_file(), (name, link)
                assert not anchor or unquote(anchor) in found[target]["ids"], (name, link)


@pytest.mark.parametrize("edition", EDITIONS)
def test_every_notebook_offers_its_data_and_every_figure_its_own(html, edition):
    for key, notebook in Edition(edition).notebooks.items():
        assert f"results/{key}/data.csv?" in (html / "notebooks" / f"{notebook.name}.html").read_text()
        assert (html / "results" / key / "data.csv").read_text().count("\n") > 1
    for picture in html.glob("results/*/*-dark.svg"):
        frame = pandas.read_csv(picture.with_name(picture.name.replace("-dark.svg", ".csv")))
        unexplained = [name for name in frame.columns[1:] if not (": " in name or name.endswith("_error"))]
        assert len(frame) and frame.columns[0] == "series" and not unexplained, (picture, unexplained)
    assert set(pandas.read_csv(html / "results" / "fig06" / "figure.csv")["series"]) == {"whole run", "inset"}
    table = pandas.read_csv(html / "results" / "table2" / "table.csv")
    assert table["the paper's disks"][0] == 13.5 and "error of N" not in table


def test_the_short_site_has_the_papers_results_alone(html):
    assert sorted(path.name for path in (html / "results").iterdir()) == sorted(of_the_paper())
    first = (html / "index.html").read_text()
    assert "Beyond the paper" not in first and "commit" not in first


@pytest.mark.parametrize("edition", EDITIONS)
def test_each_result_and_script_has_the_builds_version_and_no_page_has_a_folders_name(html):
    (scripts,) = html.glob("live-*")
    version = scripts.name.removeprefix("live-")
    assert version == folders.stamp_of(html)
    for path in html.rglob("*.html"):
        assert not path.with_suffix("").exists()  # a host may drop the ending
        for address in re.findall(r'(?:src|href)="[./]*(results/[^"]*)', path.read_text()):
            assert address.endswith(f"?v={version}"), path


def test_read_why_lands_on_the_reason(page, site):
    for claim in (claim for claim in read_paper().claims if claim.see):
        page.goto(site + claim.see)
        assert page.locator(":target").evaluate("target => target.tagName") == "P", claim.see


def test_the_short_site_prints(html, tmp_path):
    from pypdf import PdfReader

    from tools.pdf import add_pdf

    shutil.copytree(html, tmp_path / "site")
    (path,) = add_pdf(tmp_path / "site", Edition("paper"), "test")
    text = " ".join(page.extract_text() for page in PdfReader(path).pages)
    assert all(f"Figure {number}." in text for number in range(1, 14))
    assert not re.search(r"Point at|[Oo]pen (it|the line)|This button", text)


@pytest.mark.parametrize(
    ("query", "place"),
    [("Table II", "bricks.html#table2"), ("Fig. 7", "bricks.html#fig07"), ("fig03", "hop-rates.html#fig03")],
)
def test_a_search_for_a_result_leads_to_it(page, site, query, place):
    page.goto(f"{site}search.html?q={query}")
    page.click("#named-result a")
    assert page.url == site + place


@pytest.mark.parametrize("name", ["Table I", "Table II"])
def test_a_search_lists_the_table_that_it_names_first_and_marks_no_single_letters(page, site, name):
    page.goto(f"{site}search.html?q={name}")
    expect(page.locator("ul.search a").first).to_contain_text(re.compile(rf"{name}\b"))
    page.wait_for_selector("ul.search .highlighted")
    assert {word.lower() for word in page.locator(".highlighted").all_inner_texts()} == {"table"}


def test_the_papers_numbers_and_the_verdicts_need_no_click(page, site):
    page.goto(site + "bricks.html")
    assert re.search(
        r"disks\s+paper\s+bricks\s+paper.*26\.8.*37\.9.*against the paper",
        page.inner_text("#table2"),
        re.DOTALL,
    )


def test_the_menu_opens_on_a_phone(page, site):
    page.goto(site + "index.html")
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="Scorecard", exact=True).click(timeout=5000)
    assert page.url == site + "scorecard.html"


def test_the_sidebar_has_names_for_a_screen_reader(page, site):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto(site + "index.html")
    sidebar = page.get_by_role("complementary", name="The book")
    assert sidebar.locator("summary[aria-label]").count() == sidebar.locator("summary").count() > 0
    assert sidebar.get_by_role("button", name="Search Ctrl").count() == 1


def test_one_quiet_line_opens_to_the_claims_and_a_command(page, site):
    page.goto(site + "bricks.html")
    line = page.locator("#fig05 .audit summary").first
    assert "The book against the paper" in line.inner_text() and "fig05" in line.inner_text()
    assert not page.locator("#fig05 table:visible, #fig05 .audit .result-links:visible").count()
    line.press("Enter")
    assert 'make figure FIG=fig05 PARAMS="d=10"' in page.inner_text("#fig05 .audit")
    assert page.locator("#fig05 table.claims").is_visible() and page.locator("#fig05 .copybtn").count()
    assert page.get_attribute("#fig05 a:text('its numbers')", "download") == "fig05_three_models-figure.csv"


def test_the_first_page_has_no_symbols(page, site):
    page.goto(site + "index.html")
    assert not page.locator("article .math").count()


def test_short_runs_get_no_verdict(html):
    card = json.loads((html / "scorecard.json").read_text())
    verdicts = {row["id"]: row["verdict"] for row in card["claims"]}
    assert verdicts["table1.beta_50"] == "not comparable"
    assert verdicts["fig08.omega_7"] == "reproduced"


def test_nothing_stale_nothing_rebuilt(html):
    printed = make("paper", "PROFILE=quick", f"BUILD={BUILD}").stdout
    assert "up to date" in printed and " left\n" not in printed


def test_the_first_page_can_be_cited(page, site):
    page.goto(site + "index.html")
    for name, words in (
        ("description", "hard disks"),
        ("citation_title", "Taniguchi"),
        ("citation_author", ""),
    ):
        assert words in page.get_attribute(f"meta[name={name}]", "content")


def test_the_menu_and_the_search_work_with_storage_blocked(page, site):
    block = (
        "Object.defineProperty(window, name, { get() { throw new Error('blocked'); }, configurable: true })"
    )
    page.add_init_script(f"for (const name of ['localStorage', 'sessionStorage']) {block}")
    test_the_menu_opens_on_a_phone(page, site)
    page.goto(site + "search.html?q=cliffs")
    page.wait_for_selector("ul.search a")


def test_a_hit_of_the_search_opens_at_its_word(page, site):
    page.goto(site + "search.html?q=cliffs")
    page.click("ul.search a[href^='theory.html']")
    expect(page.locator("article .highlighted:not(details *)").first).to_be_in_viewport()
