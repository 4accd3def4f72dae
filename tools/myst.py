"""What a page of MyST asks for: its directives, roles and links, each with its line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from markdown_it import MarkdownIt
from mdit_py_plugins.colon_fence import colon_fence_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

_PARSER = MarkdownIt("commonmark").enable("table").use(colon_fence_plugin).use(myst_role_plugin)
_OF_FILES = ("download", "figure", "image", "include", "literalinclude")
_OF_CODE = ("code", "code-block", "code-cell", "eval-rst", "literalinclude", "math", "raw")


@dataclass(frozen=True)
class Markup:
    kind: str  # "directive", "option", "role", "link" or "image"
    line: int
    name: str  # a link's or an image's is its address
    words: list[str] = field(default_factory=list)
    directive: str = ""  # of an option


def _within(text: str, first_line: int) -> Iterator[Markup]:
    for token in _PARSER.parse(text):
        line = first_line + (token.map[0] if token.map else 0)
        if token.type in ("fence", "colon_fence") and (
            found := re.match(r"\{(.*?)\}(.*)", token.info.strip())
        ):
            yield Markup("directive", line, found[1], found[2].split())
            lines = token.content.splitlines()
            while lines and (option := re.match(r"\s*:([\w-]+):(.*)", lines[0])):
                line, lines = line + 1, lines[1:]
                yield Markup("option", line, option[1], option[2].split(), found[1])
            if found[1] not in _OF_CODE:
                yield from _within("\n".join(lines), line + 1)
        for child in token.children or ():
            line += child.type in ("softbreak", "hardbreak")
            if child.type == "myst_role":
                yield Markup("role", line, child.meta["name"], child.content.split())
            elif child.type in ("link_open", "image"):
                address = str(child.attrs.get("href") or child.attrs.get("src") or "")
                yield Markup(child.type.removesuffix("_open"), line, address)
        if token.type in ("html_block", "inline"):
            for address in re.findall(r"""<img [^>]*src=["']([^"']+)""", token.content):
                yield Markup("image", line, address)


@cache
def markup(text: str) -> list[Markup]:
    return list(_within(text, 1))


def addresses(text: str) -> list[str]:
    """Of all that a page shows or links to."""
    found = []
    for each in markup(text):
        if each.kind in ("link", "image"):
            found.append(each.name)
        elif each.name in _OF_FILES and each.kind != "option" and each.words:
            found.append(" ".join(each.words).rpartition("<")[2].removesuffix(">"))
    return found


def notebooks_shown(text: str) -> set[str]:
    """The names by which a page calls notebooks."""
    names: set[str] = set()
    for each in markup(text):
        if (each.kind, each.name) == ("directive", "reading"):
            names.update(each.words)
        elif (each.kind, each.name) in (("directive", "result"), ("role", "value")) and each.words:
            names.add(each.words[0].partition(".")[0])
    return names
