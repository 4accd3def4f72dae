"""Tables, pictures, drop-downs and notes, as document nodes."""

from collections.abc import Iterable, Sequence
from html import escape

from docutils import nodes
from PIL import Image
from sphinx.util.docutils import SphinxDirective

from ..scorecard import Score
from ..writing import MATHS
from .facts import Facts, read_facts
from .numbers import like, typeset


def html(markup: str) -> nodes.raw:
    return nodes.raw("", markup, format="html")


def _entry(cell: nodes.Node | str) -> nodes.entry:
    # On a phone an error may go below its value, so that the last column stays in view.
    content = cell if isinstance(cell, nodes.Node) else nodes.Text(cell.replace("\u00a0±", " ±"))
    return nodes.entry("", nodes.paragraph("", "", content))


def table(rows: Iterable[Sequence[nodes.Node | str]], classes: Sequence[str] = ()) -> nodes.table:
    """A table whose first row is its header."""
    header, *body = (nodes.row("", *map(_entry, row)) for row in rows)
    columns = [nodes.colspec(colwidth=1) for _ in header]
    group = nodes.tgroup("", *columns, nodes.thead("", header), nodes.tbody("", *body), cols=len(columns))
    return nodes.table("", group, classes=["colwidths-auto", *classes])


def details(summary: str, *content: nodes.Node) -> list[nodes.Node]:
    return [html(f"<details><summary>{escape(summary)}</summary>"), *content, html("</details>")]


def note(text: str) -> nodes.Node:
    return nodes.paragraph("", text, classes=["changed-note"])


def verdict(kind: str, text: str | None = None) -> nodes.Node:
    return nodes.inline("", text or kind, classes=["verdict", kind.replace(" ", "-")])


def with_maths(text: str) -> nodes.Node:
    parts = MATHS.split(text)
    return nodes.inline("", "", *(nodes.math(x, x) if k % 2 else nodes.Text(x) for k, x in enumerate(parts)))


def picture(facts: Facts, root: str, key: str, part: str, alt: str) -> str:
    """The image for each theme. A lazy image that is hidden is never fetched; its size reserves its place."""
    folder = facts.results[key].outcome.folder
    raster = "animation.gif" if part == "animation" else f"{part}.png"
    with Image.open(folder / raster) as pixels:
        attributes = f'loading="lazy" width="{pixels.width}" height="{pixels.height}" alt="{escape(alt)}"'

    def image(file: str, classes: str = "") -> str:
        return f'<img class="{classes}" src="{root}{facts.address(key, file)}" {attributes}>'

    if part == "animation":  # it shows only while the box is ticked, which needs no script
        switch = '<label><input type="checkbox" role="switch"> Play the animation</label>'
        return f'<div class="film">{image(raster)}{switch}</div>'
    if not (folder / f"{part}.svg").exists():  # a picture that its notebook merely showed
        return f"<div>{image(raster)}</div>"
    light, dark = image(f"{part}.svg", "only-light"), image(f"{part}-dark.svg", "only-dark")
    return f"<div>{light}{dark}</div>"  # without the div, the theme hides the caption too


def reason(score: Score, root: str) -> list[nodes.Node]:
    """Why a claim was not reproduced, with a link to the section that says more."""
    claim = score.claim
    if not (claim.why and score.verdict == claim.verdict):
        return []
    link = nodes.reference("", "Read why.", refuri=root + claim.see, classes=["read-why"])
    return [nodes.inline("", "", nodes.Text(f" {claim.why} "), link, classes=["why"])]


def claims_table(card: list[Score], facts: Facts, root: str) -> nodes.Node:
    def cells(score: Score) -> list[nodes.Node | str]:
        link = nodes.reference("", score.claim.where, refuri=root + facts.places[score.claim.key])
        claim = nodes.inline("", "", link, nodes.Text(f": {score.claim.claim}."), *reason(score, root))
        ours = like(score.ours, score.printed) if score.ours else "–"
        return [claim, typeset(score.printed), ours, typeset(score.criterion), verdict(score.verdict)]

    return table([["claim", "paper", "ours", "criterion", "verdict"], *map(cells, card)], ["claims"])


class Directive(SphinxDirective):
    @property
    def facts(self) -> Facts:
        return read_facts(self.env.srcdir)

    @property
    def root(self) -> str:
        """The way from this page to the top of the site."""
        return "../" * self.env.docname.count("/")
