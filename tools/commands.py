"""What the Makefile's targets run."""

import argparse
import json
import os
import sys
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from hopping.machine.lock import hold
from hopping.parameters import ParameterError

from . import folders
from .folders import ROOT
from .jobs import job_for, read_profile, run_all, tested_record
from .pages import provenance
from .pages.scorecard import counted, score
from .running import catalogue, overrides
from .running.catalogue import find, notebooks, own_notebooks, show
from .running.notebook import Notebook


def _locked(folder: Path) -> AbstractContextManager[None]:
    folder.mkdir(parents=True, exist_ok=True)
    return hold(folder / ".hopping.lock", "another build")


def book(args: argparse.Namespace) -> None:
    from .pages.site import build_site  # slow to import, and `make figure` does without

    profile = read_profile(args.profile)
    users = overrides.from_file(Path(args.parameters).expanduser()) if args.parameters else {}
    facts: dict[str, Any] = {"profile": args.profile, "notebooks": {}, "versions": provenance.versions()}
    facts["repository"] = provenance.repository(args.repository)
    given = {key: profile.get(key, {}) | users.get(key, {}) for key in notebooks()}
    jobs = [job_for(notebook, given, args.profile) for notebook in notebooks().values()]
    if args.parameters and not any(each.injected(users.get(key, {})) for key, each in notebooks().items()):
        print(f"{args.parameters} holds no new value, so nothing was changed from the notebooks' own.")
    if own_notebooks():
        print("Left out, since no page shows them:", ", ".join(n.path.name for n in own_notebooks().values()))
    for name in ("html", "staging"):
        folders.require_ours(args.build / name)
    with _locked(args.build):
        results = run_all(jobs, args.build / "results")
        for job in jobs:
            folder, seconds = results[job.notebook.key]
            run = {"seconds": round(seconds, 1), "record": tested_record(job, folder)}
            facts["notebooks"][job.notebook.key] = job.departures | _report(job.notebook, folder) | run
        facts["scorecard"] = score(facts["notebooks"]) | {"profile": args.profile}
        used = {key: folder for key, (folder, _) in results.items()}
        rebuilt = build_site(args.build, used, facts)
        folders.prune(args.build / "results", set(used.values()))
        if args.command == "pdf":
            from .pdf import ARTICLE, add_pdf

            path = add_pdf(args.build, facts["versions"]["commit"])
            print(f"The PDF is {path}, and the article {path.with_name(ARTICLE)}.")
    measured = facts["scorecard"]["kinds"]["measured"]
    print("Measured claims:", ", ".join(counted(count, verdict) for verdict, count in measured.items()))
    print(f"The book is {'in' if rebuilt else 'up to date in'} {args.build / 'html'}; `make serve` shows it.")


def _report(notebook: Notebook, folder: Path) -> dict[str, Any]:
    path = folder / "report.json"
    shown = json.loads(path.read_bytes()) if path.exists() else {"figures": {}, "tables": {}, "values": {}}
    meanings = {name: parameter.meaning for name, parameter in notebook.parameters.items()}
    code = "\n\n".join(source for role, source in notebook.cells if role not in ("markdown", "raw"))
    return shown | {
        "name": notebook.name,
        "meanings": meanings,
        "code": code,
        "opening": notebook.cells[0][1],
    }


def figure(args: argparse.Namespace) -> None:
    if not args.name:
        raise ParameterError("FIG must name a notebook, as in `make figure FIG=fig03`; see `make figures`")
    given = overrides.from_assignments(find(args.name), args.params)
    profile = read_profile(args.profile)
    given = profile | {key: profile.get(key, {}) | values for key, values in given.items()}
    jobs = [job_for(notebook, given, args.profile) for notebook in catalogue.family(find(args.name))]
    args.build.mkdir(parents=True, exist_ok=True)
    with hold(args.build / ".hopping-figures.lock", "another `make figure`"):
        results = run_all(jobs, args.build / "figures")
    for job in jobs:
        tested_record(job, results[job.notebook.key][0])  # which prints any disagreement
    for label, ending in {"picture": "png", "animation": "gif", "data": "csv", "notebook": "ipynb"}.items():
        for folder, _ in results.values():
            for path in sorted(folder.glob(f"*.{ending}")):
                print(f"{label + ':':<10} {path}")


def figures(_: argparse.Namespace) -> None:
    for notebook in (*notebooks().values(), *own_notebooks().values()):
        if notebook.key in own_notebooks() and not catalogue.readable(notebook):
            print(f"{notebook.path.name} is left out: `make figure` with its name says why.\n")
            continue
        print(f"{notebook.key}  {notebook.title}")
        for name, parameter in notebook.parameters.items():
            print(f"    {f'{name}={show(parameter.default)}':<26}  {parameter.meaning}")
        print()


def lab(args: argparse.Namespace) -> None:
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    # First on the path, so that "python3" is this environment's kernel whatever else is installed.
    ours = str(Path(sys.prefix) / "share" / "jupyter")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [ours, os.environ.get("JUPYTER_PATH")]))
    os.execv(sys.executable, [sys.executable, "-m", "jupyterlab", str(ROOT / "notebooks"), *args.options])


def baseline(_: argparse.Namespace) -> None:
    catalogue.write_baseline()


pdf = book
