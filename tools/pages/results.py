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
# Each moving figure, and the notebook behind it.
_MOVING = {"pile": "fig04", "theory": "grid", "rates": "grid", "vectors": "q20"}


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
        notes = []
        if changes:
            notes.append(note(f"Differs from {source}: {'; '.join(changes)}."))
        if result["edited"]:
            notes.append(note("This notebook's code was edited after the book was written."))
        return notes

    def _links(self, key: str, own: dict[str, str], root: str = "") -> nodes.Node:
        name = self.facts["notebooks"][key]["name"]
        folder = self.env.srcdir / "_extra" / "results" / key
        links = []
        for label, file in (own | {"CSV": "data.csv", "notebook file": f"{name}.ipynb"}).items():
            if (folder / file).exists():
                links.append(f'<a download href="{root}results/{key}/{file}">{label}</a>')
        if not root:
            links.append(f'<a href="notebooks/{name}.html">notebook page</a>')
        if self.facts["repository"]:
            links += _repository_links(path=f"notebooks/{name}.ipynb", **self.facts["repository"])
        return html(f'<p class="result-links">{" ".join(links)}</p>')


def _repository_links(url: str, ref: str, path: str) -> list[str]:
    address = urlsplit(url)
    project = address.path.strip("/")
    binder = f"gh/{project}" if address.hostname == "github.com" else f"gl/{quote(project, safe='')}"
    return [
        f'<a href="{escape(url)}/blob/{ref}/{path}">source</a>',
        f'<a href="https://mybinder.org/v2/{binder}/{ref}?labpath={path}">launch in Binder</a>',
    ]


def _paper_cell(claim: dict[str, Any] | None) -> nodes.Node | str:
    return verdict(claim["verdict"], typeset(claim["paper"])) if claim else "–"


def _published_cell(values: list[str], place: int) -> str:
    return typeset(values[place]) if place < len(values) else "–"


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
        name = self.options.get("moving")
        if not name:
            return ""
        result = self.facts["notebooks"][_MOVING[name]]
        if result["edited"]:
            return ""
        about = {"name": name, "key": _MOVING[name], "parameters": result["parameters"]}
        return f'<div class="moving" data-about="{escape(json.dumps(about))}"></div>'

    def _box(self, is_table: bool, caption: nodes.Element) -> nodes.Element:
        box = nodes.container(classes=["result"])
        name = "-".join(self.arguments)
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
        claim_names = paper["columns"].get(key, {})
        sources = (
            {} if "density" in result["changed"] else paper["literature_columns"].get(f"{key} {part}", {})
        )
        columns: list[list[nodes.Node | str]] = []
        for heading, cells in zip(header, zip(*rows, strict=True), strict=False):
            title = heading["text"]
            columns.append([typeset(title), *column(cells)])
            if title in claim_names:
                names = [f"{key}.{claim_names[title].format(label)}" for label in labels]
                columns.append(["paper", *(_paper_cell(claims.get(name)) for name in names)])
            source = (
                sources.get("last") if heading is header[-1] and "last" in sources else sources.get(title)
            )
            if source:
                work, place = paper["literature"][source[0]], int(source[1])
                columns.append(["published", *(_published_cell(work.get(x, []), place) for x in labels)])
        return table(zip(*columns, strict=True))

    def _comparison(self, claims: list[dict[str, Any]]) -> list[nodes.Node]:
        line = nodes.paragraph("", "Against the paper: ", classes=["comparison"])
        for kind, count in Counter(claim["verdict"] for claim in claims).items():
            line += [verdict(kind, counted(count, kind)), nodes.Text(" ")]
        doubtful = [claim for claim in claims if claim["verdict"] in (DIFFERS, INCONCLUSIVE)]
        return [line, claims_table(doubtful, self.facts)] if doubtful else [line]

    def _figure(self, key: str, part: str, alt: str, caption: nodes.Node) -> list[nodes.Node]:
        shown = picture(f"results/{key}", part, alt)
        return [html(f"<figure>{shown}{self._moving()}<figcaption>"), caption, html("</figcaption></figure>")]

    def _sources(self, key: str, part: str, claims: list[dict[str, Any]]) -> list[nodes.Node]:
        """All that stands under a result: its verdicts, downloads, parameters and code."""
        result = self.facts["notebooks"][key]
        found = self._comparison(claims) if claims and len(self.arguments) == 1 else []
        found += self._changes(key)
        found.append(self._links(key, {"SVG": f"{part}.svg", "PNG": f"{part}.png"}))
        rows = [(name, show(result["parameters"][name]), text) for name, text in result["meanings"].items()]
        found += details("Parameters", table([("name", "value", "meaning"), *rows]))
        found += details("Code", nodes.literal_block(result["code"], result["code"], language="python"))
        if claims:
            found += details("Every claim", claims_table(claims, self.facts))
        return found

    def run(self) -> list[nodes.Node]:
        key, *named = self.arguments
        result = self.facts["notebooks"][key]
        pictures = result["figures"] | result.get("animations", {})
        default = "figure" if "figure" in pictures else "table"
        part = named[0] if named else default
        claims = {
            row["id"]: row for row in self.facts["scorecard"]["claims"] if row["id"].startswith(f"{key}.")
        }
        caption = nodes.container("", *self.parse_content_to_nodes(), classes=["result-caption"])
        box = self._box(part in result["tables"], caption)
        if part in result["tables"]:
            box += [caption, self._table(key, part, claims)]
        elif part in pictures:
            box += self._figure(key, part, pictures[part], caption)
        elif result["edited"]:
            box += [caption, note("The edited notebook no longer makes this result.")]
        else:
            raise self.error(f"{key} has no result called {part!r}")

        is_beside_a_figure = result["figures"] and part in (*result["tables"], *result.get("animations", ()))
        if self.env.docname in _SUMMARIES:
            box += self._changes(key)
        elif not is_beside_a_figure:  # which carries the sources for both
            box += self._sources(key, part, list(claims.values()))
        return [box]
