"""A figure or table on a page, with its caption and any controls."""

import json
import re
from html import escape
from typing import Any

from docutils import nodes
from docutils.parsers.rst import directives

from ..scorecard import Score
from . import literature, live
from .audit import about_record, against_the_paper, audit, changes, links
from .blocks import Directive, html, note, picture, table, verdict, with_maths
from .facts import SUMMARIES, Facts
from .numbering import CaptionNumber, OwnFigure, OwnTable
from .numbers import column, typeset

# Each moving figure, and the notebook behind it.
MOVING = {
    "collision": "idea1",
    "bricks": "opening",
    "rough": "idea3",
    "chains": "idea4",
    "vectors": "q20",
}


def _paper_cell(score: Score | None) -> nodes.Node | str:
    return verdict(score.verdict, typeset(score.printed)) if score else "–"


def result_table(facts: Facts, key: str, part: str, with_yours: bool = False) -> nodes.Node:
    """A notebook's table with the paper's numbers beside ours and, if wanted, room for the reader's."""
    result, by_name = facts.results[key], {score.claim.ours: score for score in facts.card}
    ours: Any = result.outcome.tables[part]
    columns: list[list[nodes.Node | str]] = []
    for place, heading in enumerate(ours.header):
        columns.append([with_maths(heading), *column([row[place] for row in ours.rows])])
        if names := literature.claims_beside(result, part, place):
            columns.append(["paper", *(_paper_cell(by_name.get(name)) for name in names)])
            if with_yours:
                classes = [re.sub(r"[._]", "-", f"yours.{name}") for name in names]
                columns.append(["yours", *(nodes.inline("", "–", classes=[name]) for name in classes)])
        if printed := literature.printed_beside(result, part, place):
            columns.append(["published", *(typeset(value or "–") for value in printed)])
    return table(zip(*columns, strict=True))


class NotebookNote(Directive):
    required_arguments, final_argument_whitespace = 1, True

    def run(self) -> list[nodes.Node]:
        (key,) = self.arguments
        return [*changes(self.facts.results[key]), links(self.facts, self.env.srcdir, self.root, key)]


class ResultBlock(Directive):
    """The arguments are a notebook and, optionally, the name of one of its results.

    The content is the caption. docs/building.md describes the options.
    """

    required_arguments, optional_arguments, has_content = 1, 1, True
    option_spec = {
        "moving": lambda name: directives.choice(name, [*MOVING]),
        "try": directives.unchanged_required,
        "plays": directives.flag,
        "recorded": directives.flag,
        "unnumbered": directives.flag,
    }

    def _moving(self, key: str, is_main: bool) -> str:
        """The place of the controls. It stays empty without scripts."""
        still, name = self.facts.results[key].job, self.options.get("moving")
        if name:
            behind = self.facts.results[MOVING[name]].job
            if behind.is_edited or still.is_edited:
                return ""
            about: dict[str, Any] = {"name": name, "key": MOVING[name], "parameters": behind.parameters}
            kind = "plays" if "plays" in self.options else ""
        elif is_main and still.notebook.is_of_the_paper and self.env.docname not in SUMMARIES:
            if why := self.facts.not_live or live.why_still(still):
                return f'<p class="record-note on-screen">This result is not live: {escape(why)}.</p>'
            about = {"name": "paper", "key": key, "parameters": live.settings(still)}
            kind = "of-the-paper"
        else:
            return ""
        about |= {"hint": self.options.get("try", ""), "plays": "plays" in self.options}
        attributes = f'data-script="panel.js" data-about="{escape(json.dumps(about))}"'
        return f'<div class="moving {kind}" {attributes}></div>'

    def _box(self, key: str, is_table: bool, caption: nodes.Element) -> nodes.Element:
        box = nodes.container(classes=["result"])
        name = "-".join([key, *self.arguments[1:]])
        if self.env.docname in SUMMARIES:
            return box
        has_the_papers_number = name == key and self.facts.results[key].job.notebook.is_of_the_paper
        if not has_the_papers_number and "unnumbered" not in self.options:
            box = (OwnTable if is_table else OwnFigure)(classes=["result"], title=name)
            next(caption.findall(nodes.paragraph), caption).insert(0, CaptionNumber())
        box["names"] += dict.fromkeys([name, "-".join(self.arguments)])
        self.state.document.note_explicit_target(box)
        return box

    def _figure(self, key: str, part: str, caption: nodes.Node, controls: str) -> list[nodes.Node]:
        """An animation takes the place of its notebook's main figure while it plays."""
        outcome = self.facts.results[key].outcome
        alts = {part: outcome.figures[part]}
        if outcome.animation and part == "figure":
            alts["animation"] = outcome.animation
        shown = "".join(picture(self.facts, self.root, key, *each) for each in alts.items())
        return [html(f"<figure>{shown}{controls}<figcaption>"), caption, html("</figcaption></figure>")]

    def run(self) -> list[nodes.Node]:
        name, *named = self.arguments
        key, result = self.facts.key_of(name), self.facts.result(name)
        outcome = result.outcome
        default = "figure" if "figure" in outcome.figures else "table"
        part = named[0] if named and named[0] != "animation" else default  # that comes with the main figure
        is_table = part in outcome.tables or part == "recorded"
        caption = nodes.container("", *self.parse_content_to_nodes(), classes=["result-caption"])
        box, controls = self._box(key, is_table, caption), self._moving(key, is_main=not named)
        if part in outcome.tables:
            box += [caption, result_table(self.facts, key, part), html(controls)]
            box += [note(text) for text in outcome.notes.get(part, ())]
        elif part in outcome.figures:
            box += self._figure(key, part, caption, controls)
        elif result.job.is_edited:
            box += [caption, note("The edited notebook no longer makes this result.")]
        elif part == "recorded":
            box += caption
        else:
            made = (
                ", ".join([*outcome.figures, *outcome.tables]) or "none; call report.figure or report.table"
            )
            raise self.error(f"{name} has no result called {part!r}; its results are: {made}")

        if "recorded" in self.options or part == "recorded":
            box += about_record(result, "These numbers were" if is_table else "Filled symbols were")
        if not (is_table and outcome.figures):  # which speaks for both
            box += changes(result)
        if self.env.docname not in SUMMARIES:
            card = [] if named else self.facts.claims_of(key)
            if not named and result.job.notebook.is_of_the_paper:
                box += against_the_paper(self.root, key, card)
            box += audit(self.facts, self.env.srcdir, self.root, key, part, card)
        return [box]
