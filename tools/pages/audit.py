"""What stands behind a result: one quiet line, which opens to its claims, command, downloads and code."""

from collections import Counter
from html import escape
from pathlib import Path
from urllib.parse import quote, urlsplit

from docutils import nodes
from sphinx.writers.html5 import HTML5Translator

from ..paper import read_paper
from ..running import records
from ..running.catalogue import usual
from ..running.execute import Result
from ..scorecard import Score, counted
from ..writing import figure_command, show
from .blocks import claims_table, details, html, note, reason, table, verdict
from .facts import Facts
from .numbers import in_words

SHORT_COMMIT = 7


class Unindexed(nodes.General, nodes.Element):
    """Holds its `content` as an attribute, where the search index does not look."""


def write_unindexed(writer: HTML5Translator, node: nodes.Element) -> None:
    node["content"].parent = node
    node["content"].walkabout(writer)
    raise nodes.SkipNode


def changes(result: Result) -> list[nodes.Node]:
    """Notes on how the run differs from the one that the text was written for. They are never folded away."""
    job, before = result.job, usual(result.job.notebook)
    changed = [
        f"{name} = {show(job.parameters[name])} in place of {show(before[name])}" for name in job.changed
    ]
    source = "the paper's parameters" if job.notebook.is_of_the_paper else "the book's defaults"
    notes = [note(f"Differs from {source}: {'; '.join(changed)}.")] if changed else []
    notes += [note(f"Warning: {caution}.") for caution in result.outcome.cautions]
    if job.is_edited:
        notes.append(note("This notebook's code was edited after the book was written."))
    return notes


def about_record(result: Result, marked: str) -> list[nodes.Node]:
    """Where the recorded numbers come from, and how they stood this build's test. `marked` names them."""
    if not (record := result.record):
        return [
            note("The recorded long runs are left out, since they were made with other parameters or code.")
        ]
    if record.stale:
        return [note(f"The record of the long runs is stale, and must be made again: {record.stale}.")]
    if not (test := record.test):
        return [note("This build made the long runs itself, so there is no record to set beside them.")]
    commit, comma, remark = record.commit.partition(",")
    line = nodes.paragraph(classes=["record-note"])
    line += nodes.Text(f"{marked} recorded, at commit {commit[:SHORT_COMMIT]}{comma}{remark}, by ")
    line += [nodes.literal("", records.command(result.job.notebook.key)), nodes.Text(". ")]
    if test.disagreements:
        warning = (
            f"This build disagrees with the record on {in_words(len(test.disagreements))} of {test.shared} "
            f"numbers, by more than {test.limit:.1f} errors: the {'; the '.join(test.disagreements)}."
        )
        return [line, note(warning)]
    if test.shared:
        line += nodes.Text(
            f"This build measures {test.shared} of its numbers again. The furthest is "
            f"{test.largest:.1f} errors away, and among so many a miss begins at {test.limit:.1f}."
        )
    else:
        line += nodes.Text("This build has no size in common with that run, and could not test it.")
    return [line]


def _repository_links(url: str, ref: str, path: str) -> list[str]:
    address = urlsplit(url)
    project = address.path.strip("/")
    binder = f"gh/{project}" if address.hostname == "github.com" else f"gl/{quote(project, safe='')}"
    return [
        f'<a href="{escape(url)}/blob/{ref}/{path}">source</a>',
        f'<a href="https://mybinder.org/v2/{binder}/{ref}?labpath={path}">launch in Binder</a>',
    ]


def original(key: str) -> str:
    """A link to one of the paper's results in the original."""
    section, anchor = read_paper().originals[key]
    return f'<a href="{read_paper().full_text}#{anchor}">{section} of the original</a>'


def links(facts: Facts, source: Path, root: str, key: str, part: str | None = None) -> nodes.Node:
    """The downloads of one `part` of a notebook's results or, on its own page, of the notebook."""
    name = facts.results[key].job.notebook.name
    files = {"SVG": f"{part}.svg", "PNG": f"{part}.png", "its numbers (CSV)": f"{part}.csv"}
    files |= {"all the notebook's data (CSV)": "data.csv", "record": "record.json"}
    found = []
    for label, file in (files | {"notebook file": f"{name}.ipynb"}).items():
        if (source / "_extra" / "results" / key / file).exists():
            saved_as = escape(file if file.startswith(name) else f"{name}-{file}")
            found.append(f'<a download="{saved_as}" href="{root}{facts.address(key, file)}">{label}</a>')
    if part:
        found.append(f'<a href="{root}notebooks/{quote(name)}.html">notebook page</a>')
    if facts.repository:
        found += _repository_links(path=f"notebooks/{quote(name)}.ipynb", **facts.repository)
    return html(f'<p class="result-links">{" ".join(found)}</p>')


def against_the_paper(root: str, key: str, card: list[Score]) -> list[nodes.Node]:
    """Each disagreement with its reason, and the way to the original. These are never folded away."""
    lines: list[nodes.Node] = []
    for score in card:
        if why := reason(score, root):
            claim = nodes.Text(f". The paper's claim: {score.claim.claim.partition(';')[0]}.")
            lines.append(
                nodes.paragraph("", "", verdict(score.verdict), claim, *why, classes=["differences"])
            )
    return [*lines, html(f'<p class="result-links">Compare {original(key)}</p>')]


def audit(facts: Facts, source: Path, root: str, key: str, part: str, card: list[Score]) -> nodes.Node:
    job, notebook = facts.results[key].job, facts.results[key].job.notebook
    box = nodes.container(classes=["audit"])
    box += html("<details><summary>")
    if card:
        tally = nodes.inline("", "The book against the paper: ", classes=["comparison"])
        for kind, count in Counter(score.verdict for score in card).items():
            tally += [verdict(kind, counted(count, kind)), nodes.Text(" ")]
        box += tally
    box += html(f"""<span class="opens">The book's code and data: {escape(key)}</span></summary>""")
    if card:
        box += claims_table(card, facts, root)
    command, code = figure_command(key, notebook.about.suggests), notebook.listing
    box += html(f'<p>To rerun it with a change, <a href="{root}play.html">in your own copy</a>:</p>')
    box += [nodes.literal_block(command, command, language="bash"), links(facts, source, root, key, part)]
    rows = [(name, show(job.parameters[name]), each.meaning) for name, each in notebook.parameters.items()]
    box += details("Parameters", table([("name", "value", "meaning"), *rows]))
    box += details("Code", nodes.literal_block(code, code, language="ipython3"))
    box += html("</details>")
    return Unindexed(content=box)
