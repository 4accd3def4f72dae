"""What the Makefile's targets run."""

import argparse
import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from hopping.machine.lock import hold
from hopping.parameters import ParameterError, unknown

from . import folders
from .folders import ROOT
from .pages import provenance
from .pages.scorecard import counted, score
from .running import catalogue, overrides
from .running.catalogue import find, notebooks, own_notebooks, show
from .running.execute import execute, results_folder, seconds_taken
from .running.notebook import Notebook

_NOTEBOOKS_AT_ONCE = 3  # the cores stay busy while one draws, and another waits for a run that it shares


def _profile(name: str) -> overrides.Overrides:
    files = {path.stem: path for path in (ROOT / "book" / "profiles").glob("[!.]*.yml")}
    if name not in files:
        raise unknown("PROFILE", name, files)
    return overrides.from_file(files[name])


def _locked(folder: Path) -> AbstractContextManager[None]:
    folder.mkdir(parents=True, exist_ok=True)
    return hold(folder / ".hopping.lock", "another build")


def _run(jobs: dict[Notebook, dict[str, Any]], parent: Path) -> dict[str, tuple[Path, float]]:
    """Each notebook's results folder and run time, for the given parameters."""

    injected = {notebook: notebook.injected(values) for notebook, values in jobs.items()}
    places = {notebook: results_folder(notebook, injected[notebook], parent) for notebook in jobs}
    known = {notebook: seconds_taken(folder) for notebook, folder in places.items()}
    waiting = {notebook for notebook, seconds in known.items() if seconds is None}

    def run(notebook: Notebook) -> tuple[Path, float]:
        folder, seconds = places[notebook], known[notebook]
        if seconds is None:
            seconds = execute(notebook, injected[notebook], folder, strict=notebook.key in notebooks())
            waiting.discard(notebook)
            print(f"{notebook.name:<24}{seconds:6.1f} s   {len(waiting)} of {len(jobs)} left", flush=True)
        return folder, seconds

    # No `with`: a failure or Ctrl-C must not wait for the notebooks that are still running.
    pool = ThreadPoolExecutor(_NOTEBOOKS_AT_ONCE)
    futures = {notebook.key: pool.submit(run, notebook) for notebook in jobs}
    for future in as_completed(futures.values()):
        future.result()
    return {key: future.result() for key, future in futures.items()}


def _departures(notebook: Notebook, values: dict[str, Any], profile: overrides.Overrides) -> dict[str, Any]:
    """How a run differs from the book's, and which of those changes are the user's and not the profile's."""
    run = catalogue.departures(notebook, values)
    by_profile = catalogue.following(notebook, profile, edits=False)
    overridden = [name for name in run["changed"] if run["parameters"][name] != by_profile.get(name)]
    return run | {"overridden": overridden}


def book(args: argparse.Namespace) -> None:
    from .pages.site import build_site  # slow to import, and `make figure` does without

    profile = _profile(args.profile)
    users = overrides.from_file(Path(args.parameters).expanduser()) if args.parameters else {}
    facts: dict[str, Any] = {"profile": args.profile, "notebooks": {}, "versions": provenance.versions()}
    facts["repository"] = provenance.repository(args.repository)
    given = {key: profile.get(key, {}) | users.get(key, {}) for key in notebooks()}
    jobs = {notebook: catalogue.following(notebook, given) for notebook in notebooks().values()}
    for notebook, values in jobs.items():
        facts["notebooks"][notebook.key] = _departures(notebook, values, profile)
        notebook.check_limits(values)
    if args.parameters and not any(notebook.injected(users.get(notebook.key, {})) for notebook in jobs):
        print(f"{args.parameters} holds no new value, so nothing was changed from the notebooks' own.")
    if own_notebooks():
        print("Left out, since no page shows them:", ", ".join(n.path.name for n in own_notebooks().values()))
    for name in ("html", "staging"):
        folders.require_ours(args.build / name)
    with _locked(args.build):
        results = _run(jobs, args.build / "results")
        for key, (folder, seconds) in results.items():
            facts["notebooks"][key] |= _report(notebooks()[key], folder) | {"seconds": round(seconds, 1)}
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
    return shown | {"name": notebook.name, "meanings": meanings, "code": code}


def figure(args: argparse.Namespace) -> None:
    if not args.name:
        raise ParameterError("FIG must name a notebook, as in `make figure FIG=fig03`; see `make figures`")
    given = overrides.from_assignments(find(args.name), args.params)
    profile = _profile(args.profile)
    given = profile | {key: profile.get(key, {}) | values for key, values in given.items()}
    jobs = {n: catalogue.following(n, given) for n in catalogue.family(find(args.name))}
    for notebook, values in jobs.items():
        notebook.check_limits(values)
    args.build.mkdir(parents=True, exist_ok=True)
    with hold(args.build / ".hopping-figures.lock", "another `make figure`"):
        results = _run(jobs, args.build / "figures")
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
