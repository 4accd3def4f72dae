"""The one way to run a job. The build, `make figure`, the explorer and the tests all come here."""

import base64
import contextlib
import copy
import os
import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, as_completed
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import nbformat

from hopping.report import log_in

from .. import folders
from ..folders import BuildError
from . import processes, records
from .jobs import Job
from .outcome import Outcome, read_outcome, write_files
from .startup import Settings

if TYPE_CHECKING:
    from .kernel import Kernel

# A RunWarning travels with its result, and the others cannot change one. Any other warning could mean a
# wrong number, and so fails a notebook of the book.
_PASSED_ON = ("RunWarning", "StoreWarning", "VersionMismatchWarning")
_NOTEBOOKS_AT_ONCE = 3  # the cores stay busy while one draws, and another waits for a run that it shares


class JobError(BuildError):
    """A notebook has failed."""

    def __init__(self, job: Job, cause: str, executed: Path) -> None:
        super().__init__(f"{job.notebook.name} failed: {cause}\nIt ran as far as {executed} shows.")
        self.job, self.cause = job, cause


@dataclass(frozen=True)
class Result:
    job: Job
    outcome: Outcome
    record: records.Tested | None


def _adopt_pictures(outputs: list[nbformat.NotebookNode], folder: Path, title: str) -> None:
    """The pictures that a notebook merely shows become figure, figure-2 and so on."""
    pictures = [output.data["image/png"] for output in outputs if "image/png" in output.get("data", {})]
    for number, picture in enumerate(pictures, start=1):
        name = "figure" if number == 1 else f"figure-{number}"
        (folder / f"{name}.png").write_bytes(base64.b64decode(picture))
        log_in(folder, "figure", name=name, alt=f"A figure of the notebook “{title}”.")


def _execute(job: Job, working: Path, kernel: "Kernel") -> str:
    """Fill a folder with the results. Returns why it failed, if it did."""
    notebook, started = job.notebook, time.monotonic()
    contents = copy.deepcopy(notebook.contents)
    if job.is_preview:
        contents.cells = [
            cell for cell in contents.cells if "bookkeeping" not in cell.metadata.get("tags", ())
        ]
    environment = {"HOPPING_OUTPUT": str(working), "HOPPING_FORMATS": job.formats}
    environment["HOPPING_RECORD"] = str(job.record_shown or "")
    environment["HOPPING_KEEP"] = "0" if job.is_preview else os.environ.get("HOPPING_KEEP", "1")
    environment["HOPPING_STORE"] = os.environ.get("HOPPING_STORE", "")
    settings = Settings(str(notebook.path.parent), environment, job.effort, job.style)
    executed, failure = kernel.run(contents, notebook.injected(job.parameters), settings)
    (working / notebook.path.name).write_text(nbformat.v4.writes(executed), encoding="utf-8")

    outcome = read_outcome(working)
    serious = [f"{kind}: {text}" for text, kind in outcome.warnings.items() if kind not in _PASSED_ON]
    if failure or (serious and notebook.is_ours):
        return failure or f"it gave a warning: {serious[0]}"
    outputs = [output for cell in executed.cells for output in cell.get("outputs", ())]
    if not outcome.figures:
        _adopt_pictures(outputs, working, notebook.title)
        outcome = read_outcome(working)
    write_files(outcome, notebook.key, with_tex="pdf" in job.formats)
    printed = "".join(output.text for output in outputs if output.get("name") == "stdout")
    log_in(working, "end", seconds=time.monotonic() - started, printed=printed)
    return ""


def _new_kernel() -> contextlib.closing["Kernel"]:
    from .kernel import Kernel  # slow to import, and results that exist do without

    return contextlib.closing(Kernel())


def is_done(job: Job, parent: Path) -> bool:
    return job.may_be_reused and folders.stamp_of(parent / job.name) == "done"


def run(job: Job, parent: Path, kernel: "Kernel | None" = None) -> Result:
    """Its results go into a folder in `parent`, unless they are there. By default it gets a new kernel."""
    folder = parent / job.name
    if not is_done(job, parent):
        working = processes.scratch()
        with contextlib.nullcontext(kernel) if kernel else _new_kernel() as used:
            failure = _execute(job, working, used)
        folders.fill(folder, working, "failed" if failure else "done")
        processes.discard(working)
        if failure:
            raise JobError(job, failure, folder / job.notebook.path.name)

    outcome = read_outcome(folder)
    if job.record and job.writes_record:
        records.write(job.notebook, outcome, job.parameters)
    is_recorded = job.record and job.record.exists()
    tested = (
        records.tested(job.notebook, outcome, bool(job.record_shown), job.changed) if is_recorded else None
    )
    return Result(job, outcome, tested)


def _work(waiting: deque[tuple[Job, Future[Result]]], unfinished: set[str], parent: Path) -> None:
    """Take jobs until there are none. The book's own notebooks share a kernel, to save its start."""
    with contextlib.ExitStack() as opened:
        shared = None
        while True:
            try:
                job, answer = waiting.popleft()
            except IndexError:
                return
            try:
                if job.may_be_reused and not shared and job.name in unfinished:
                    shared = opened.enter_context(_new_kernel())
                answer.set_result(run(job, parent, shared if job.may_be_reused else None))
            except BaseException as error:
                opened.close()  # it may have died
                shared = None
                answer.set_exception(error)


def as_they_finish(jobs: list[Job], parent: Path) -> Iterator[tuple[str, Result | JobError]]:
    """Run jobs side by side, with a line of progress for each. Yields their names and what came of them."""
    distinct = {job.name: job for job in jobs}
    unfinished = {name for name, job in distinct.items() if not is_done(job, parent)}
    names = {Future[Result](): name for name in distinct}
    waiting = deque(zip(distinct.values(), names, strict=True))
    work = partial(_work, waiting, unfinished, parent)
    workers = [threading.Thread(target=work) for _ in range(_NOTEBOOKS_AT_ONCE)]
    for worker in workers:
        worker.start()
    for answer in as_completed(names):
        name, was_run = names[answer], names[answer] in unfinished
        unfinished.discard(name)
        try:
            result = answer.result()
        except JobError as error:
            yield name, error
            continue
        if was_run:
            left = f"{len(unfinished)} of {len(distinct)} left"
            print(f"{result.job.notebook.name:<24}{result.outcome.seconds:6.1f} s   {left}", flush=True)
            for text, kind in result.outcome.warnings.items():
                if kind != "RunWarning":  # those are shown with the result
                    print(f"{result.job.notebook.name}: {kind}: {text}")
        yield name, result
    for worker in workers:  # not after a failure, which must not wait for the other notebooks
        worker.join()


def run_all(jobs: list[Job], parent: Path) -> list[Result]:
    """The first failure ends it."""
    results = {}
    for name, result in as_they_finish(jobs, parent):
        if isinstance(result, JobError):
            raise result
        results[name] = result
    return [results[job.name] for job in jobs]
