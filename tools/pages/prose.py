"""Results in running text: single values, and commentary that stands only while they support it."""

import json
import re
from html import escape
from typing import Any

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.util.docutils import SphinxRole

from .blocks import html, note
from .facts import Directive, key_of, lookup, read_facts, why_withheld
from .numbers import column, in_prose, in_words
from .scorecard import SIGMAS

LAPSED = "lapsed.jsonl"  # beside the staged pages: a line for each reading that was left out
STYLES = ("%", "full", "words", "Words", "size")


def _written(found: dict[str, Any], styles: list[str]) -> str:
    if "words" in styles:
        return in_words(found["value"])
    if "Words" in styles:
        return in_words(found["value"]).capitalize()
    return column([found])[0] if "full" in styles else in_prose(found, "%" in styles)


def _is_withheld(facts: dict[str, Any], reference: str) -> bool:
    kind, key, *_ = [*reference.split("."), ""]
    record = facts["notebooks"].get(key_of(facts, key), {}).get("record") if kind == "record" else None
    return bool(record and why_withheld(record))


class Value(SphinxRole):
    """A reference, and then any of `%`, `full`, `words`, `Words`, `size`, and a pair such as `more/less`."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        facts = read_facts(self.env.srcdir)
        reference, *styles = self.text.split()
        signs = next((style.split("/") for style in styles if "/" in style), None)
        try:
            if any(style not in STYLES and "/" not in style for style in styles):
                raise KeyError(styles)
            found = lookup(facts, reference)
        except KeyError:
            result = facts["notebooks"].get(
                key_of(facts, reference.removeprefix("record.").partition(".")[0]), {}
            )
            if result.get("edited") or result.get("changed") or _is_withheld(facts, reference):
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
        except KeyError:  # a short run may lack it; a misspelling is caught earlier
            return False
        if isinstance(found["value"], str):
            return False
        gap = found["value"] - float(number)
        margin = SIGMAS * found["error"]
        return {">": gap > margin, "<": gap < -margin, "=": abs(gap) <= margin}[relation]

    def _left_out(self, why: str, by_choice: bool, detail: str = "") -> list[nodes.Node]:
        """`by_choice` says that the reader's own changes or profile are the cause."""
        lapse = {"place": f"book/{self.env.docname}.md, line {self.lineno}", "why": why + detail}
        with (self.env.srcdir / LAPSED).open("a", encoding="utf-8") as file:
            print(json.dumps(lapse | {"by_choice": by_choice}), file=file)
        return [note(f"Commentary left out: {why}.")]

    def run(self) -> list[nodes.Node]:
        def result(name: str) -> dict[str, Any]:
            return self.facts["notebooks"][key_of(self.facts, name)]

        results = list(map(result, self.arguments[0].split()))
        changed = sorted({name for each in results for name in each["overridden"]} - {"seed"})
        if changed:
            return self._left_out(f"it was written for other values of {', '.join(changed)}", True)
        if any(each["edited"] for each in results):
            return self._left_out("the code that it was written for has been edited", False)
        conditions = self.options.get("if", "")
        recorded = re.findall(r"\brecord\.(\w+)\.", conditions + "\n".join(self.content))
        if not all(result(name)["record"] for name in recorded):
            return self._left_out("it rests on the recorded long runs", True)
        for why in filter(None, (why_withheld(result(name)["record"]) for name in recorded)):
            return self._left_out(why, False)
        failed = [each.strip() for each in conditions.split(",") if each.strip() and not self._holds(each)]
        if not failed:
            return self.parse_content_to_nodes()
        if "optional" in self.options:
            return []
        is_quick = self.facts["profile"] == "quick"
        return self._left_out("this build's results do not support it", is_quick, f" ({', '.join(failed)})")
