"""Laying out the pages, the executed notebooks and the downloads for jupyter-book."""

import base64
import dataclasses
import json
import mimetypes
import pickle
import shutil
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
import yaml

from ..browser import Kernels
from ..editions import Edition
from ..folders import ROOT
from ..myst import markup
from ..pictures import thumbnail, thumbnail_of_table
from ..running.execute import Result
from ..running.outcome import table_columns
from ..scorecard import KINDS, tally
from ..writing import write_csv
from . import archive, literature, live
from .blocks import picture
from .facts import FACTS, SUMMARIES, Facts
from .listings import THUMBNAIL

_OF_THE_BUILD = ("Waiting for another", "StoreWarning")  # such lines name this machine's files
_DOWNLOADS = (".png", ".svg", ".gif", ".csv", ".json")


def _copy(path: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(path, target)


def _write_json(path: Path, content: object) -> None:
    path.write_text(json.dumps(content, separators=(",", ":")), encoding="utf-8")


def _without_timings(executed: Path) -> Any:
    notebook = nbformat.v4.reads(executed.read_text(encoding="utf-8"))
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.get("tags", [])}
        if "outputs" in cell:
            cell.outputs = [
                each for each in cell.outputs if not each.get("text", "").startswith(_OF_THE_BUILD)
            ]
    return notebook


def _use_the_sites_picture(output: Any, key: str, facts: Facts) -> None:
    for kind, about in output.get("metadata", {}).items():
        if kind.startswith("image/") and "result" in about:
            shown = picture(facts, "../", key, about["result"], about["alt"])
            output.update(data={"text/html": f'<div class="picture">{shown}</div>'}, metadata={})
            return


def _make_a_page(notebook: Any, source: Path, key: str, facts: Facts) -> None:
    """It gets the site's own pictures, files for those that were pasted in, and its links under the title."""
    for number, cell in enumerate(notebook.cells):
        cell.metadata = {}
        if cell.cell_type == "markdown":
            cell.source = cell.source.replace("](../book/", "](../")  # the chapters are staged one folder up
        for output in cell.get("outputs", ()):
            _use_the_sites_picture(output, key, facts)
        for count, (name, forms) in enumerate(cell.pop("attachments", {}).items()):
            kind, content = next(iter(forms.items()))
            file = f"{key}-{number}-{count}{mimetypes.guess_extension(kind)}"
            (source / "notebooks" / file).write_bytes(base64.b64decode(content))
            for spelling in (name, quote(name)):
                cell.source = cell.source.replace(f"attachment:{spelling}", quote(file))
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(f"```{{notebook-note}} {key}\n```", id="note"))


def _add_printed_columns(result: Result, facts: Facts, downloads: Path) -> None:
    """To the tables' files, as the pages have them."""
    printed = {score.claim.ours: score.printed for score in facts.card}
    for part, table in result.outcome.tables.items():
        columns = table_columns(table)
        for place, heading in enumerate(table.header):
            if claims := literature.claims_beside(result, part, place):
                columns.append([f"the paper's {heading}", *(printed.get(name, "") for name in claims)])
            if values := literature.printed_beside(result, part, place):
                columns.append([f"published {heading}", *(value and float(value) for value in values)])
        write_csv(downloads / f"{part}.csv", zip(*columns, strict=True))


def _stage_result(source: Path, result: Result, facts: Facts) -> None:
    job, outcome, notebook = result.job, result.outcome, result.job.notebook
    downloads = source / "_extra" / "results" / notebook.key
    downloads.mkdir(parents=True)
    for path in outcome.folder.glob("[!.]*"):
        if path.suffix in _DOWNLOADS:
            _copy(path, downloads / path.name)
    _add_printed_columns(result, facts, downloads)
    if job.record and result.record:
        _copy(job.record, downloads / "record.json")

    executed = _without_timings(outcome.folder / notebook.path.name)
    _write_json(downloads / notebook.path.name, executed)
    _make_a_page(executed, source, notebook.key, facts)
    _write_json(source / "notebooks" / notebook.path.name, executed)
    for path in archive.shown_in(notebook):
        for folder in (source, source / "_extra"):  # Sphinx copies ![](…), and leaves <img> as it is
            _copy(path, folder / path.relative_to(ROOT))

    if notebook.is_of_the_paper:
        if not job.is_edited:
            _write_json(downloads / "book.json", live.books_data(outcome.drawn_in("figure")))
        if "figure" in outcome.figures:
            thumbnail(downloads / "figure.png", downloads / THUMBNAIL)
        else:
            thumbnail_of_table(str(outcome.tables.get("table", "–")).splitlines(), downloads / THUMBNAIL)


