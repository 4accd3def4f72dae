"""The built site as one PDF. Its pages are translated into Typst, so both say exactly the same."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

import tex2typst
import typst
import yaml
from bs4 import BeautifulSoup, NavigableString

from .. import folders
from ..folders import ROOT, BuildError

NAME = "hopping.pdf"
_SCREEN_ONLY = ("live", "notebooks")
_LEFT_OUT = "a.headerlink, details, .result-links, .toctree-wrapper, .only-dark, .pdf-link, script"
_LEFT_OUT += ", .result:has(.animation)"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _formula(tex: str) -> str:
    tex = tex.replace("\\!", "").replace("\\,", "\\thinspace ")
    return tex2typst.tex2typst(tex).replace("thinspace", "thin").replace("|", ' class("normal", |) ')


class _Page:
    """One page's translation. Every method returns Typst markup."""

    def __init__(self, html: Path, name: str, pages: list[str]) -> None:
        self._name, self._pages = name, pages
        soup: Any = BeautifulSoup((html / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
        self._article = soup.select_one("article.bd-article")
        for element in self._article.select(_LEFT_OUT):
            element.extract()

    def text(self) -> str:
        return f"#chapter({_quoted(self._name)})\n" + self._inside(self._article)

    def _inside(self, element: Any) -> str:
        return "".join(map(self._any, element.children))

    def _any(self, element: Any) -> str:
        if isinstance(element, NavigableString):
            text = re.sub(r"[ \n\t]+", " ", element) if type(element) is NavigableString else ""
            return f"#{_quoted(text)};" if text.strip() else text
        label = _quoted(f"{self._name}.{element.get('id')}")
        anchor = f"#metadata(none)#label({label});" if element.get("id") else ""
        body = self._by_class(element)
        body = self._by_tag(element) if body is None else body
        return anchor + body

    def _by_class(self, element: Any) -> str | None:
        classes = element.get("class", ())
        if "math" in classes:
            formula = _formula(element.math["alttext"])
            if element.name == "span":
                return f"${formula}$"
            number = element.select_one(".eqno")
            return f"#equation({_quoted(number.text if number else '')})[$ {formula} $]\n\n"
        if "sig" in classes:
            signature = " ".join(element.text.split()).replace("( ", "(").replace(", )", ")")
            return f"#signature({_quoted(signature)})\n\n"
        if "verdict" in classes:
            return f"#verdict({_quoted(classes[-1])}, {_quoted(element.text)});"
        if "citation" in classes and element.name == "div":
            label = element.select_one(".label").extract().text
            return f"#reference({_quoted(label)})[{self._inside(element)}]\n\n"
        for name, function in (("result", "result"), ("result-caption", "caption"), ("changed-note", "note")):
            if name in classes:
                whole = ", whole: true" * (name == "result" and len(element.select("tr")) < 20)
                return f"#{function}([{self._inside(element)}]{whole})\n\n"
        return None

    def _by_tag(self, element: Any) -> str:
        tag = element.name
        if tag in ("pre", "code"):
            block = ', block: true, lang: "python"' if tag == "pre" else ""
            return f"#raw({_quoted(element.text.rstrip())}{block});"
        if tag == "img":
            source = element["src"].replace("animation.gif", "figure.png")
            return f"#picture({_quoted(source)}, {_quoted(element['alt'])})\n"
        if tag == "table":
            return self._table(element)
        if tag in ("ul", "ol"):
            items = (f"[{self._inside(item)}]" for item in element.find_all("li", recursive=False))
            return f"#{'list' if tag == 'ul' else 'enum'}({', '.join(items)})\n\n"
        inside = self._inside(element)
        if tag == "a":
            return self._link(element.get("href", ""), inside)
        if tag in ("h1", "h2", "h3"):
            return f"#heading(level: {int(tag[1]) + 1})[{inside}]\n\n"
        wrappers = {"em": "emph", "strong": "strong", "b": "strong", "dd": "indented"}
        return (
            f"#{wrappers[tag]}[{inside}];"
            if tag in wrappers
            else inside + "\n\n" * (tag in ("p", "div", "dt"))
        )

    def _link(self, address: str, inside: str) -> str:
        if address.startswith("http"):
            return f"#link({_quoted(address)})[{inside}];"
        page, _, anchor = address.partition("#")
        page = page.removesuffix(".html") or self._name
        if page not in self._pages:
            return inside
        return f"#link(label({_quoted(f'{page}.{anchor}' if anchor else page)}))[{inside}];"

    def _table(self, element: Any) -> str:
        head, *rows = (
            [f"[{self._inside(c).strip()}]" for c in row.select("th, td")] for row in element.select("tr")
        )
        columns = "(1fr, auto, auto, auto, auto)" if "claims" in element.get("class", ()) else len(head)
        cells = ", ".join(cell for row in rows for cell in row)
        table = f"ruled({columns}, ({', '.join(head)},), {cells})"
        return f"#block(width: 100%, breakable: {str(len(rows) > 12).lower()}, {table})\n\n"


def _source(html: Path, commit: str) -> str:
    contents, settings = (yaml.safe_load((ROOT / name).read_bytes()) for name in ("_toc.yml", "_config.yml"))
    parts = {
        part["caption"]: [
            chapter["file"] for chapter in part["chapters"] if chapter["file"] not in _SCREEN_ONLY
        ]
        for part in contents["parts"]
    }
    pages = [contents["root"], *(name for names in parts.values() for name in names)]
    about = ", ".join(map(_quoted, (settings["title"], settings["author"], commit)))
    pieces = [(ROOT / "tools" / "book.typ").read_text(encoding="utf-8"), f"#show: book.with({about})"]
    pieces.append(_Page(html, contents["root"], pages).text())
    for caption, names in parts.items():
        pieces += [f"#heading({_quoted(caption)})", *(_Page(html, name, pages).text() for name in names)]
    return "\n\n".join(pieces)


def add_pdf(build: Path, commit: str) -> Path:
    """Put the PDF in the site, and show the site's links to it. A rebuilt site starts without either."""
    html, working = build / "html", build / "pdf"
    if not (html / NAME).exists():
        folders.begin(working)
        shutil.copytree(html / "results", working / "results")
        (working / "book.typ").write_text(_source(html, commit), encoding="utf-8")
        try:
            typst.compile(str(working / "book.typ"), output=str(working / NAME), ignore_system_fonts=True)
        except Exception as error:
            raise BuildError(f"Typst could not set {working / 'book.typ'}: {error}") from None
        with (html / folders.MANIFEST).open("a", encoding="utf-8") as manifest:
            manifest.write(f"\n{NAME}")
        first = html / "index.html"
        link = f'<p class="pdf-link"><a href="{NAME}">Download the whole book as a PDF.</a></p>'
        first.write_text(
            first.read_text(encoding="utf-8").replace('<p class="pdf-link"></p>', link), encoding="utf-8"
        )
        (working / NAME).rename(html / NAME)
        folders.remove(working)
    return html / NAME
