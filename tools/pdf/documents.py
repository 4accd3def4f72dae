"""Which pages make the book and the article, and setting them with Typst."""

import itertools
import shutil
from pathlib import Path

import typst
import yaml

from .. import folders
from ..editions import Edition, page_names
from ..folders import ROOT, BuildError
from ..running import processes
from .translate import Page, only, quoted

NAME, ARTICLE = "hopping.pdf", "article.pdf"
_NOT_IN_THE_BOOK = ("live", "check", "list-of-notebooks", "article")
_LINKS = {
    "book": f'<a href="{ARTICLE}">the short article</a> or <a href="{NAME}">the whole book</a>',
    "paper": f'<a href="{NAME}">these pages</a>',
}


def _opening(design: str, commit: str, title: str | None = None) -> str:
    settings = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    about = ", ".join(map(quoted, (title or settings["title"], settings["author"], commit)))
    functions = Path(__file__).with_name("book.typ").read_text(encoding="utf-8")
    return f"{functions}\n#show: {design}.with({about})"


def _book(html: Path, edition: Edition, commit: str) -> list[str]:
    contents = edition.contents()
    parts = {}
    for part in contents["parts"]:
        names = [name for name in page_names(part) if name not in _NOT_IN_THE_BOOK]
        if names:
            parts[part.get("caption", "")] = names
    pages = [contents["root"], *itertools.chain(*parts.values())]
    pieces = [_opening("book", commit), Page(html, contents["root"], pages).text()]
    for caption, names in parts.items():
        pieces.append(f"#heading({quoted(caption)})")
        pieces += [Page(html, name, pages).text() for name in names]
    return pieces


def _article(html: Path, commit: str) -> list[str]:
    """The article's page, followed by the works that it cites, numbered in its own order."""
    page = Page(html, "article", ["article"])
    title = only(page.article, "h1").extract().text
    numbers: dict[str, int] = {}
    for link in page.article.select('a[href^="bibliography.html#"]'):
        work = str(link["href"]).partition("#")[2]
        link.string = str(numbers.setdefault(work, len(numbers) + 1))

    sources = Page(html, "bibliography", [])
    entries = []
    for work, number in numbers.items():
        entry = only(sources.article, f"#{work}").extract()
        only(entry, ".label").string = f"[{number}]"
        entries.append(entry)
    sources.article.clear()
    sources.article.extend(entries)
    return [_opening("article", commit, title), page.text(), "#heading(level: 3)[References]", sources.text()]


def _typeset(pieces: list[str], folder: Path) -> bytes:
    """As PDF/A, which refuses a letter that the fonts lack, where a plain PDF would show a box."""
    (folder / "main.typ").write_text("\n\n".join(pieces), encoding="utf-8")
    try:
        return typst.compile(str(folder / "main.typ"), ignore_system_fonts=True, pdf_standards="a-2b")
    except Exception as error:
        raise BuildError(f"Typst could not set the PDF: {error}") from None


def add_pdf(html: Path, edition: Edition, commit: str) -> list[Path]:
    """Put the PDFs in the site, and show the site's links to them. A rebuilt site starts without them."""
    names = [ARTICLE, NAME] if edition.name == "book" else [NAME]
    if not all((html / name).exists() for name in names):
        working, finished = processes.scratch(), processes.scratch()
        for pictures in ("results", "_images", "_static"):
            if (html / pictures).exists():
                shutil.copytree(html / pictures, working / pictures)
        for name in names:
            pieces = _book(html, edition, commit) if name == NAME else _article(html, commit)
            (finished / name).write_bytes(_typeset(pieces, working))

        links = f'<p class="pdf-link">Download {_LINKS[edition.name]} as a PDF.</p>'
        for page in filter(Path.exists, (html / "index.html", html / "article.html")):
            text = page.read_text(encoding="utf-8").replace('<p class="pdf-link"></p>', links)
            (finished / page.name).write_text(text, encoding="utf-8")
        folders.fill(html, finished, folders.stamp_of(html) or "", keep_the_rest=True)
    return [html / name for name in reversed(names)]
