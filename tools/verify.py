"""`make verify`: the paper simulated afresh, held against the published numbers, with a certificate."""

import argparse
import datetime
import os
import time

from hopping.measure.table import Table
from hopping.parameters import ParameterError

from . import folders, provenance, published
from .folders import BuildError
from .running import catalogue, processes
from .running.execute import JobError, Result, as_they_finish
from .running.jobs import job_for
from .running.notebook import Notebook

_CERTIFICATE = "certificate.txt"


def afresh(notebooks: list[Notebook]) -> list[Result | JobError]:
    """On this machine, with an empty store, so that notebooks share their runs and reuse no others."""
    empty = processes.scratch()
    os.environ.update(HOPPING_STORE=str(empty / "runs"), HOPPING_KEEP="1", HOPPING_SCHEDULER="")
    jobs = [job_for(notebook, {}, formats="") for notebook in notebooks]
    found = dict(as_they_finish(jobs, empty))
    return [found[job.name] for job in jobs]


def _answer(key: str, result: Result | JobError) -> tuple[str, str]:
    if isinstance(result, JobError):
        return published.DIFFERENT, f"it failed: {result.cause}"
    if not (theirs := published.read(key)):
        return published.DIFFERENT, "it is new"
    return published.compare(published.numbers_of(result), theirs)


def verify(args: argparse.Namespace) -> None:
    notebooks = catalogue.chosen(args.fig) or list(catalogue.of_the_paper().values())
    for notebook in notebooks:
        if not notebook.is_of_the_paper:
            raise ParameterError(
                f"FIG must name results of the paper; {notebook.key} has no published numbers"
            )
    theirs, started = published.entries()["made with"], time.monotonic()
    versions = [(name, here, theirs.get(name, "–")) for name, here in provenance.versions().items()]
    results = afresh(notebooks)
    rows = [(each.key, *_answer(each.key, result)) for each, result in zip(notebooks, results, strict=True)]
    answers = [answer for _, answer, _ in rows]
    counts = ", ".join(f"{answers.count(answer)} {answer}" for answer in dict.fromkeys(answers))

    now = datetime.datetime.now(datetime.UTC)
    parts = [
        "Certificate of `make verify`: hopping's reproduction of Taniguchi and Morriss, arXiv:nlin/0506060",
        f"Simulated afresh on {now:%Y-%m-%d at %H:%M} UTC, in {time.monotonic() - started:.0f} s, and "
        f"compared with book/published.json (checksum {folders.checksum(published.PATH)}): {counts}.",
        str(Table(["result", "answer", "from"], rows)),
        f"Identical means the same integer counts, and every other number within {published.OF_A_VALUE:g} of "
        f"itself plus {published.OF_AN_ERROR:g} of its error.",
        str(Table(["", "here", "published"], versions)),
    ]
    working = processes.scratch()
    (working / _CERTIFICATE).write_text("\n\n".join(parts) + "\n", encoding="utf-8")
    folders.fill(args.build / "verified", working)
    print(
        f"\n{parts[2]}\n\n{counts}. The certificate is {args.build / 'verified' / _CERTIFICATE}", flush=True
    )
    if published.DIFFERENT in answers:
        raise BuildError("this machine does not give the published numbers")


def baseline(_: argparse.Namespace) -> None:
    catalogue.write_baseline()
    results = afresh(list(catalogue.of_the_paper().values()))
    for failure in (result for result in results if isinstance(result, JobError)):
        raise failure
    published.write([result for result in results if isinstance(result, Result)])
    print("Wrote book/baseline.json and book/published.json; commit them.")
