"""A built page as Typst markup, so that the site and the PDF say exactly the same."""

import json
import re
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, NavigableString

_LEFT_OUT = "a.headerlink, details, .result-links, .toctree-wrapper, .only-dark, .pdf-link, script"
_LEFT_OUT += ", .result:has(.animation), .moving, .backrefs"


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


class Page:
    """One page's translation. Every method returns Typst markup."""

    def __init__(self, html: Path, name: str, pages: list[str]) -> None:
        self._name, self._pages = name, pages
        soup: Any = BeautifulSoup((html / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
        self.article = soup.select_one("article.bd-article")
        self._glyphs = {f"#{path['id']}": str(path) for path in soup.select("#glyphs path")}
        for element in self.article.select(_LEFT_OUT):
            element.extract()

    def text(self) -> str:
        return f"#chapter({quoted(self._name)})\n" + self._inside(self.article)

    def _formula(self, element: Any) -> str:
        """The page's own picture of a formula, whose coordinates are in thousandths of an em."""
        svg = element.svg
        _, top, width, height = (float(number) / 1000 for number in svg["viewbox"].split())
        glyphs = "".join(dict.fromkeys(self._glyphs[use["href"]] for use in svg.select("use")))
        head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{svg["viewbox"]}"><defs>{glyphs}</defs>'
        source = head + svg.decode_contents().replace("viewbox", "viewBox") + "</svg>"
        source = source.replace('stroke="currentColor"', "")  # of width 0, which a PDF draws as a hairline
        sizes = f"{width:.3f}em, {height:.3f}em, {top + height:.3f}em"
        return f"{quoted(source)}, {quoted(element.math['alttext'])}, {sizes}"

    def _inside(self, element: Any) -> str:
        return "".join(map(self._any, element.children))

    def _any(self, element: Any) -> str:
        if isinstance(element, NavigableString):
            text = re.sub(r"[ \n\t]+", " ", element) if type(element) is NavigableString else ""
            return f"#{quoted(text)};" if text.strip() else text
        label = quoted(f"{self._name}.{element.get('id')}")
        anchor = f"#metadata(none)#label({label});" if element.get("id") else ""
        body = self._by_class(element)
        body = self._by_tag(element) if body is None else body
        return anchor + body

    def _by_class(self, element: Any) -> str | None:
        classes = element.get("class", ())
        if "math" in classes:
            if element.name == "span":
                return f"#formula({self._formula(element)});"
            number = element.select_one(".eqno")
            return f"#equation({quoted(number.text if number else '')}, {self._formula(element)})\n\n"
        if "caption-number" in classes:
            return f"#strong({quoted(element.text)});"
        if "sig" in classes:
            signature = " ".join(element.text.split()).replace("( ", "(").replace(", )", ")")
            return f"#signature({quoted(signature)})\n\n"
        if "verdict" in classes:
            return f"#verdict({quoted(classes[-1])}, {quoted(element.text)});"
        if "citation" in classes and element.name == "div":
            label = element.select_one(".label").extract().text
            return f"#reference({quoted(label)})[{self._inside(element)}]\n\n"
        for name, function in (
            ("result", "result"),
            ("result-caption", "caption"),
            ("changed-note", "note"),
            ("admonition", "panel"),
            ("admonition-title", "term"),
        ):
            if name in classes:
                whole = ", whole: true" * (name == "result" and len(element.select("tr")) < 20)
                return f"#{function}([{self._inside(element)}]{whole})\n\n"
        return None

    def _by_tag(self, element: Any) -> str:
        tag = element.name
        if tag in ("pre", "code"):
            block = ', block: true, lang: "python"' if tag == "pre" else ""
            return f"#raw({quoted(element.text.rstrip())}{block});"
        if tag == "img":
            source = element["src"].replace("animation.gif", "figure.png")
            return f"#picture({quoted(source)}, {quoted(element['alt'])})\n"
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
        wrappers = {"em": "emph", "strong": "strong", "b": "strong", "dd": "indented", "dt": "term"}
        return f"#{wrappers[tag]}[{inside}];" if tag in wrappers else inside + "\n\n" * (tag in ("p", "div"))

    def _link(self, address: str, inside: str) -> str:
        if address.startswith("http"):
            return f"#link({quoted(address)})[{inside}];"
        page, _, anchor = address.partition("#")
        page = page.removesuffix(".html") or self._name
        if page not in self._pages:
            return inside
        return f"#link(label({quoted(f'{page}.{anchor}' if anchor else page)}))[{inside}];"

    def _table(self, element: Any) -> str:
        head, *rows = (
            [f"[{self._inside(c).strip()}]" for c in row.select("th, td")] for row in element.select("tr")
        )
        columns = "(1fr, auto, auto, auto, auto)" if "claims" in element.get("class", ()) else len(head)
        cells = ", ".join(cell for row in rows for cell in row)
        table = f"ruled({columns}, ({', '.join(head)},), {cells})"
        return f"#block(width: 100%, breakable: {str(len(rows) > 12).lower()}, {table})\n\n"
