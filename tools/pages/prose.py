"""Results in running text: single values, and commentary that stands only while they support it."""

import re
from html import escape
from typing import Any

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.util.docutils import SphinxRole

from .blocks import html, note
from .facts import Directive, lookup, read_facts
from .numbers import column, in_prose, in_words
from .scorecard import SIGMAS

_STYLES = ("%", "full", "words", "Words", "size")


def _written(found: dict[str, Any], styles: list[str]) -> str:
    if "words" in styles:
        return in_words(found["value"])
    if "Words" in styles:
        return in_words(found["value"]).capitalize()
    return column([found])[0] if "full" in styles else in_prose(found, "%" in styles)


class Value(SphinxRole):
    """A reference, and then any of `%`, `full`, `words`, `Words`, `size`, and a pair such as `more/less`."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        facts = read_facts(self.env.srcdir)
        reference, *styles = self.text.split()
        signs = next((style.split("/") for style in styles if "/" in style), None)
        try:
            if any(style not in _STYLES and "/" not in style for style in styles):
                raise KeyError(styles)
            found = lookup(facts, reference)
        except KeyError:
            result = facts["notebooks"].get(reference.removeprefix("record.").partition(".")[0], {})
            if result.get("edited") or result.get("changed"):
                return [nodes.Text("(not computed)")], []
            return [], [self.inliner.reporter.error(f"no value {self.text!r}", line=self.lineno)]

        sign = ""
        if isinstance(found["value"], float) and (signs or "size" in styles):
            sign = f" {signs[found['value'] < 0]}" if signs else ""
            found = found | {"value": abs(found["value"])}
        text = _written(found, styles)
        if found["error"] and "±" not in text:  # the error is below the last digit; a pointer reveals it
            unit = 100 if "%" in styles else 1
            (whole,) = column([{"value": unit * found["value"], "error": unit * found["error"]}])
            return [html(f'<span title="{escape(whole)}">'), nodes.Text(text + sign), html("</span>")], []
        return [nodes.Text(text + sign)], []


class Reading(Directive):
    """Commentary on results. It is shown only while the parameters and results still support it."""

    required_arguments, final_argument_whitespace, has_content = 1, True, True
    option_spec = {"if": directives.unchanged, "optional": directives.flag}

    def _holds(self, condition: str) -> bool:
        reference, relation, number = condition.split()
        try:
            found = lookup(self.facts, reference)
        except KeyError:
            raise self.error(f"no value {reference!r}") from None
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
        conditions = self.options.get("if", "")
        recorded = re.findall(r"\brecord\.(\w+)\.", conditions + "\n".join(self.content))
        if not all(self.facts["notebooks"][key]["record"] for key in recorded):
            return [note("Commentary left out: it rests on the recorded long runs.")]
        content = self.parse_content_to_nodes()
        if all(self._holds(condition) for condition in conditions.split(",") if condition):
            return content
        if "optional" in self.options:
            return []
        return [note("Commentary left out: this build's results do not support it.")]
