"""The generated lists of the scorecard, the provenance and the how-to, and the live chapter's data."""

import csv
import json
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes

from ..running.catalogue import notebooks, show
from ..running.execute import results_folder
from ..running.overrides import from_assignments
from . import archive
from .audit import SHORT_COMMIT, rerun, suggested_change
from .blocks import claims_table, html, table
from .facts import Directive
from .numbers import in_words
from .scorecard import DIFFERS, INCONCLUSIVE, KINDS, VERDICTS

_EXAMPLE = "fig02"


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

    def _records(self) -> nodes.Node:
        rows = [("notebook", "commit", "seed", "numbers tested", "worst, in errors", "disagree")]
        for run in self.facts["notebooks"].values():
            if record := run["record"]:
                found = ("–", "–", "–")
                if test := record["test"]:
                    found = (
                        str(test["shared"]),
                        f"{test['largest']:.1f}",
                        in_words(len(test["disagreements"])),
                    )
                seed = show(record["parameters"]["seed"])
                rows.append((run["name"], record["versions"]["commit"][:SHORT_COMMIT], seed, *found))
        return table(rows) if rows[1:] else nodes.paragraph("", "None in this build.")

    def _source(self) -> list[nodes.Node]:
        """How to get the project."""
        link = f'<a download href="{archive.NAME}">{archive.NAME}</a>'
        text = f"Download {link}, the source of this very book, and unpack it"
        lines = f"unzip {archive.NAME}\ncd hopping"
        if self.facts["repository"]:
            text += f'. Or clone <a href="{escape(self.facts["repository"]["url"])}">the repository</a>'
        return [html(f"<p>{text}.</p>"), nodes.literal_block(lines, lines, language="bash")]

    def _example(self) -> list[nodes.Node]:
        """A command and what it prints, with the time that its notebook took in this build."""
        notebook, run = notebooks()[_EXAMPLE], self.facts["notebooks"][_EXAMPLE]
        command = rerun(_EXAMPLE, run["opening"], run["parameters"])
        values = from_assignments(notebook, suggested_change(run["opening"], run["parameters"]))[_EXAMPLE]
        folder = results_folder(notebook, notebook.injected(values), Path("_build", "figures"))
        files = {"picture": "figure.png", "data": "data.csv", "notebook": notebook.path.name}
        lines = [f"{notebook.name:<24}{run['seconds']:6.1f} s   0 of 1 left"]
        lines += [f"{label + ':':<10} {folder / file}" for label, file in files.items()]
        return [
            nodes.literal_block(command, command, language="bash"),
            nodes.literal_block("\n".join(lines), "\n".join(lines), language="text"),
        ]

    def run(self) -> list[nodes.Node]:
        which = self.arguments[0]
        if which == "source":
            return self._source()
        if which == "example":
            return self._example()
        if which == "records":
            return [self._records()]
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
