"""`make figure`: some notebooks with changed parameters, each set beside the book's own result."""

import argparse
import os
import re
from pathlib import Path
from typing import Any

from hopping.machine.lock import hold
from hopping.measure.table import Table
from hopping.parameters import ParameterError

from . import evidence, folders
from .folders import BESIDE
from .jobs import Job, facts_of, job_for, read_profile, run_all
from .pages.scorecard import claims_of
from .running import catalogue, overrides, records
from .running.catalogue import find, show
from .running.execute import read_report, seconds_taken
from .running.notebook import Notebook

_FILES = {"picture": "*.png", "pdf": "*.pdf", "animation": "*.gif", "data": "*.csv", "notebook": "*.ipynb"}


def written(values: dict[str, Any]) -> str:
    """As PARAMS takes them."""
    return " ".join(f"{name}={show(value)}" for name, value in values.items())


def _steps(sweep: str) -> list[list[tuple[str, str]]]:
    """For each run, the assignment that the sweep adds."""
    if not sweep.strip():
        return [[]]
    found = re.fullmatch(r"\s*(\w+)\s*=\s*\[(.+)\]\s*", sweep)
    if not found:
        raise ParameterError(f'SWEEP takes one parameter and a list, such as "d=[10, 1e3]"; got {sweep!r}')
    return [[(found[1], value)] for value in re.findall(r"\[[^\]]*\]|[^\s,]+", found[2])]


def _jobs(notebook: Notebook, changes: list[tuple[str, str]], profile_name: str) -> list[Job]:
    given = overrides.from_assignments(notebook, " ".join(map("=".join, changes)))
    profile = read_profile(profile_name)
    given = profile | {key: profile.get(key, {}) | values for key, values in given.items()}
    return [job_for(member, given, profile_name) for member in catalogue.family(notebook)]


def planned(args: argparse.Namespace) -> list[Job]:
    """A change goes to each of the chosen notebooks that has that parameter."""
    chosen = [find(name) for name in args.name.replace(",", " ").split()]
    if not chosen:
        raise ParameterError("FIG must name a notebook, as in `make figure FIG=fig03`; see `make figures`")
    changes = overrides.assignments(args.params) + [(name, os.environ[name]) for name in args.others.split()]
    names = {each: {p for member in catalogue.family(each) for p in member.parameters} for each in chosen}
    known = set().union(*names.values())
    jobs = []
    for notebook in chosen:
        for step in _steps(args.sweep):
            own = [
                (name, text) for name, text in changes + step if name in names[notebook] or name not in known
            ]
            jobs += _jobs(notebook, own, args.profile)
    return jobs


def books_job(notebook: Notebook, profile_name: str) -> Job | None:
    """The run that the book shows. An edited notebook can no longer make it."""
    usual = catalogue.departures(notebook, {})
    if usual["edited"] or profile_name == records.PROFILE:
        return None
    profile = read_profile(profile_name)
    values = {name: usual["usual"][name] for name in usual["changed"]} | profile.get(notebook.key, {})
    return job_for(notebook, profile | {notebook.key: values}, profile_name)


def finished_folder(job: Job, build: Path) -> Path | None:
    places = [job.folder(build / parent) for parent in ("results", "figures")]
    return next((folder for folder in places if seconds_taken(folder) is not None), None)


def changes_from(book: Job, job: Job) -> dict[str, Any]:
    usual = book.departures["parameters"]
    return {name: value for name, value in job.departures["parameters"].items() if value != usual[name]}


def _print_answer(job: Job, folder: Path, book: Job | None, books_folder: Path | None) -> None:
    key, yours = job.notebook.key, facts_of(job, folder)
    changes = changes_from(book, job) if book else job.notebook.injected(job.values)
    print(f"\n{job.notebook.title}" + (f", with {written(changes)}" if changes else ""))
    for table in yours["tables"].values():
        header, *rows = [[cell["text"] for cell in row] for row in table]
        print(f"\n{Table(header, rows)}")
    for note in dict.fromkeys(note for notes in yours["notes"].values() for note in notes):
        print(note)
    for caution in yours["cautions"]:
        print(f"Warning: {caution}.")
    theirs = read_report(books_folder)["values"] if books_folder else {}
    claims = []
    for claim in claims_of(key, yours):
        name = claim["id"].partition(".")[2]
        texts = [values.get(name, {"text": "–"})["text"] for values in (yours["values"], theirs)]
        claims.append((*texts, claim["paper"], claim["claim"]))
    if claims:
        print(f"\n{Table(['yours', 'the book', 'the paper', 'claim'], claims)}")
    for lapse in evidence.of_records({key: yours}):
        print(f"Note: {lapse}.")


def _compare(job: Job, folder: Path, book: Job, books_folder: Path, others: list[tuple[Job, Path]]) -> None:
    """Add to a folder its picture beside the book's. `others` are the earlier steps of a sweep."""
    from .pictures import side_by_side  # slow to import

    panels = [(books_folder, "the book")]
    panels += [(place, written(changes_from(book, each))) for each, place in (*others, (job, folder))]
    pictures = [(place / "figure.png", label) for place, label in panels if label]
    if len(pictures) > 1 and all(path.exists() for path, _ in pictures):
        side_by_side(pictures, folder / BESIDE)
        folders.adopt(folder, BESIDE)


def figure(args: argparse.Namespace) -> None:
    jobs = planned(args)
    books = {job.notebook: books_job(job.notebook, args.profile) for job in jobs}
    args.build.mkdir(parents=True, exist_ok=True)
    with hold(args.build / ".hopping-figures.lock", "another `make figure`"):
        results = [folder for folder, _ in run_all(jobs, args.build / "figures", "svg pdf")]
        # The paper's results take seconds, so one that the book has not yet made is made now.
        wanted = [book for notebook, book in books.items() if book and notebook.is_of_the_paper]
        if missing := [book for book in wanted if not finished_folder(book, args.build)]:
            print(f"Yours is in {results[-1]}. The book's own is made once, to compare.")
            run_all(missing, args.build / "figures", "svg pdf")

    done: list[tuple[Job, Path]] = []
    for job, folder in zip(jobs, results, strict=True):
        if folder in (place for _, place in done):
            continue
        book = books[job.notebook]
        books_folder = finished_folder(book, args.build) if book else None
        if book and books_folder:
            _compare(job, folder, book, books_folder, [x for x in done if x[0].notebook is job.notebook])
        done.append((job, folder))
        _print_answer(job, folder, book, books_folder)
        print()
        for label, pattern in _FILES.items():
            for path in sorted(folder.glob(pattern), key=lambda path: (path.name == BESIDE, path)):
                print(f"{'beside:' if path.name == BESIDE else label + ':':<10} {path}")
