"""What the build computed, as the pages look it up."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from sphinx.util.docutils import SphinxDirective

from . import published
from .scorecard import INCONCLUSIVE, NOT_COMPARABLE


@cache
def read_facts(source: Path) -> dict[str, Any]:
    return json.loads((source / "facts.json").read_bytes())


def key_of(facts: dict[str, Any], name: str) -> str:
    """A page may call a notebook by its short name, or by its full one."""
    return next((key for key, result in facts["notebooks"].items() if result["name"] == name), name)


def why_withheld(record: dict[str, Any]) -> str:
    """Empty if the record's values may be quoted."""
    if record["stale"]:
        return "its recorded long run is out of date"
    if record["test"] and record["test"]["disagreements"]:
        return "this build contradicts its recorded long run"
    return ""


def lookup(facts: dict[str, Any], reference: str) -> dict[str, Any]:
    """A notebook's value or parameter, a recorded value, the paper's, or a count of verdicts."""
    key, _, name = reference.partition(".")
    if key == "paper":
        return {"value": {row["id"]: row["paper"] for row in facts["scorecard"]["claims"]}[name], "error": 0}
    if key == "scorecard":
        kind, _, verdict = name.rpartition(".")
        counts = facts["scorecard"]["kinds"][kind] if kind else facts["scorecard"]["counts"]
        sums = {"total": sum(counts.values()), "undecided": counts[INCONCLUSIVE] + counts[NOT_COMPARABLE]}
        return {"value": (counts | sums)[verdict], "error": 0}
    if key == "published":
        key, _, part = name.partition(".")
        key = key_of(facts, key)
        return {"value": published.misses(key, part, facts["notebooks"][key]), "error": 0}
    if key == "record":
        key, _, name = name.partition(".")
        result = facts["notebooks"][key_of(facts, key)]["record"]
        if not result or why_withheld(result):
            raise KeyError(reference)
    else:
        result = facts["notebooks"][key_of(facts, key)]
    return result["values"].get(name) or {"value": result["parameters"][name], "error": 0}


class Directive(SphinxDirective):
    @property
    def facts(self) -> dict[str, Any]:
        return read_facts(self.env.srcdir)

    @property
    def root(self) -> str:
        """The way from this page to the top of the site."""
        return "../" * self.env.docname.count("/")
