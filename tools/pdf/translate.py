"""A built page as Typst markup, so that the site and the PDF say exactly the same.

Each element becomes a call of a function of Typst or of book.typ. One that has none stops the build.
"""

import json
import posixpath
import re
from pathlib import Path
from urllib.parse import unquote

from bs4 import BeautifulSoup, NavigableString, PageElement, Tag

from ..folders import BuildError

_LEFT_OUT = (
    "a.headerlink, details, .result-links, .toctree-wrapper, .only-dark, .pdf-link, script, source,"
    " .film, .moving, .backrefs, .on-screen"
)
_FUNCTION_OF_CLASS = {
    "result": "result",
    "result-caption": "caption",
    "changed-note": "note",
    "record-note": "small",
    "comparison": "small",
    "differences": "small",
    "admonition": "panel",
    "admonition-title": "term",
}
_FUNCTION_OF_TAG = {
    "em": "emph",
    "i": "emph",
    "cite": "emph",
    "strong": "strong",
    "b": "strong",
    "sup": "super",
    "sub": "sub",
    "s": "strike",
    "del": "strike",
    "blockquote": "indented",
    "dd": "indented",
    "dt": "term",
}
_EMPTY_TAGS = {"br": "#linebreak();", "hr": "#line(length: 100%)\n\n"}
_PARAGRAPHS = ("p", "div", "aside")
_MERE_CONTAINERS = ("span", "section", "figure", "figcaption", "picture", "dl", "abbr")
_ROWS_OF_A_WHOLE_RESULT, _ROWS_OF_A_WHOLE_TABLE = 20, 12  # longer ones may break across pages


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def only(element: Tag, selector: str) -> Tag:
    """The element within this one that the site's own markup puts there."""
    return element.select(selector)[0]