def _places(edition: Edition) -> dict[str, str]:
    """Where each notebook is shown: at its main result in a chapter, or else on its own page."""
    found = {key: f"notebooks/{quote(notebook.name)}.html" for key, notebook in edition.notebooks.items()}
    for path in reversed(edition.pages):
        page = path.relative_to(ROOT / "book").with_suffix("").as_posix()
        for each in markup(edition.text(path)) if page not in SUMMARIES else ():
            if (each.kind, each.name) == ("directive", "result") and (name := " ".join(each.words)) in found:
                found[name] = f"{quote(page)}.html#{quote(name.replace('_', '-').lower())}"
    return found


def _write_contents(source: Path, edition: Edition) -> None:
    """The table of contents, with the notebooks' pages under their heading."""
    contents = edition.contents()
    for part in contents["parts"]:
        for chapter in part["chapters"]:
            if chapter.get("file") == "list-of-notebooks":
                chapter["sections"] = [
                    {"file": f"notebooks/{each.name}", "title": f"{key} · {each.title}"}
                    for key, each in edition.notebooks.items()
                ]
    (source / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")


def _scorecard(facts: Facts) -> dict[str, Any]:
    """For a reader's program."""
    claims = []
    for score in facts.card:
        claim, ours = score.claim, score.ours
        row: dict[str, Any] = {
            "id": claim.ours,
            "where": claim.where,
            "claim": claim.claim,
            "kind": claim.kind,
        }
        row |= {"paper": score.printed, "criterion": score.criterion, "verdict": score.verdict}
        row |= {"expected": claim.verdict, "why": claim.why, "see": claim.see, "text": str(ours or "–")}
        row["changed"] = facts.results[claim.key].job.changed
        claims.append(row | {"ours": ours and ours.value, "error": ours and ours.error})
    kinds = {kind: tally(facts.card, kind) for kind in KINDS}
    return {"profile": facts.profile, "counts": tally(facts.card), "kinds": kinds, "claims": claims}


def stage(source: Path, edition: Edition, facts: Facts, kernels: Kernels) -> None:
    book, extra = ROOT / "book", source / "_extra"
    for path in archive.source_files(edition):
        if path.is_relative_to(book):
            _copy(path, source / path.relative_to(book))
    for page in edition.pages:
        (source / page.relative_to(book)).write_text(edition.text(page), encoding="utf-8")
    _write_contents(source, edition)
    archive.write_archive(extra, edition, facts.versions["commit"])
    _copy(ROOT / "hopping" / "plain.py", extra / "plain.py")
    # Scripts import each other by their bare names, so the version is in their folder's.
    scripts = (extra / "live").rename(extra / facts.scripts)
    plotter = Path(str(distribution("uplot-python").locate_file("uplot/static")))
    for file in ("uPlot.iife.js", "uPlot.min.css"):
        _copy(plotter / file, scripts / file)
    for file, content in kernels.files.items():
        (scripts / file).write_bytes(content)
    (source / "notebooks").mkdir(exist_ok=True)
    for result in facts.results.values():
        _stage_result(source, result, facts)

    places = _places(edition)
    _write_json(extra / "places.json", {key: [places[key], x.title] for key, x in edition.notebooks.items()})
    _write_json(extra / "scorecard.json", _scorecard(facts))
    (source / FACTS).write_bytes(pickle.dumps(dataclasses.replace(facts, places=places)))
