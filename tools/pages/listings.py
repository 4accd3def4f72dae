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

    def run(self) -> list[nodes.Node]:
        which, card = self.arguments[0], self.facts["scorecard"]
        if which in ("slips", "conventions"):
            return self.parse_text_to_nodes("\n".join(f"- {item}" for item in card[which]))
        if which == "counts":
            shown = [v for v in VERDICTS if card["counts"][v]]
            counts = [(kind, *(str(card["kinds"][kind][v]) for v in shown)) for kind in KINDS]
            return [table([("claims", *shown), *counts])]
        if which in (*KINDS, "claims", "differences"):
            rows = [row for row in card["claims"] if which in (row["kind"], "claims")]
            rows = rows or [row for row in card["claims"] if row["verdict"] in (DIFFERS, INCONCLUSIVE)]
            return [claims_table(rows, self.facts) if rows else nodes.paragraph("", "None in this build.")]
        if which == "versions":
            return [
                table(
                    [("what", "version"), ("profile", self.facts["profile"]), *self.facts["versions"].items()]
                )
            ]
        runs = [
            (
                r["name"],
                show(r["parameters"].get("seed", "–")),
                ", ".join(r["changed"] + ["code"] * r["edited"]) or "–",
                f"{r['seconds']:.0f}",
            )
            for r in self.facts["notebooks"].values()
        ]
        return [table([("notebook", "seed", "changed", "seconds"), *runs])]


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
        return [
            html(
                f'<div id="book-curves" hidden data-curves="{escape(json.dumps([*curves.values()]))}"></div>'
            )
        ]
