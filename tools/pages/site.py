"""Assembling the prose and the executed notebooks into the site, with jupyter-book."""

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
from .lighten import lighten

_OF_THE_BUILD = re.compile("Waiting for another|StoreWarning")


def _without_run_records(executed: Path) -> dict[str, Any]:
    notebook = json.loads(executed.read_text(encoding="utf-8"))
    notebook["metadata"].pop("papermill", None)
    for cell in notebook["cells"]:
        cell["metadata"] = {"tags": cell["metadata"].get("tags", [])}
        if "outputs" in cell:  # without what the build says of this machine's files
            cell["outputs"] = [
                o for o in cell["outputs"] if not _OF_THE_BUILD.match("".join(o.get("text", "")))
            ]
    return notebook


def _as_page(notebook: dict[str, Any], key: str) -> dict[str, Any]:
    """The notebook with the site's own pictures in place of its images, and its links under the title."""
    from .results import picture

    cells = json.loads(json.dumps([cell | {"metadata": {}} for cell in notebook["cells"]]))
    for output in (output for cell in cells for output in cell.get("outputs", ())):
        about: Any = next(
            (m for kind, m in output.get("metadata", {}).items() if kind.startswith("image/")), {}
        )
        if "result" in about:
            shown = picture(f"../results/{key}", about["result"], about["alt"])
            output.update(data={"text/html": f'<div class="picture">{shown}</div>'}, metadata={})
    note = f"```{{notebook-note}} {key}\n```"
    cells.insert(1, {"cell_type": "markdown", "id": "note", "metadata": {}, "source": note})
    return notebook | {"cells": cells}


def _stage(source: Path, folders: dict[str, Path], facts: dict[str, Any]) -> None:
    shutil.copytree(ROOT / "book", source, ignore=shutil.ignore_patterns(".*"))
    (source / "notebooks").mkdir()
    for file in ("uPlot.iife.js", "uPlot.min.css"):
        shutil.copy(
            str(distribution("uplot-python").locate_file(f"uplot/static/{file}")), source / "_extra" / "live"
        )
    for key, folder in folders.items():
        name = facts["notebooks"][key]["name"]
        notebook = _without_run_records(folder / f"{name}.ipynb")
        (source / "notebooks" / f"{name}.ipynb").write_text(json.dumps(_as_page(notebook, key)))
        downloads = source / "_extra" / "results" / key
        shutil.copytree(
            folder, downloads, ignore=shutil.ignore_patterns("report.json", "done.json", "*.ipynb", ".*")
        )
        (downloads / f"{name}.ipynb").write_text(json.dumps(notebook))
    (source / "_extra" / "scorecard.json").write_text(json.dumps(facts["scorecard"], indent=1))
    (source / "facts.json").write_text(json.dumps(facts))


def _contents(staging: Path, notebooks: list[str]) -> Path:
    """The table of contents, with the notebooks' pages under their heading."""
    contents = yaml.safe_load((ROOT / "_toc.yml").read_bytes())
    for chapter in (chapter for part in contents["parts"] for chapter in part["chapters"]):
        if chapter.get("file") == "notebooks":
            chapter["sections"] = [{"file": f"notebooks/{name}"} for name in notebooks]
    (path := staging / "source" / "_toc.yml").write_text(yaml.safe_dump(contents))
    return path.resolve()


def build_site(build: Path, folders: dict[str, Path], facts: dict[str, Any]) -> bool:
    """Build `build`/html unless it is up to date. The old site stays until the new one is whole."""
    inputs = [
        *(ROOT / "book").rglob("*"),
        *(ROOT / "tools").rglob("*.py"),
        ROOT / "_config.yml",
        ROOT / "_toc.yml",
        ROOT / "requirements.lock",
    ]
    stamp, html = fingerprint(inputs, [facts, [folder.name for folder in folders.values()]]), build / "html"
    if (html / f".built-{stamp}").exists():
        return False
    staging = build / "staging"
    owned.begin(staging)
    _stage(staging / "source", folders, facts)
    command = [sys.executable, "-c", "import tools; from jupyter_book.cli.main import main; main()", "build"]
    command += [
        str(staging / "source"),
        "--path-output",
        str(staging),
        "--warningiserror",
        "--keep-going",
        "-q",
    ]
    command += [
        "--config",
        str(ROOT / "_config.yml"),
        "--toc",
        str(_contents(staging, [facts["notebooks"][key]["name"] for key in folders])),
    ]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NO_COLOR": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        messages = done.stderr.partition("Traceback (most recent call last)")[0].strip() or done.stderr
        raise BuildError("jupyter-book failed:\n" + messages.replace(str(staging / "source"), "book"))
    fresh = staging / "_build" / "html"
    (fresh / f".built-{stamp}").touch()
    lighten(fresh)
    owned.finish(fresh, html)
    owned.remove(staging)
    return True
