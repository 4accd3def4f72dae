"""Results in running text: single values, and commentary that stands only while they support it."""

import dataclasses
import json
from html import escape

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.util.docutils import SphinxRole

from ..evidence import LEFT_OUT, LeftOut
from ..myst import markup
from ..running.outcome import Value
from ..scorecard import SIGMAS
from .blocks import Directive, html, note
from .facts import Facts, read_facts
from .numbers import column, in_prose, in_words, typeset

STYLES = ("%", "full", "words", "Words", "size")


def _written(found: Value, styles: list[str]) -> str:
    if "words" in styles:
        return in_words(found.value)
    if "Words" in styles:
        return in_words(found.value).capitalize()
    return column([found])[0] if "full" in styles else in_prose(found, "%" in styles)


def _may_be_missing(facts: Facts, reference: str) -> bool:
    result = facts.results.get(facts.key_of(reference.removeprefix("record.").partition(".")[0]))
    is_withheld = reference.startswith("record.") and result and result.record and result.record.withheld
    return bool(result and (result.job.is_edited or result.job.changed or is_withheld))


class ValueRole(SphinxRole):
    """A reference, and then any of `%`, `full`, `words`, `Words`, `size`, and a pair such as `more/less`."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        facts = read_facts(self.env.srcdir)
        reference, *styles = self.text.split()
        signs = next((style.split("/") for style in styles if "/" in style), None)
        try:
            found = facts.lookup(reference)
        except KeyError:
            if _may_be_missing(facts, reference):
                return [nodes.Text("(not computed)")], []
            return [], [self.inliner.reporter.error(f"no value {self.text!r}", line=self.lineno)]

        sign = ""
        if isinstance(found.value, float) and (signs or "size" in styles):
            sign = f" {signs[found.value < 0]}" if signs else ""
            found = Value(abs(found.value), found.error)
        text = _written(found, styles)
        if reference.startswith("paper."):
            text = typeset(text)
        if found.error and "±" not in text:  # the error is below the last digit; a pointer reveals it
            unit = 100 if "%" in styles else 1
            (whole,) = column([Value(unit * found.value, unit * found.error)])
            return [html(f'<span title="{escape(whole)}">'), nodes.Text(text + sign), html("</span>")], []
        return [nodes.Text(text + sign)], []


class Reading(Directive):
    """Commentary on results. It is shown only while the parameters and results still support it."""

    required_arguments, final_argument_whitespace, has_content = 1, True, True
    option_spec = {"if": directives.unchanged, "optional": directives.flag}

    def _holds(self, condition: str) -> bool:
        reference, relation, number = condition.split()
        try:
            found = self.facts.lookup(reference)
        except KeyError:  # a short run may lack it; a misspelling is caught earlier
            return False
        if isinstance(found.value, str):
            return False
        gap = found.value - float(number)
        margin = SIGMAS * found.error
        return {">": gap > margin, "<": gap < -margin, "=": abs(gap) <= margin}[relation]

    def _left_out(self, why: str, by_choice: bool, detail: str = "") -> list[nodes.Node]:
        """`by_choice` says that the reader's own changes or profile are the cause."""
        entry = LeftOut(f"book/{self.env.docname}.md, line {self.lineno}", why + detail, by_choice)
        with (self.env.srcdir / LEFT_OUT).open("a", encoding="utf-8") as file:
            print(json.dumps(dataclasses.asdict(entry)), file=file)
        return [note(f"Commentary left out: {why}.")]

    def run(self) -> list[nodes.Node]:
        jobs = [self.facts.result(name).job for name in self.arguments[0].split()]
        changed = {
            name for job in jobs for name in job.overridden if not job.notebook.parameters[name].is_a_seed
        }
        if changed:
            return self._left_out(f"it was written for other values of {', '.join(sorted(changed))}", True)
        if any(job.is_edited for job in jobs):
            return self._left_out("the code that it was written for has been edited", False)
        conditions = self.options.get("if", "")
        words = conditions.replace(",", " ").split() + [
            x for each in markup("\n".join(self.content)) for x in each.words
        ]
        for name in [word.split(".")[1] for word in words if word.startswith("record.")]:
            if not (record := self.facts.result(name).record):
                return self._left_out("it rests on the recorded long runs", True)
            if record.withheld:
                return self._left_out(record.withheld, False)
        failed = [each.strip() for each in conditions.split(",") if each.strip() and not self._holds(each)]
        if not failed:
            return self.parse_content_to_nodes()
        if "optional" in self.options:
            return []
        is_quick = self.facts.profile == "quick"
        return self._left_out("this build's results do not support it", is_quick, f" ({', '.join(failed)})")
