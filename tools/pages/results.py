"""A figure or table on a page, with its comparison with the paper and all that made it."""

import json
from collections import Counter
from html import escape
from typing import Any
from urllib.parse import quote, urlsplit

from docutils import nodes
from docutils.parsers.rst import directives

from ..running.catalogue import show
from .blocks import claims_table, details, html, note, table, verdict
from .facts import Directive
from .numbering import CaptionNumber, OwnFigure, OwnTable
from .numbers import column, typeset
from .scorecard import DIFFERS, INCONCLUSIVE, counted, read_paper

_SUMMARIES = ("index", "article")  # pages that only repeat results
_MOVING = {
    "pile": "fig04",
    "theory": "grid",
    "rates": "grid",
    "vectors": "q20",
}  # and the notebook behind each


def picture(folder: str, part: str, alt: str) -> str:
    """The image for each theme. A lazy image that is hidden is never fetched."""
    if part == "animation":
        return f'<div><img class="animation" src="{folder}/animation.gif" alt="{escape(alt)}"></div>'
    images = (
        f'<img class="only-{theme}" loading="lazy" src="{folder}/{part}{ending}.svg" alt="{escape(alt)}">'
        for theme, ending in (("light", ""), ("dark", "-dark"))
    )
    return f"<div>{''.join(images)}</div>"  # without the div, the theme hides the caption too


class _Sourced(Directive):
    def _changes(self, key: str) -> list[nodes.Node]:
        result = self.facts["notebooks"][key]
        changes = [
            f"{name} = {show(result['parameters'][name])} in place of {show(result['usual'][name])}"
            for name in result["changed"]
        ]
        source = "the paper's parameters" if key.startswith(("fig", "table")) else "the book's defaults"
        notes = [f"Differs from {source}: {'; '.join(changes)}."] * bool(changes)
        notes += ["This notebook's code was edited after the book was written."] * result["edited"]
        return [note(text) for text in notes]

    def _links(self, key: str, own: dict[str, str], root: str = "") -> nodes.Node:
        name = self.facts["notebooks"][key]["name"]
        files = own | {"CSV": "data.csv", "notebook file": f"{name}.ipynb"}
        folder = self.env.srcdir / "_extra" / "results" / key
        files = {label: file for label, file in files.items() if (folder / file).exists()}
        links = [
            f'<a download href="{root}results/{key}/{file}">{label}</a>' for label, file in files.items()
        ]
        if not root:
            links.append(f'<a href="notebooks/{name}.html">notebook page</a>')
        if repository := self.facts["repository"]:
            url, ref, path = repository["url"], repository["ref"], f"notebooks/{name}.ipynb"
            project = urlsplit(url).path.strip("/")
            binder = (
                f"gh/{project}" if urlsplit(url).hostname == "github.com" else f"gl/{quote(project, safe='')}"
            )
            links.append(f'<a href="{escape(url)}/blob/{ref}/{path}">source</a>')
            links.append(
                f'<a href="https://mybinder.org/v2/{binder}/{ref}?labpath={path}">launch in Binder</a>'
            )
        return html(f'<p class="result-links">{" ".join(links)}</p>')


class NotebookNote(_Sourced):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [*self._changes(self.arguments[0]), self._links(self.arguments[0], {}, "../")]


class Result(_Sourced):
    """The arguments are a notebook and, optionally, the name of one of its results.

    The content is the caption. `:moving:` names a script in book/_extra/live/ that brings the figure to life.
    """

    required_arguments, optional_arguments, has_content = 1, 1, True
    option_spec = {"moving": lambda name: directives.choice(name, [*_MOVING])}

    def _moving(self) -> str:
        """The place of the controls. It stays empty without scripts."""
        if not (name := self.options.get("moving")):
            return ""
        result = self.facts["notebooks"][key := _MOVING[name]]
        about = {"name": name, "key": key, "parameters": result["parameters"]}
        return f'<div class="moving" data-about="{escape(json.dumps(about))}"></div>' * (not result["edited"])

    def _box(self, is_table: bool, caption: nodes.Element) -> nodes.Element:
        box, name = nodes.container(classes=["result"]), "-".join(self.arguments)
        if self.env.docname in _SUMMARIES:
            return box
        if len(self.arguments) > 1 or not name.startswith(("fig", "table")):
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
        others = (
            {} if "density" in result["changed"] else paper["literature_columns"].get(f"{key} {part}", {})
        )
        columns: list[list[Any]] = []
        for heading, cells in zip(header, zip(*rows, strict=True), strict=False):
            columns.append([typeset(heading["text"]), *column(cells)])
            if pattern := paper["columns"].get(key, {}).get(heading["text"]):
                found = [claims.get(f"{key}.{pattern.format(label)}") for label in labels]
                columns.append(
                    ["paper", *(verdict(c["verdict"], typeset(c["paper"])) if c else "–" for c in found)]
                )
            if source := others.get(
                "last" if heading is header[-1] and "last" in others else heading["text"]
            ):
                lists, place = (
                    [paper["literature"][source[0]].get(label, []) for label in labels],
                    int(source[1]),
                )
                columns.append(["published", *(typeset(x[place]) if x[place:] else "–" for x in lists)])
        return table(zip(*columns, strict=True))

    def _comparison(self, claims: list[dict[str, Any]]) -> list[nodes.Node]:
        line = nodes.paragraph("", "Against the paper: ", classes=["comparison"])
        for kind, count in Counter(claim["verdict"] for claim in claims).items():
            line += [verdict(kind, counted(count, kind)), nodes.Text(" ")]
        doubtful = [claim for claim in claims if claim["verdict"] in (DIFFERS, INCONCLUSIVE)]
        return [line, claims_table(doubtful, self.facts)] if doubtful else [line]

    def run(self) -> list[nodes.Node]:
        key, result = self.arguments[0], self.facts["notebooks"][self.arguments[0]]
        parts = [*result["figures"], *result["tables"], *result.get("animations", ())]
        part = self.arguments[1] if len(self.arguments) > 1 else "figure" if "figure" in parts else "table"
        caption = nodes.container("", *self.parse_content_to_nodes(), classes=["result-caption"])
        box = self._box(part in result["tables"], caption)
        claims = {
            row["id"]: row for row in self.facts["scorecard"]["claims"] if row["id"].startswith(f"{key}.")
        }
        if part not in parts:
            if not result["edited"]:
                raise self.error(f"{key} has no result called {part!r}")
            box += [caption, note("The edited notebook no longer makes this result.")]
        elif part in result["tables"]:
            box += [caption, self._table(key, part, claims)]
        else:
            shown = picture(f"results/{key}", part, (result["figures"] | result.get("animations", {}))[part])
            box += [
                html(f"<figure>{shown}{self._moving()}<figcaption>"),
                caption,
                html("</figcaption></figure>"),
            ]
        if self.env.docname in _SUMMARIES:
            box += self._changes(key)
            return [box]
        if part in parts and part not in result["figures"] and result["figures"]:
            return [box]  # the notebook's figure carries the rest

        if claims and len(self.arguments) == 1:
            box += self._comparison([*claims.values()])
        box += [*self._changes(key), self._links(key, {"SVG": f"{part}.svg", "PNG": f"{part}.png"})]
        rows = [(name, show(result["parameters"][name]), text) for name, text in result["meanings"].items()]
        box += details("Parameters", table([("name", "value", "meaning"), *rows]))
        box += details("Code", nodes.literal_block(result["code"], result["code"], language="python"))
        if claims:
            box += details("Every claim", claims_table([*claims.values()], self.facts))
        return [box]
