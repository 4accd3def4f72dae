"""The notebooks of one command: the parameters and record of each, and running them side by side."""

import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from hopping.parameters import unknown

from .folders import ROOT
from .pages import provenance
from .running import catalogue, overrides, records
from .running.catalogue import notebooks
from .running.execute import execute, results_folder, seconds_taken
from .running.notebook import Notebook

_NOTEBOOKS_AT_ONCE = 3  # the cores stay busy while one draws, and another waits for a run that it shares


@cache
def read_profile(name: str) -> overrides.Overrides:
    files = {path.stem: path for path in (ROOT / "book" / "profiles").glob("[!.]*.yml")}
    if name not in files:
        raise unknown("PROFILE", name, files)
    return overrides.from_file(files[name])


@dataclass(frozen=True)
class Job:
    notebook: Notebook
    values: dict[str, Any]  # in place of its defaults
    departures: dict[str, Any]
    record: Path | None  # None if it takes none, or if the user has changed what it measures
    writes_record: bool

    @property
    def record_shown(self) -> Path | None:
        return self.record if self.record and self.record.exists() and not self.writes_record else None


def job_for(notebook: Notebook, given: overrides.Overrides, profile_name: str) -> Job:
    """Checks the parameters, and tells the user's changes from the profile's."""
    values = catalogue.following(notebook, given)
    notebook.check_limits(values)
    run = catalogue.departures(notebook, values)
    by_profile = catalogue.following(notebook, read_profile(profile_name), edits=False)
    overridden = [name for name in run["changed"] if run["parameters"][name] != by_profile.get(name)]
    writes_record = profile_name == records.PROFILE
    if writes_record:  # only the profile's very own runs may replace a record
        suits_record = not overridden and values.items() >= by_profile.items()
    else:  # another seed measures the same things, and so do the shorter runs of our quick profile
        changed = overridden if profile_name == "quick" else run["changed"]
        suits_record = all(name.endswith("seed") for name in changed)
    has_record = suits_record and not run["edited"] and notebook.key in notebooks()
    record = records.path_of(notebook) if has_record else None
    job = Job(notebook, values, run | {"overridden": overridden}, record, writes_record)
    if job.record_shown:
        records.read(job.record_shown)  # so that a damaged one is refused at once
    return job


def run_all(jobs: list[Job], parent: Path) -> dict[str, tuple[Path, float]]:
    """Each notebook's results folder and run time."""
    places, known = {}, {}
    for job in jobs:
        key, injected = job.notebook.key, job.notebook.injected(job.values)
        places[key] = results_folder(job.notebook, injected, parent, job.record_shown)
        known[key] = seconds_taken(places[key])
    waiting = {key for key, seconds in known.items() if seconds is None}

    def run(job: Job) -> tuple[Path, float]:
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


def tested_record(job: Job, folder: Path) -> dict[str, Any] | None:
    """What the pages need of a notebook's record. It is tested against the fresh runs if it was shown."""
    if not (job.record and job.record.exists()):
        return None
    record = records.read(job.record)
    rows = record.pop("rows")
    test = records.compare(records.rows_of(folder), rows) if job.record_shown else None
    for disagreement in test["disagreements"] if test else ():
        print(f"{job.notebook.name} disagrees with its record on the {disagreement}.", file=sys.stderr)
    return record | {"test": test}
