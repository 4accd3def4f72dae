"""Which pages make the book and the article, and setting them with Typst."""

import itertools
import shutil
from pathlib import Path

import typst
import yaml

from .. import folders
from ..folders import ROOT, BuildError
from .translate import Page, only, quoted

NAME, ARTICLE = "hopping.pdf", "article.pdf"
_NOT_IN_THE_BOOK = ("live", "notebooks", "article")
_LINKS = (
    f'<p class="pdf-link">Download <a href="{ARTICLE}">the short article</a>'
    f' or <a href="{NAME}">the whole book</a> as a PDF.</p>'
)


def _opening(design: str, commit: str, title: str | None = None) -> str:
    settings = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    about = ", ".join(map(quoted, (title or settings["title"], settings["author"], commit)))
    functions = Path(__file__).with_name("book.typ").read_text(encoding="utf-8")
    return f"{functions}\n#show: {design}.with({about})"


def _book(html: Path, commit: str) -> list[str]:
    contents = yaml.safe_load((ROOT / "_toc.yml").read_bytes())
    parts = {}
    for part in contents["parts"]:
        names = [chapter["file"] for chapter in part["chapters"]]
        parts[part["caption"]] = [name for name in names if name not in _NOT_IN_THE_BOOK]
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


def _typeset(pieces: list[str], output: Path) -> None:
    source = output.with_suffix(".typ")
    source.write_text("\n\n".join(pieces), encoding="utf-8")
    try:
        typst.compile(str(source), output=str(output), ignore_system_fonts=True)
    except Exception as error:
        raise BuildError(f"Typst could not set {source}: {error}") from None


def add_pdf(build: Path, commit: str) -> Path:
    """Put the PDFs in the site, and show the site's links to them. A rebuilt site starts without either."""
    html, working = build / "html", build / "pdf"
    if (html / NAME).exists() and (html / ARTICLE).exists():
        return html / NAME
    folders.begin(working)
    for pictures in ("results", "_images", "_static"):
        if (html / pictures).exists():
            shutil.copytree(html / pictures, working / pictures)
    _typeset(_book(html, commit), working / NAME)
    _typeset(_article(html, commit), working / ARTICLE)

    with (html / folders.MANIFEST).open("a", encoding="utf-8") as manifest:
        manifest.write(f"\n{NAME}\n{ARTICLE}")
    for page in (html / "index.html", html / "article.html"):
        text = page.read_text(encoding="utf-8")
        page.write_text(text.replace('<p class="pdf-link"></p>', _LINKS), encoding="utf-8")
    for name in (ARTICLE, NAME):
        (working / name).replace(html / name)
    folders.remove(working)
    return html / NAME
