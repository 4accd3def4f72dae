"""Results in running text: single values, and commentary that stands only while they support it."""

from html import escape

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.util.docutils import SphinxRole

from .blocks import html, note
from .facts import Directive, lookup, read_facts
from .numbers import column, in_prose
from .scorecard import SIGMAS


class Value(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        facts = read_facts(self.env.srcdir)
        reference = self.text.removesuffix(" %").removesuffix(" full")
        try:
            found = lookup(facts, reference)
        except KeyError:
            result = facts["notebooks"].get(reference.partition(".")[0], {})
            if result.get("edited") or result.get("changed"):
                return [nodes.Text("(not computed)")], []
            return [], [self.inliner.reporter.error(f"no value {self.text!r}", line=self.lineno)]
        percent = self.text.endswith(" %")
        text = column([found])[0] if self.text.endswith(" full") else in_prose(found, percent)
        if found["error"] and "±" not in text:  # the error is below the last digit; a pointer reveals it
            unit = 100 if percent else 1
            (whole,) = column([{"value": unit * found["value"], "error": unit * found["error"]}])
            return [html(f'<span title="{escape(whole)}">'), nodes.Text(text), html("</span>")], []
        return [nodes.Text(text)], []


class Reading(Directive):
    """Commentary on results. It is shown only while the parameters and results still support it."""

    required_arguments, final_argument_whitespace, has_content = 1, True, True
    option_spec = {"if": directives.unchanged, "optional": directives.flag}

    def _holds(self, condition: str) -> bool:
        reference, relation, number = condition.split()
        found = lookup(self.facts, reference)
        gap = found["value"] - float(number)
        margin = SIGMAS * found["error"]
        return {">": gap > margin, "<": gap < -margin, "=": abs(gap) <= margin}[relation]

    def run(self) -> list[nodes.Node]:
        results = [self.facts["notebooks"][key] for key in self.arguments[0].split()]
        changed = sorted({name for result in results for name in result["overridden"]} - {"seed"})
        if changed:
            return [note(f"Commentary left out: it was written for other values of {', '.join(changed)}.")]
        if any(result["edited"] for result in results):
            return [note("Commentary left out: the code that it was written for has been edited.")]
        content = self.parse_content_to_nodes()
        if all(self._holds(condition) for condition in self.options.get("if", "").split(",") if condition):
            return content
        if "optional" in self.options:
            return []
        return [note("Commentary left out: this build's results do not support it.")]
