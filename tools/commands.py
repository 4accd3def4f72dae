"""What the Makefile's targets run."""

import argparse
import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from hopping.machine.lock import hold
from hopping.parameters import ParameterError, unknown

from . import folders
from .folders import ROOT
from .pages import provenance
from .pages.scorecard import counted, score
from .running import catalogue, overrides, records
from .running.catalogue import find, notebooks, own_notebooks, show
from .running.execute import execute, results_folder, seconds_taken
from .running.notebook import Notebook

_NOTEBOOKS_AT_ONCE = 3  # the cores stay busy while one draws, and another waits for a run that it shares


@cache
def _profile(name: str) -> overrides.Overrides:
    files = {path.stem: path for path in (ROOT / "book" / "profiles").glob("[!.]*.yml")}
    if name not in files:
        raise unknown("PROFILE", name, files)
    return overrides.from_file(files[name])


def _locked(folder: Path) -> AbstractContextManager[None]:
    folder.mkdir(parents=True, exist_ok=True)
    return hold(folder / ".hopping.lock", "another build")


@dataclass(frozen=True)
class _Job:
    notebook: Notebook
    values: dict[str, Any]  # in place of its defaults
    departures: dict[str, Any]
    record: Path | None  # None if it takes none, or if the user has changed what it measures
    writes_record: bool

    @property
    def record_shown(self) -> Path | None:
        return self.record if self.record and self.record.exists() and not self.writes_record else None


def _job(notebook: Notebook, given: overrides.Overrides, profile_name: str) -> _Job:
    """Checks the parameters, and tells the user's changes from the profile's."""
    values = catalogue.following(notebook, given)
    notebook.check_limits(values)
    run = catalogue.departures(notebook, values)
    by_profile = catalogue.following(notebook, _profile(profile_name), edits=False)
    overridden = [name for name in run["changed"] if run["parameters"][name] != by_profile.get(name)]
    writes_record = profile_name == records.PROFILE
    if writes_record:  # only the profile's very own runs may replace a record
        suits_record = not overridden and values.items() >= by_profile.items()
    else:  # another seed measures the same things, and so do the shorter runs of our quick profile
        changed = overridden if profile_name == "quick" else run["changed"]
        suits_record = all(name.endswith("seed") for name in changed)
    has_record = suits_record and not run["edited"] and notebook.key in notebooks()
    record = records.path_of(notebook) if has_record else None
    job = _Job(notebook, values, run | {"overridden": overridden}, record, writes_record)
    if job.record_shown:
        records.read(job.record_shown)  # so that a damaged one is refused at once
    return job


def _run(jobs: list[_Job], parent: Path) -> dict[str, tuple[Path, float]]:
    """Each notebook's results folder and run time."""
    places, known = {}, {}
    for job in jobs:
        key, injected = job.notebook.key, job.notebook.injected(job.values)
        places[key] = results_folder(job.notebook, injected, parent, job.record_shown)
        known[key] = seconds_taken(places[key])
    waiting = {key for key, seconds in known.items() if seconds is None}

    def run(job: _Job) -> tuple[Path, float]:
        notebook = job.notebook
        folder, seconds = places[notebook.key], known[notebook.key]
        if seconds is None:
            is_of_the_book = notebook.key in notebooks()
            seconds = execute(
                notebook, notebook.injected(job.values), folder, is_of_the_book, job.record_shown
            )
            waiting.discard(notebook.key)
            print(f"{notebook.name:<24}{seconds:6.1f} s   {len(waiting)} of {len(jobs)} left", flush=True)
        if job.record and job.writes_record:
            records.write(job.record, folder, job.departures["parameters"], provenance.versions())
        return folder, seconds

    # No `with`: a failure or Ctrl-C must not wait for the notebooks that are still running.
    pool = ThreadPoolExecutor(_NOTEBOOKS_AT_ONCE)
    futures = {job.notebook.key: pool.submit(run, job) for job in jobs}
    for future in as_completed(futures.values()):
        future.result()
    return {key: future.result() for key, future in futures.items()}


def _record(job: _Job, folder: Path) -> dict[str, Any] | None:
    """What the pages need of a notebook's record. It is tested against the fresh runs if it was shown."""
    if not (job.record and job.record.exists()):
        return None
    record = records.read(job.record)
    rows = record.pop("rows")
    test = records.compare(records.rows_of(folder), rows) if job.record_shown else None
    for disagreement in test["disagreements"] if test else ():
        print(f"{job.notebook.name} disagrees with its record on the {disagreement}.", file=sys.stderr)
    return record | {"test": test}


def book(args: argparse.Namespace) -> None:
    from .pages.site import build_site  # slow to import, and `make figure` does without

    profile = _profile(args.profile)
    users = overrides.from_file(Path(args.parameters).expanduser()) if args.parameters else {}
    facts: dict[str, Any] = {"profile": args.profile, "notebooks": {}, "versions": provenance.versions()}
    facts["repository"] = provenance.repository(args.repository)
    given = {key: profile.get(key, {}) | users.get(key, {}) for key in notebooks()}
    jobs = [_job(notebook, given, args.profile) for notebook in notebooks().values()]
    if args.parameters and not any(each.injected(users.get(key, {})) for key, each in notebooks().items()):
        print(f"{args.parameters} holds no new value, so nothing was changed from the notebooks' own.")
    if own_notebooks():
        print("Left out, since no page shows them:", ", ".join(n.path.name for n in own_notebooks().values()))
    for name in ("html", "staging"):
        folders.require_ours(args.build / name)
    with _locked(args.build):
        results = _run(jobs, args.build / "results")
        for job in jobs:
            folder, seconds = results[job.notebook.key]
            run = {"seconds": round(seconds, 1), "record": _record(job, folder)}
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
    profile = _profile(args.profile)
    given = profile | {key: profile.get(key, {}) | values for key, values in given.items()}
    jobs = [_job(notebook, given, args.profile) for notebook in catalogue.family(find(args.name))]
    args.build.mkdir(parents=True, exist_ok=True)
    with hold(args.build / ".hopping-figures.lock", "another `make figure`"):
        results = _run(jobs, args.build / "figures")
    for job in jobs:
        _record(job, results[job.notebook.key][0])  # which prints any disagreement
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
