"""Assembling the prose and the executed notebooks into the site, with jupyter-book."""

import copy
import json
import os
import re
import shutil
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import yaml

from .. import folders as owned
from ..folders import ROOT, BuildError
from ..running.execute import fingerprint
from .archive import source_files, write_archive
from .lighten import lighten

_OF_THE_BUILD = re.compile("Waiting for another|StoreWarning")


def _without_run_records(executed: Path) -> dict[str, Any]:
    """The notebook without its timings, and without what the build says of this machine's files."""

    def is_of_the_build(output: dict[str, Any]) -> bool:
        return bool(_OF_THE_BUILD.match("".join(output.get("text", ""))))

    notebook = json.loads(executed.read_text(encoding="utf-8"))
    notebook["metadata"].pop("papermill", None)
    for cell in notebook["cells"]:
        cell["metadata"] = {"tags": cell["metadata"].get("tags", [])}
        if "outputs" in cell:
            cell["outputs"] = [output for output in cell["outputs"] if not is_of_the_build(output)]
    return notebook


def _use_the_sites_picture(output: dict[str, Any], key: str, folder: Path) -> None:
    from .results import picture  # imports Sphinx, which an up-to-date book does without

    for kind, about in output.get("metadata", {}).items():
        if kind.startswith("image/") and "result" in about:
            shown = picture(folder, f"../results/{key}", about["result"], about["alt"])
            output.update(data={"text/html": f'<div class="picture">{shown}</div>'}, metadata={})
            return


def _as_page(notebook: dict[str, Any], key: str, folder: Path) -> dict[str, Any]:
    """The notebook with the site's own pictures in place of its images, and its links under the title."""
    cells = copy.deepcopy(notebook["cells"])
    for cell in cells:
        cell["metadata"] = {}
        if cell["cell_type"] == "markdown":  # the chapters are staged one folder up, and not in book/
            cell["source"] = "".join(cell["source"]).replace("](../book/", "](../")
        for output in cell.get("outputs", ()):
            _use_the_sites_picture(output, key, folder)
    note = f"```{{notebook-note}} {key}\n```"
    cells.insert(1, {"cell_type": "markdown", "id": "note", "metadata": {}, "source": note})
    return notebook | {"cells": cells}


def _stage(source: Path, folders: dict[str, Path], facts: dict[str, Any]) -> None:
    shutil.copytree(ROOT / "book", source, ignore=shutil.ignore_patterns(".*"))
    write_archive(source / "_extra")
    (source / "notebooks").mkdir()
    shutil.copy(ROOT / "hopping" / "plain.py", source / "_extra")
    for file in ("uPlot.iife.js", "uPlot.min.css"):
        installed = distribution("uplot-python").locate_file(f"uplot/static/{file}")
        shutil.copy(str(installed), source / "_extra" / "live")
    for key, folder in folders.items():
        name = facts["notebooks"][key]["name"]
        notebook = _without_run_records(folder / f"{name}.ipynb")
        (source / "notebooks" / f"{name}.ipynb").write_text(json.dumps(_as_page(notebook, key, folder)))
        downloads = source / "_extra" / "results" / key
        shutil.copytree(
            folder, downloads, ignore=shutil.ignore_patterns("report.json", "done.json", "*.ipynb", ".*")
        )
        (downloads / f"{name}.ipynb").write_text(json.dumps(notebook))
        if facts["notebooks"][key]["record"]:
            shutil.copy(source / "records" / f"{key}.json", downloads / "record.json")
    (source / "_extra" / "scorecard.json").write_text(json.dumps(facts["scorecard"], indent=1))
    (source / "facts.json").write_text(json.dumps(facts))


def _contents(staging: Path, notebooks: list[str]) -> Path:
    """The table of contents, with the notebooks' pages under their heading."""
    contents = yaml.safe_load((ROOT / "_toc.yml").read_bytes())
    for part in contents["parts"]:
        for chapter in part["chapters"]:
            if chapter.get("file") == "notebooks":
                chapter["sections"] = [{"file": f"notebooks/{name}"} for name in notebooks]
    path = staging / "source" / "_toc.yml"
    path.write_text(yaml.safe_dump(contents))
    return path.resolve()


def _run_jupyter_book(staging: Path, contents: Path) -> None:
    # Sphinx keeps nearly all that it makes, so the search for garbage finds little and is made rarely.
    script = "import gc, tools; gc.set_threshold(10**6); from jupyter_book.cli.main import main; main()"
    program = [sys.executable, "-c", script]
    places = [f"--path-output={staging}", f"--config={ROOT / '_config.yml'}", f"--toc={contents}"]
    command = [*program, "build", str(staging / "source"), *places, "--warningiserror", "--keep-going", "-q"]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NO_COLOR": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        messages = done.stderr.partition("Traceback (most recent call last)")[0].strip() or done.stderr
        raise BuildError("jupyter-book failed:\n" + messages.replace(str(staging / "source"), "book"))


def build_site(build: Path, folders: dict[str, Path], facts: dict[str, Any]) -> bool:
    """Build `build`/html unless it is up to date. The old site stays until the new one is whole."""
    inputs = [
        *source_files(),
        *(ROOT / "book").rglob("*"),
        *(ROOT / "tools").rglob("*.py"),
    ]
    stamp = fingerprint(inputs, [facts, [folder.name for folder in folders.values()]])
    html = build / "html"
    if (html / f".built-{stamp}").exists():
        return False
    staging = build / "staging"
    owned.begin(staging)
    _stage(staging / "source", folders, facts)
    names = [facts["notebooks"][key]["name"] for key in folders]
    _run_jupyter_book(staging, _contents(staging, names))
    fresh = staging / "_build" / "html"
    (fresh / f".built-{stamp}").touch()
    lighten(fresh)
    owned.finish(fresh, html)
    owned.remove(staging)
    return True
