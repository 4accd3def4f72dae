"""The two sites that come from the same pages: the whole book, and the paper alone.

Text between `<!-- book -->` or `<!-- paper -->` and `<!-- end -->` appears only in that edition.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from .folders import HAS_BEYOND, ROOT, BuildError
from .myst import notebooks_shown
from .running.catalogue import notebooks
from .running.notebook import Notebook

_PASSAGE = re.compile(r"<!-- (book|paper) -->(.*?)<!-- end -->", re.DOTALL)


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise BuildError(f"{path.relative_to(ROOT)}, line {line}: this is not UTF-8; save it so") from None


def _entries(node: Any) -> Iterator[dict[str, Any]]:
    """Every mapping within a table of contents."""
    if isinstance(node, dict):
        yield node
        node = list(node.values())
    for item in node if isinstance(node, list) else ():
        yield from _entries(item)


def _files(contents: dict[str, Any]) -> list[Path]:
    found = []
    for entry in _entries(contents):
        if name := entry.get("root") or entry.get("file") or entry.get("glob"):
            stem = re.sub(r"\.(md|rst|ipynb)$", "", str(name))
            found += sorted(
                x for x in (ROOT / "book").glob(f"{stem}.*") if x.suffix in (".md", ".rst", ".ipynb")
            )
    return found


def page_names(contents: dict[str, Any]) -> list[str]:
    """The pages of a table of contents or of a part of it, in order and without their ending."""
    return [path.relative_to(ROOT / "book").with_suffix("").as_posix() for path in _files(contents)]


@dataclass(frozen=True)
class Edition:
    name: str  # "book" or "paper"

    @classmethod
    def called(cls, name: str) -> "Edition":
        return cls(name if HAS_BEYOND else "paper")

    @property
    def contents_file(self) -> Path:
        return ROOT / "_toc.yml" if self.name == "book" else ROOT / "book" / "paper-toc.yml"

    def contents(self) -> dict[str, Any]:
        return yaml.safe_load(read_text(self.contents_file))

    @cached_property
    def files(self) -> list[Path]:
        return _files(self.contents())

    @property
    def pages(self) -> list[Path]:
        return [path for path in self.files if path.suffix == ".md"]

    def text(self, page: Path) -> str:
        def kept(passage: re.Match[str]) -> str:
            is_a_block = passage[2].startswith("\n")
            line_breaks = "\n" * passage[2].count("\n") * is_a_block  # so that later lines keep their numbers
            return passage[2] if passage[1] == self.name else line_breaks

        return _PASSAGE.sub(kept, read_text(page))

    @cached_property
    def notebooks(self) -> dict[str, Notebook]:
        if self.name == "book":
            return notebooks()
        shown = set().union(*(notebooks_shown(self.text(page)) for page in self.pages))
        return {k: each for k, each in notebooks().items() if each.is_of_the_paper or shown & {k, each.name}}
