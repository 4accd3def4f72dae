"""The generated parts of the scorecard, the provenance, the how-to and the page that checks the paper."""

import json
from collections import Counter
from html import escape

from docutils import nodes

from ..figure import BESIDE
from ..paper import read_paper
from ..scorecard import DIFFERS, INCONCLUSIVE, KINDS, VERDICTS, counted, tally
from ..writing import assigned, figure_command, show
from . import archive, live
from .audit import SHORT_COMMIT, original
from .blocks import Directive, claims_table, html, note, table
from .results import result_table

_EXAMPLE = "fig02"
_OF_CLAIMS = (*KINDS, "claims", "differences")
_OF_THE_BUILD = ("versions", "runs", "records", "source", "example")
LISTINGS = (*_OF_CLAIMS, *_OF_THE_BUILD, "misprints", "conventions", "counts", "gallery", "check")
THUMBNAIL = "thumbnail.png"


class Listing(Directive):
    required_arguments = 1

    def _counts(self) -> nodes.Node:
        card = self.facts.card
        verdicts = [verdict for verdict in VERDICTS if tally(card)[verdict]]
        rows = [(kind, *(str(tally(card, kind)[verdict]) for verdict in verdicts)) for kind in KINDS]
        return table([("claims", *verdicts), *rows])

    def _claims(self, which: str) -> nodes.Node:
        card = self.facts.card
        if which == "differences":
            card = [score for score in card if score.verdict in (DIFFERS, INCONCLUSIVE)]
        elif which in KINDS:
            card = [score for score in card if score.claim.kind == which]
        return (
            claims_table(card, self.facts, self.root) if card else nodes.paragraph("", "None in this build.")
        )

    def _versions(self) -> nodes.Node:
        return table([("what", "version"), ("profile", self.facts.profile), *self.facts.versions.items()])

    def _runs(self) -> nodes.Node:
        rows = [("notebook", "seed", "changed", "seconds")]
        for result in self.facts.results.values():
            job = result.job
            changed = ", ".join(job.changed + ["code"] * job.is_edited) or "–"
            seed = show(job.parameters.get("seed", "–"))
            rows.append((job.notebook.name, seed, changed, f"{result.outcome.seconds:.0f}"))
        return table(rows)

    def _records(self) -> nodes.Node:
        rows = [("notebook", "commit", "seed", "numbers tested", "worst, in errors", "a miss from")]
        for result in self.facts.results.values():
            if record := result.record:
                found = ("stale" if record.stale else "–", "–", "–")
                if (test := record.test) and not record.stale:
                    found = str(test.shared), f"{test.largest:.1f}", f"{test.limit:.1f}"
                seed = show(record.parameters.get("seed", "–"))
                rows.append((result.job.notebook.name, record.commit[:SHORT_COMMIT], seed, *found))
        return table(rows) if rows[1:] else nodes.paragraph("", "None in this build.")

    def _source(self) -> list[nodes.Node]:
        """How to get the project."""
        link = f'<a download href="{self.root}{archive.NAME}">{archive.NAME}</a>'
        text = f"Download {link}, the source of this very site, and unpack it"
        lines = f"unzip {archive.NAME}\ncd hopping"
        if self.facts.repository:
            text += f'. Or clone <a href="{escape(self.facts.repository["url"])}">the repository</a>'
        return [html(f"<p>{text}.</p>"), nodes.literal_block(lines, lines, language="bash")]

    def _example(self) -> list[nodes.Node]:
        """A command, and the last lines that it prints."""
        notebook = self.facts.results[_EXAMPLE].job.notebook
        command = figure_command(_EXAMPLE, notebook.about.suggests)
        folder = f"_build/figures/{notebook.name}-{assigned(notebook.about.suggests)}-…"
        files = {"picture": "figure.png", "beside": BESIDE, "pdf": "figure.pdf", "data": "figure.csv"}
        files["notebook"] = notebook.path.name
        lines = [f"{label + ':':<10} {folder}/{file}" for label, file in files.items()]
        return [
            nodes.literal_block(command, command, language="bash"),
            nodes.literal_block("\n".join(lines), "\n".join(lines), language="text"),
        ]

    def _gallery(self) -> nodes.Node:
        """The paper's results in its own order."""
        cards = []
        for key, result in self.facts.results.items():
            if not result.job.notebook.is_of_the_paper:
                continue
            title, place = escape(result.job.notebook.title), self.root + self.facts.places[key]
            address, alt = self.root + self.facts.address(key, THUMBNAIL), f"A small picture of {title}"
            picture = f'<img src="{address}" width="300" height="220" loading="lazy" alt="{alt}">'
            counts = Counter(score.verdict for score in self.facts.claims_of(key))
            verdicts = [
                f'<span class="verdict {kind.replace(" ", "-")}">{counted(n, kind)}</span>'
                for kind, n in counts.items()
            ]
            verdict = "".join(verdicts) or "A sketch, with no claim"
            link = f'<a href="{place}">{picture}<p>{title}</p></a>'
            cards.append(f"<div>{link}<p>{verdict}</p><p>{original(key)}</p></div>")
        return html(f'<div class="gallery">{"".join(cards)}</div>')

    def _check(self) -> list[nodes.Node]:
        """The button, and the two tables that it fills in."""
        jobs = {key: self.facts.results[key].job for key in ("table1", "table2")}
        why = self.facts.not_live or " ".join(filter(None, map(live.why_still, jobs.values())))
        lengths = {name: int(text) for name, text in read_paper().run_lengths.items()}
        about = {"parameters": {key: job.parameters for key, job in jobs.items()}, "lengths": lengths}
        button = (
            f'<div id="check" data-script="check.js" data-about="{escape(json.dumps(about))}">'
            '<button type="button" disabled>Rerun both tables</button> '
            '<label>with the seed <input name="seed" inputmode="numeric" size="10" placeholder="any"></label>'
            '<p role="status">This needs JavaScript.</p></div>'
        )
        found = [note(f"The tables cannot be rerun here: {why}.") if why else html(button)]
        for key, job in jobs.items():
            if "table" in self.facts.results[key].outcome.tables:
                found.append(nodes.paragraph("", "", nodes.strong("", job.notebook.title)))
                found.append(result_table(self.facts, key, "table", with_yours=not why))
        return found

    def _sentences(self, which: str) -> list[nodes.Node]:
        return self.parse_text_to_nodes("\n".join(f"- {item}" for item in getattr(read_paper(), which)))

    def run(self) -> list[nodes.Node]:
        (which,) = self.arguments
        if which in ("misprints", "conventions"):
            return self._sentences(which)
        found = self._claims(which) if which in _OF_CLAIMS else getattr(self, f"_{which}")()
        return found if isinstance(found, list) else [found]
