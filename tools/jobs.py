"""The notebooks of one command: the parameters and record of each, and running them side by side."""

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
from .running.execute import execute, read_report, results_folder, seconds_taken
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
        """A record of another measurement is not handed to the notebook."""
        if self.writes_record or not (self.record and self.record.exists()):
            return None
        return self.record if records.is_of(self.notebook, records.read(self.record)) else None

    def folder(self, parent: Path) -> Path:
        return results_folder(self.notebook, self.notebook.injected(self.values), parent, self.record_shown)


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
    if record and record.exists() and not writes_record:
        records.read(record)  # so that a damaged one is refused at once
    return Job(notebook, values, run | {"overridden": overridden}, record, writes_record)


def run_all(jobs: list[Job], parent: Path, formats: str = "svg csv") -> list[tuple[Path, float]]:
    """Each job's results folder and run time. Figures are kept as PNG, and in the `formats`."""
    places = [job.folder(parent) for job in jobs]
    known = {folder: seconds_taken(folder) for folder in places}
    waiting = {folder for folder, seconds in known.items() if seconds is None}

    def run(job: Job, folder: Path) -> tuple[Path, float]:
        notebook, seconds = job.notebook, known[folder]
        if seconds is None:
            environment = {"HOPPING_RECORD": str(job.record_shown or ""), "HOPPING_FORMATS": formats}
            is_of_the_book = notebook.key in notebooks()
            seconds = execute(notebook, notebook.injected(job.values), folder, is_of_the_book, environment)
            waiting.discard(folder)
            print(f"{notebook.name:<24}{seconds:6.1f} s   {len(waiting)} of {len(known)} left", flush=True)
        if job.record and job.writes_record:
            records.write(notebook, folder, job.departures["parameters"], provenance.versions())
        return folder, seconds

    # No `with`: a failure or Ctrl-C must not wait for the notebooks that are still running.
    pool = ThreadPoolExecutor(_NOTEBOOKS_AT_ONCE)
    distinct = dict(zip(places, jobs, strict=True))
    futures = {folder: pool.submit(run, job, folder) for folder, job in distinct.items()}
    for future in as_completed(futures.values()):
        future.result()
    return [futures[folder].result() for folder in places]


def tested_record(job: Job, folder: Path) -> dict[str, Any] | None:
    """What the pages need of a notebook's record. It is tested against the fresh runs if it was shown."""
    if not (job.record and job.record.exists()):
        return None
    record = records.read(job.record)
    rows, fresh = record.pop("rows"), records.rows_of(folder)
    test = records.compare(fresh, rows) if job.record_shown else None
    stale = records.why_stale(job.notebook, record, rows, fresh if not job.departures["changed"] else None)
    return record | {"test": test, "stale": stale}


def facts_of(job: Job, folder: Path) -> dict[str, Any]:
    """All that is known of a finished job."""
    notebook = job.notebook
    about = {
        "name": notebook.name,
        "meanings": {name: parameter.meaning for name, parameter in notebook.parameters.items()},
        "code": "\n\n".join(source for role, source in notebook.cells if role not in ("markdown", "raw")),
        "opening": notebook.cells[0][1],
        "record": tested_record(job, folder),
    }
    return job.departures | read_report(folder) | about
