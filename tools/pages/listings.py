"""The generated lists of the scorecard and provenance pages, and the live chapter's data."""

import csv
import json
from html import escape
from typing import Any

from docutils import nodes

from ..running.catalogue import show
from .blocks import claims_table, html, table
from .facts import Directive
from .scorecard import DIFFERS, INCONCLUSIVE, KINDS, VERDICTS


class Listing(Directive):
    required_arguments = 1

    def _counts(self) -> nodes.Node:
        card = self.facts["scorecard"]
        verdicts = [verdict for verdict in VERDICTS if card["counts"][verdict]]
        rows = [(kind, *(str(card["kinds"][kind][verdict]) for verdict in verdicts)) for kind in KINDS]
        return table([("claims", *verdicts), *rows])

    def _claims(self, which: str) -> nodes.Node:
        rows = self.facts["scorecard"]["claims"]
        if which == "differences":
            rows = [row for row in rows if row["verdict"] in (DIFFERS, INCONCLUSIVE)]
        elif which in KINDS:
            rows = [row for row in rows if row["kind"] == which]
        return claims_table(rows, self.facts) if rows else nodes.paragraph("", "None in this build.")

    def _versions(self) -> nodes.Node:
        return table(
            [("what", "version"), ("profile", self.facts["profile"]), *self.facts["versions"].items()]
        )

    def _runs(self) -> nodes.Node:
        rows = [("notebook", "seed", "changed", "seconds")]
        for run in self.facts["notebooks"].values():
            changed = [*run["changed"], "code"] if run["edited"] else run["changed"]
            seed = show(run["parameters"].get("seed", "–"))
            rows.append((run["name"], seed, ", ".join(changed) or "–", f"{run['seconds']:.0f}"))
        return table(rows)

    def run(self) -> list[nodes.Node]:
        which = self.arguments[0]
        if which in ("slips", "conventions"):
            return self.parse_text_to_nodes("\n".join(f"- {item}" for item in self.facts["scorecard"][which]))
        if which == "counts":
            return [self._counts()]
        if which in (*KINDS, "claims", "differences"):
            return [self._claims(which)]
        return [self._versions() if which == "versions" else self._runs()]


class BookCurves(Directive):
    """The disks' hop rates from Figures 3 and 13, as data for the live chapter."""

    def run(self) -> list[nodes.Node]:
        curves: dict[tuple[str, str], dict[str, Any]] = {}
        for key in ("fig03", "fig13"):
            if self.facts["notebooks"][key]["edited"]:
                continue
            parameters = self.facts["notebooks"][key]["parameters"]
            with (self.env.srcdir / "_extra" / "results" / key / "data.csv").open(encoding="utf-8") as file:
                for row in csv.DictReader(file):
                    name, _, value = row["series"].lower().partition(" = ")
                    settings = {k: parameters.get(k) for k in ("n", "d", "threshold")} | {name: float(value)}
                    curve = curves.setdefault((key, row["series"]), settings | {"rates": []})
                    curve["rates"].append(float(row["rate"]))
        data = escape(json.dumps(list(curves.values())))
        return [html(f'<div id="book-curves" hidden data-curves="{data}"></div>')]
