"""`make figure`: some notebooks with changed parameters, each set beside the book's own result."""

import argparse
import os
from pathlib import Path
from typing import Any

from hopping.machine.lock import hold
from hopping.measure.table import Table
from hopping.parameters import Number, ParameterError

from . import evidence, folders, published
from .running import catalogue, overrides, processes, records
from .running.execute import Result, is_done, run, run_all
from .running.jobs import Job, job_for
from .running.notebook import Notebook
from .scorecard import scores
from .writing import assigned

BESIDE = "beside-the-book.png"
ON_THIS_MACHINE = "the book's settings, on this machine"
FORMATS = "svg pdf"
_FILES = {"picture": "*.png", "pdf": "*.pdf", "animation": "*.gif", "data": "*.csv", "latex": "*.tex"}
_FILES["notebook"] = "*.ipynb"


def books_job(notebook: Notebook, profile_name: str = "paper") -> Job | None:
    """The run that the book shows. An edited notebook can no longer make it."""
    if catalogue.is_edited(notebook) or profile_name == records.PROFILE:
        return None
    edited = {name: catalogue.usual(notebook)[name] for name in catalogue.changed(notebook, {})}
    return job_for(notebook, {notebook.key: edited}, profile_name)


def changes_from(book: Job | None, job: Job) -> dict[str, Any]:
    usual = book.parameters if book else job.notebook.defaults
    return {name: value for name, value in job.parameters.items() if value != usual.get(name)}


def add_comparison(result: Result, build: Path, profile_name: str = "paper") -> None:
    """Put its picture beside the book's. For the paper's results that is quick, and is made if need be."""
    from .pictures import side_by_side  # slow to import

    book, picture = books_job(result.job.notebook, profile_name), result.outcome.folder / "figure.png"
    if not (book and picture.exists() and (changes := changes_from(book, result.job))):
        return
    if book.notebook.is_of_the_paper or is_done(book, build / "results"):
        theirs, working = run(book, build / "results").outcome.folder / "figure.png", processes.scratch()
        side_by_side([(theirs, ON_THIS_MACHINE), (picture, assigned(changes))], working / BESIDE)
        folders.fill(result.outcome.folder, working, "done", keep_the_rest=True)


def print_files(folder: Path) -> None:
    print()
    for label, pattern in _FILES.items():
        for path in sorted(folder.glob(pattern), key=lambda path: (path.name == BESIDE, path)):
            print(f"{'beside:' if path.name == BESIDE else label + ':':<10} {path}")


def _print_answer(result: Result, changes: dict[str, Any]) -> None:
    notebook, outcome = result.job.notebook, result.outcome
    print(f"\n{notebook.title}" + (f", with {assigned(changes)}" if changes else ""))
    print(outcome.printed, end="")
    for table in outcome.tables.values():
        print(f"\n{table}")
    for note in dict.fromkeys(note for notes in outcome.notes.values() for note in notes):
        print(note)
    theirs = published.read(notebook.key)
    if theirs and (card := scores(result)):
        rows = [(x.ours or "–", theirs.values.get(x.claim.name, "–"), x.printed, x.claim.claim) for x in card]
        print(f"\n{Table(['yours', 'the book', 'the paper', 'claim'], rows)}")
    elif outcome.values:
        print(f"\n{Table(['quantity', 'value'], list(outcome.values.items()))}")
    for problem in evidence.of_results([result]):
        print(f"Note: {problem}.")


def _settings(args: argparse.Namespace) -> dict[str, Any]:
    style = str(Path(args.style).expanduser().resolve()) if os.path.isfile(args.style) else args.style
    if style:
        from hopping import plotting  # slow to import

        plotting.use_style(style)  # which refuses a bad one at once, and serves a sweep's own plot
    return {"formats": FORMATS, "style": style, "effort": Number(float, 1, 1000)("MORE", args.more or 1)}


def figure(args: argparse.Namespace) -> None:
    """A change goes to each of the chosen notebooks that has that parameter."""
    from . import sweep

    if not (chosen := catalogue.chosen(args.fig)):
        raise ParameterError("FIG must name a notebook, as in `make figure FIG=fig03`; see `make figures`")
    changes = overrides.assignments(args.params) + [tuple(word.split("=", 1)) for word in args.set]
    grid, settings = sweep.read_grid(args.sweep), _settings(args)
    names = {
        each: {name for member in catalogue.family(each) for name in member.parameters} for each in chosen
    }
    known = set().union(*names.values())

    def own(notebook: Notebook, pairs: Any) -> Any:
        return [(name, text) for name, text in pairs if name in names[notebook] or name not in known]

    jobs, sweeps = [], []
    for notebook in chosen:
        if swept := dict(own(notebook, grid.items())):
            sweeps += sweep.planned(notebook, own(notebook, changes), swept, args.profile, settings)
        else:
            given = overrides.from_assignments(notebook, own(notebook, changes))
            jobs += [job_for(each, given, args.profile, **settings) for each in catalogue.family(notebook)]

    args.build.mkdir(parents=True, exist_ok=True)
    with hold(args.build / ".hopping-figures.lock", "another `make figure`"):
        for result in run_all(jobs, args.build / "figures"):
            add_comparison(result, args.build, args.profile)
            _print_answer(result, changes_from(books_job(result.job.notebook, args.profile), result.job))
            print_files(result.outcome.folder)
        for each in sweeps:
            print_files(sweep.carry_out(each, args.build))
