"""Which pages make the book and the article, and setting them with Typst."""

import shutil
from pathlib import Path

import typst
import yaml

from .. import folders
from ..folders import ROOT, BuildError
from .translate import Page, quoted

NAME, ARTICLE = "hopping.pdf", "article.pdf"
_NOT_IN_THE_BOOK = ("live", "notebooks", "article")
_LINKS = (
    f'<p class="pdf-link">Download <a href="{ARTICLE}">the short article</a>'
    f' or <a href="{NAME}">the whole book</a> as a PDF.</p>'
)


def _opening(design: str, commit: str, title: str | None = None) -> str:
    settings = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    about = ", ".join(map(quoted, (title or settings["title"], settings["author"], commit)))
    return (
        Path(__file__).with_name("book.typ").read_text(encoding="utf-8") + f"\n#show: {design}.with({about})"
    )


def _book(html: Path, commit: str) -> list[str]:
    contents = yaml.safe_load((ROOT / "_toc.yml").read_bytes())
    parts = {
        part["caption"]: [each["file"] for each in part["chapters"] if each["file"] not in _NOT_IN_THE_BOOK]
        for part in contents["parts"]
    }
    pages = [contents["root"], *(name for names in parts.values() for name in names)]
    pieces = [_opening("book", commit), Page(html, contents["root"], pages).text()]
    for caption, names in parts.items():
        pieces += [f"#heading({quoted(caption)})", *(Page(html, name, pages).text() for name in names)]
    return pieces


def _article(html: Path, commit: str) -> list[str]:
    """The article's page, followed by the works that it cites, numbered in its own order."""
    page, sources = Page(html, "article", ["article"]), Page(html, "bibliography", [])
    title, cited = page.article.h1.extract().text, dict[str, int]()
    for link in page.article.select('a[href^="bibliography.html#"]'):
        link.string = str(cited.setdefault(link["href"].partition("#")[2], len(cited) + 1))
    entries = [sources.article.find(id=name).extract() for name in cited]
    for number, entry in enumerate(entries, 1):
        entry.select_one(".label").string = f"[{number}]"
    sources.article.clear()
    sources.article.extend(entries)
    return [_opening("article", commit, title), page.text(), "#heading(level: 3)[References]", sources.text()]


def add_pdf(build: Path, commit: str) -> Path:
    """Put the PDFs in the site, and show the site's links to them. A rebuilt site starts without either."""
    html, working = build / "html", build / "pdf"
    if not all((html / name).exists() for name in (NAME, ARTICLE)):
        folders.begin(working)
        shutil.copytree(html / "results", working / "results")
        for name, pieces in ((NAME, _book), (ARTICLE, _article)):
            source = (working / name).with_suffix(".typ")
            source.write_text("\n\n".join(pieces(html, commit)), encoding="utf-8")
            try:
                typst.compile(str(source), output=str(working / name), ignore_system_fonts=True)
            except Exception as error:
                raise BuildError(f"Typst could not set {source}: {error}") from None
        with (html / folders.MANIFEST).open("a", encoding="utf-8") as manifest:
            manifest.write(f"\n{NAME}\n{ARTICLE}")
        for page in (html / "index.html", html / "article.html"):
            text = page.read_text(encoding="utf-8")
            page.write_text(text.replace('<p class="pdf-link"></p>', _LINKS), encoding="utf-8")
        for name in (ARTICLE, NAME):
            (working / name).replace(html / name)
        folders.remove(working)
    return html / NAME
