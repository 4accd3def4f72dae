"""A figure or table on a page, with its caption and any controls."""

import json
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.parsers.rst import directives
from PIL import Image

from . import published
from .audit import about_record, audit, changes, links
from .blocks import html, note, table, verdict
from .facts import Directive
from .numbering import CaptionNumber, OwnFigure, OwnTable
from .numbers import column, typeset
from .scorecard import read_paper

_SUMMARIES = ("index", "article")  # pages that only repeat results
# Each moving figure, and the notebook behind it.
_MOVING = {
    "collision": "idea1",
    "bricks": "opening",
    "rough": "idea3",
    "chains": "idea4",
    "theory": "grid",
    "rates": "grid",
    "vectors": "q20",
}


def picture(folder: Path, address: str, part: str, alt: str) -> str:
    """The image for each theme. A lazy image that is hidden is never fetched; its size reserves its place."""
    with Image.open(folder / ("animation.gif" if part == "animation" else f"{part}.png")) as image:
        attributes = f'loading="lazy" width="{image.width}" height="{image.height}" alt="{escape(alt)}"'
    if part == "animation":  # it shows only while the box is ticked, which needs no script
        switch = '<label><input type="checkbox" role="switch"> Play the animation</label>'
        return f'<div class="film"><img src="{address}/animation.gif" {attributes}>{switch}</div>'
    images = (
        f'<img class="only-{theme}" src="{address}/{part}{ending}.svg" {attributes}>'
        for theme, ending in (("light", ""), ("dark", "-dark"))
    )
    return f"<div>{''.join(images)}</div>"  # without the div, the theme hides the caption too


def _paper_cell(claim: dict[str, Any] | None) -> nodes.Node | str:
    return verdict(claim["verdict"], typeset(claim["paper"])) if claim else "–"


class NotebookNote(Directive):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        (key,) = self.arguments
        return [*changes(key, self.facts["notebooks"][key]), links(self.facts, self.env.srcdir, key)]


class Result(Directive):
    """The arguments are a notebook and, optionally, the name of one of its results.

    The content is the caption. docs/building.md describes the options.
    """

    required_arguments, optional_arguments, has_content = 1, 1, True
    option_spec = {
        "moving": lambda name: directives.choice(name, [*_MOVING]),
        "try": directives.unchanged_required,
        "plays": directives.flag,
        "recorded": directives.flag,
        "unnumbered": directives.flag,
    }

    def _moving(self, key: str) -> str:
        """The place of the controls. It stays empty without scripts."""
        name = self.options.get("moving")
        if not name:
            return ""
        behind, still = (self.facts["notebooks"][each] for each in (_MOVING[name], key))
        if behind["edited"] or still["edited"]:
            return ""
        about = {
            "name": name,
            "key": _MOVING[name],
            "parameters": behind["parameters"] | {"still": still["parameters"]},
            "hint": self.options.get("try", ""),
            "plays": "plays" in self.options,
        }
        return f'<div class="moving" data-about="{escape(json.dumps(about))}"></div>'

    def _box(self, is_table: bool, caption: nodes.Element) -> nodes.Element:
        box = nodes.container(classes=["result"])
        name = "-".join(self.arguments)
        if self.env.docname in _SUMMARIES:
            return box
        is_ours = len(self.arguments) > 1 or not name.startswith(("fig", "table"))
        if is_ours and "unnumbered" not in self.options:
            box = (OwnTable if is_table else OwnFigure)(classes=["result"], title=name)
            next(caption.findall(nodes.paragraph), caption).insert(0, CaptionNumber())
        box["names"].append(name)
        self.state.document.note_explicit_target(box)
        return box

    def _table(self, key: str, part: str, claims: dict[str, Any]) -> nodes.Node:
        """The notebook's table, with the paper's numbers beside ours."""
        result, paper = self.facts["notebooks"][key], read_paper()
        header, *rows = result["tables"][part]
        labels = [str(row[0]["value"]) for row in rows]
        claim_names = paper["columns"].get(key, {})
        columns: list[list[nodes.Node | str]] = []
        for place, (heading, cells) in enumerate(zip(header, zip(*rows, strict=True), strict=False)):
            title = heading["text"]
            columns.append([typeset(title), *column(cells)])
            if title in claim_names:
                names = [f"{key}.{claim_names[title].format(label)}" for label in labels]
                columns.append(["paper", *(_paper_cell(claims.get(name)) for name in names)])
            if source := published.source_of(key, part, result, place):
                columns.append(
                    ["published", *(typeset(published.value_at(source, row) or "–") for row in rows)]
                )
        return table(zip(*columns, strict=True))

    def _figure(self, key: str, part: str, caption: nodes.Node) -> list[nodes.Node]:
        """An animation takes the place of its notebook's main figure while it plays."""
        result, place = self.facts["notebooks"][key], f"results/{key}"
        alts = {part: result["figures"][part]} | (result.get("animations", {}) if part == "figure" else {})
        shown = "".join(picture(self.env.srcdir / "_extra" / place, place, *each) for each in alts.items())
        return [
            html(f"<figure>{shown}{self._moving(key)}<figcaption>"),
            caption,
            html("</figcaption></figure>"),
        ]

    def run(self) -> list[nodes.Node]:
        key, *named = self.arguments
        result = self.facts["notebooks"][key]
        default = "figure" if "figure" in result["figures"] else "table"
        part = named[0] if named else default
        if part == "animation":  # it comes with the main figure
            part = default
        claims = {
            row["id"]: row for row in self.facts["scorecard"]["claims"] if row["id"].startswith(f"{key}.")
        }
        is_table = part in result["tables"] or part == "recorded"
        caption = nodes.container("", *self.parse_content_to_nodes(), classes=["result-caption"])
        box = self._box(is_table, caption)
        if part in result["tables"]:
            box += [caption, self._table(key, part, claims)]
        elif part in result["figures"]:
            box += self._figure(key, part, caption)
        elif result["edited"]:
            box += [caption, note("The edited notebook no longer makes this result.")]
        elif part == "recorded":
            box += caption
        else:
            raise self.error(f"{key} has no result called {part!r}")

        if "recorded" in self.options or part == "recorded":
            box += about_record(result["record"], "These numbers were" if is_table else "Filled symbols were")
        is_beside_a_figure = is_table and result["figures"]  # which speaks for both
        if not is_beside_a_figure:
            box += changes(key, result)
        if not is_beside_a_figure and self.env.docname not in _SUMMARIES:
            box += audit(self.facts, self.env.srcdir, key, part, [] if named else list(claims.values()))
        return [box]