class Page:
    """One page's translation. Every method returns Typst markup."""

    def __init__(self, html: Path, name: str, pages: list[str]) -> None:
        self._html, self._name, self._pages = html, name, pages
        soup = BeautifulSoup((html / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
        self.article = only(soup, "article.bd-article")
        self._glyphs = {f"#{path['id']}": str(path) for path in soup.select("#glyphs path")}
        for audit in self.article.select(".audit"):  # only its verdicts are printed
            verdicts = audit.select(".comparison")
            audit.clear()
            audit.extend(verdicts)
        for element in self.article.select(_LEFT_OUT):
            element.extract()

    def text(self) -> str:
        return f"#chapter({quoted(self._name)})\n" + self._inside(self.article)

    def _cannot_set(self, what: str) -> BuildError:
        return BuildError(f"book/{self._name}.md: the PDF cannot set {what}")

    def _formula(self, element: Tag) -> str:
        """The page's own picture of a formula, whose coordinates are in thousandths of an em."""
        svg, tex = only(element, "svg"), str(only(element, "math")["alttext"])
        if svg.get("width") == "100%":
            raise self._cannot_set(f"the \\tag in {tex.strip()}; give the equation a label instead")
        _, top, width, height = (float(number) / 1000 for number in str(svg["viewbox"]).split())
        glyphs = "".join(dict.fromkeys(self._glyphs[str(use["href"])] for use in svg.select("use")))
        head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{svg["viewbox"]}"><defs>{glyphs}</defs>'
        source = head + svg.decode_contents().replace("viewbox", "viewBox") + "</svg>"
        source = source.replace('stroke="currentColor"', "")  # of width 0, which a PDF draws as a hairline
        return f"{quoted(source)}, {quoted(tex)}, {width:.3f}em, {height:.3f}em, {top + height:.3f}em"

    def _inside(self, element: Tag) -> str:
        return "".join(map(self._any, element.children))

    def _any(self, element: PageElement) -> str:
        if not isinstance(element, Tag):
            if type(element) is not NavigableString:  # a comment
                return ""
            text = re.sub(r"[ \n\t]+", " ", element)
            return f"#{quoted(text)};" if text.strip() else text
        body = self._by_class(element) or self._by_tag(element)
        if not element.get("id"):
            return body
        label = quoted(f"{self._name}.{element['id']}")
        return f"#metadata(none)#label({label});{body}"

    def _by_class(self, element: Tag) -> str | None:
        classes = element.get_attribute_list("class")
        if "math" in classes and element.name == "span":
            return f"#formula({self._formula(element)});"
        if "math" in classes:
            number = "".join(mark.text for mark in element.select(".eqno"))
            return f"#equation({quoted(number)}, {self._formula(element)})\n\n"
        if "caption-number" in classes:
            return f"#strong({quoted(element.text)});"
        if "classifier" in classes:  # a parameter's type, which the site's style sets off with a colon
            return f"#emph({quoted(' : ' + element.text)});"
        if "sig" in classes:
            signature = " ".join(element.text.split()).replace("( ", "(").replace(", )", ")")
            return f"#signature({quoted(signature)})\n\n"
        if "verdict" in classes:
            return f"#verdict({quoted(classes[-1])}, {quoted(element.text)});"
        if "citation" in classes and element.name == "div":
            label = only(element, ".label").extract().text
            return f"#reference({quoted(label)})[{self._inside(element)}]\n\n"
        if "result" in classes and len(element.select("tr")) < _ROWS_OF_A_WHOLE_RESULT:
            return f"#result([{self._inside(element)}], whole: true)\n\n"
        for name, function in _FUNCTION_OF_CLASS.items():
            if name in classes:
                return f"#{function}([{self._inside(element)}])\n\n"
        return None

    def _by_tag(self, element: Tag) -> str:
        match element.name:
            case "pre":
                return f'#raw({quoted(element.text.rstrip())}, block: true, lang: "python");'
            case "code":
                return f"#raw({quoted(element.text.rstrip())});"
            case "img":
                return self._picture(element)
            case "table":
                return self._table(element)
            case "ul":
                return f"#list({self._items(element)})\n\n"
            case "ol":
                return f"#enum(start: {element.get('start', '1')}, {self._items(element)})\n\n"
            case "a":
                return self._link(element)
            case "h1" | "h2" | "h3" | "h4" | "h5" | "h6":
                return f"#heading(level: {int(element.name[1]) + 1})[{self._inside(element)}]\n\n"
            case tag if tag in _FUNCTION_OF_TAG:
                return f"#{_FUNCTION_OF_TAG[tag]}[{self._inside(element)}];"
            case tag if tag in _EMPTY_TAGS:
                return _EMPTY_TAGS[tag]
            case tag if tag in _PARAGRAPHS:
                return self._inside(element) + "\n\n"
            case tag if tag in _MERE_CONTAINERS:
                return self._inside(element)
        raise self._cannot_set(f"an HTML <{element.name}>")

    def _items(self, element: Tag) -> str:
        return ", ".join(f"[{self._inside(item)}]" for item in element.select(":scope > li"))

    def _from_the_top(self, address: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(self._name), address))

    def _picture(self, element: Tag) -> str:
        source = self._from_the_top(unquote(str(element["src"]).partition("?")[0]))
        if not (self._html / source).is_file():
            raise self._cannot_set(f"the image {source}, which is not a file of the book")
        return f"#picture({quoted(source)}, {quoted(str(element.get('alt', '')))})\n"

    def _link(self, element: Tag) -> str:
        address, inside = str(element.get("href", "")), self._inside(element)
        if address.startswith("http"):
            return f"#link({quoted(address)})[{inside}];"
        page, _, anchor = address.partition("#")
        page = self._from_the_top(page).removesuffix(".html") if page else self._name
        if page not in self._pages:
            return "" if "read-why" in element.get_attribute_list("class") else inside
        label = f"{page}.{anchor}" if anchor else page
        return f"#link(label({quoted(label)}))[{inside}];"

    def _row(self, row: Tag) -> str:
        return "".join(f"[{self._inside(cell).strip()}], " for cell in row.select("th, td"))

    def _table(self, element: Tag) -> str:
        if element.select("[colspan], [rowspan]"):
            raise self._cannot_set("a table with merged cells")
        head, *rows = element.select("tr")
        columns = str(len(head.select("th, td")))
        if "claims" in element.get_attribute_list("class"):
            columns = "(1fr, auto, auto, auto, auto)"
        table = f"ruled({columns}, ({self._row(head)}), {''.join(map(self._row, rows))})"
        breakable = json.dumps(len(rows) > _ROWS_OF_A_WHOLE_TABLE)
        caption = "".join(f"#caption[{self._inside(text)}]" for text in element.select("caption"))
        return f"{caption}#block(width: 100%, breakable: {breakable}, {table})\n\n"
