"""Making the site from the prose and the executed notebooks, with jupyter-book."""

import dataclasses
import json
import os
import subprocess
import sys
from pathlib import Path

from .. import folders
from ..browser import Kernels
from ..editions import Edition
from ..evidence import LEFT_OUT, LeftOut
from ..folders import ROOT, BuildError
from ..running import processes
from ..running.jobs import fingerprint
from .archive import source_files
from .facts import Facts

_JUPYTER_BOOK = "import tools; from jupyter_book.cli.main import main; main()"


def _run_jupyter_book(source: Path) -> None:
    line = [sys.executable, "-c", _JUPYTER_BOOK, "build", str(source)]
    line += ["--warningiserror", "--keep-going", "-q"]
    line += [f"--path-output={source.parent}", f"--config={ROOT / '_config.yml'}", f"--toc={source}/_toc.yml"]
    environment = os.environ | {"NO_COLOR": "1"}
    done = subprocess.run(line, cwd=ROOT, env=environment, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        messages = done.stderr.partition("Traceback (most recent call last)")[0].strip() or done.stderr
        if done.returncode < 0:
            messages += "\nIt was killed. The engine that draws the formulas cannot start under `ulimit -v`."
        raise BuildError(f"jupyter-book failed:\n{messages.replace(str(source), 'book')}")


def build_site(site: Path, edition: Edition, facts: Facts, kernels: Kernels) -> bool:
    """Build the site unless it is up to date and whole. The old one stays until the new one is."""
    logs = [path for result in facts.results.values() for path in result.outcome.folder.glob("*.jsonl")]
    names = [result.outcome.folder.name for result in facts.results.values()]
    about = [edition.name, names, facts.profile, facts.repository, facts.versions, facts.not_live]
    stamp = fingerprint([*source_files(edition), *logs], about)
    if folders.stamp_of(site) == stamp:
        return False
    from .lighten import lighten  # these are slow to import
    from .staging import stage

    working = processes.scratch().resolve()
    source, fresh = working / "source", working / "_build" / "html"
    stage(source, edition, dataclasses.replace(facts, version=stamp), kernels)
    (source / LEFT_OUT).touch()
    _run_jupyter_book(source)
    (source / LEFT_OUT).replace(fresh / LEFT_OUT)  # for a build that finds the site up to date
    lighten(fresh)
    folders.fill(site, fresh, stamp)
    processes.discard(working)
    return True


def left_out_readings(site: Path) -> list[LeftOut]:
    return [LeftOut(**json.loads(line)) for line in (site / LEFT_OUT).read_bytes().splitlines()]
