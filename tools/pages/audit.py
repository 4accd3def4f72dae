"""What stands behind a result: one quiet line, which opens to its claims, command, downloads and code."""

import re
from collections import Counter
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from docutils import nodes
from sphinx.writers.html5 import HTML5Translator

from ..running.catalogue import show
from .blocks import claims_table, details, html, note, reason, table, verdict
from .numbers import in_words
from .scorecard import counted, read_paper

SHORT_COMMIT = 7


class Unindexed(nodes.General, nodes.Element):
    """Holds its `content` as an attribute, where the search index does not look."""


def write_unindexed(writer: HTML5Translator, node: nodes.Element) -> None:
    node["content"].parent = node
    node["content"].walkabout(writer)
    raise nodes.SkipNode


def changes(key: str, result: dict[str, Any]) -> list[nodes.Node]:
    """Notes on how the run differs from the one that the text was written for. They are never folded away."""
    changed = [
        f"{name} = {show(result['parameters'][name])} in place of {show(result['usual'][name])}"
        for name in result["changed"]
    ]
    source = "the paper's parameters" if key.startswith(("fig", "table")) else "the book's defaults"
    notes = []
    if changed:
        notes.append(note(f"Differs from {source}: {'; '.join(changed)}."))
    notes += [note(f"Warning: {caution}.") for caution in result["cautions"]]
    if result["edited"]:
        notes.append(note("This notebook's code was edited after the book was written."))
    return notes


def about_record(record: dict[str, Any] | None, marked: str) -> list[nodes.Node]:
    """Where the recorded numbers come from, and how they stood this build's test. `marked` names them."""
    if not record:
        return [
            note("The recorded long runs are left out, since they were made with other parameters or code.")
        ]
    test = record["test"]
    if record["stale"]:
        return [note(f"The record of the long runs is stale, and must be made again: {record['stale']}.")]
    if not test:
        return [note("This build made the long runs itself, so there is no record to set beside them.")]
    commit, comma, remark = record["versions"]["commit"].partition(",")
    line = nodes.paragraph(classes=["record-note"])
    line += nodes.Text(f"{marked} recorded, at commit {commit[:SHORT_COMMIT]}{comma}{remark}, by ")
    line += [nodes.literal("", record["command"]), nodes.Text(". ")]
    if test["disagreements"]:
        count = in_words(len(test["disagreements"]))
        warning = (
            f"This build disagrees with the record on {count} of {test['shared']} numbers, by more than "
            f"{test['limit']:.1f} errors: the {'; the '.join(test['disagreements'])}."
        )
        return [line, note(warning)]
    if test["shared"]:
        line += nodes.Text(
            f"This build measures {test['shared']} of its numbers again. The furthest is "
            f"{test['largest']:.1f} errors away, and among so many a miss begins at {test['limit']:.1f}."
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
    paper = read_paper()
    section, anchor = paper["originals"][key]
    return f'<a href="{paper["full_text"]}#{anchor}">{section} of the original</a>'


def links(facts: dict[str, Any], source: Path, root: str, key: str, part: str | None = None) -> nodes.Node:
    """The downloads of one `part` of a notebook's results or, on its own page, of the notebook."""
    name = facts["notebooks"][key]["name"]
    files = {"SVG": f"{part}.svg", "PNG": f"{part}.png", "its numbers (CSV)": f"{part}.csv"}
    files |= {"all the notebook's data (CSV)": "data.csv", "record": "record.json"}
    found = []
    for label, file in (files | {"notebook file": f"{name}.ipynb"}).items():
        if (source / "_extra" / "results" / key / file).exists():
            saved_as = file if file.startswith(name) else f"{name}-{file}"
            found.append(f'<a download="{saved_as}" href="{root}results/{key}/{file}">{label}</a>')
    if part:
        found.append(f'<a href="{root}notebooks/{name}.html">notebook page</a>')
    if facts["repository"]:
        found += _repository_links(path=f"notebooks/{name}.ipynb", **facts["repository"])
    return html(f'<p class="result-links">{" ".join(found)}</p>')


def against_the_paper(root: str, key: str, claims: list[dict[str, Any]]) -> list[nodes.Node]:
    """Each disagreement with its reason, and the way to the original. These are never folded away."""
    lines: list[nodes.Node] = []
    for row in claims:
        if why := reason(row, root):
            claim = nodes.Text(f". The paper's claim: {row['claim'].partition(';')[0]}.")
            lines.append(
                nodes.paragraph("", "", verdict(row["verdict"]), claim, *why, classes=["differences"])
            )
    return [*lines, html(f'<p class="result-links">Compare {original(key)}</p>')]


def suggested_change(opening: str, parameters: dict[str, Any]) -> str:
    """The first `name=value` that the notebook's opening cell suggests, or another seed, or nothing."""
    suggestions = re.findall(r'`(\w+) = "?([^`"]+)"?`', opening.partition("**Try**")[2])
    usable = [f"{name}={value}" for name, value in suggestions if name in parameters]
    if isinstance(parameters.get("seed"), int):
        usable.append(f"seed={parameters['seed'] + 1}")
    return usable[0] if usable else ""


def rerun(key: str, opening: str, parameters: dict[str, Any]) -> str:
    change = suggested_change(opening, parameters)
    return f'make figure FIG={key} PARAMS="{change}"' if change else f"make figure FIG={key}"


def audit(
    facts: dict[str, Any], source: Path, root: str, key: str, part: str, claims: list[dict[str, Any]]
) -> nodes.Node:
    result = facts["notebooks"][key]
    box = nodes.container(classes=["audit"])
    box += html("<details><summary>")
    if claims:
        tally = nodes.inline("", "Against the paper: ", classes=["comparison"])
        for kind, count in Counter(claim["verdict"] for claim in claims).items():
            tally += [verdict(kind, counted(count, kind)), nodes.Text(" ")]
        box += tally
    box += html(f'<span class="opens">Code and data: {escape(key)}</span></summary>')
    if claims:
        box += claims_table(claims, facts, root)
    command = rerun(key, result["opening"], result["parameters"])
    box += html(f'<p>To rerun it with a change, <a href="{root}play.html">in your own copy</a>:</p>')
    box += [nodes.literal_block(command, command, language="bash"), links(facts, source, root, key, part)]
    rows = [(name, show(result["parameters"][name]), text) for name, text in result["meanings"].items()]
    box += details("Parameters", table([("name", "value", "meaning"), *rows]))
    box += details("Code", nodes.literal_block(result["code"], result["code"], language="python"))
    box += html("</details>")
    return Unindexed(content=box)
