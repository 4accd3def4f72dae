"""What the targets run."""

import argparse
import os
import shlex
import sys
from pathlib import Path

from hopping.machine.lock import hold
from hopping.parameters import Choice

from . import evidence, folders, provenance, published
from .editions import Edition
from .figure import figure as figure
from .folders import ROOT, BuildError
from .running import catalogue, overrides
from .running.execute import run_all
from .running.jobs import Job, job_for
from .scorecard import scores
from .verify import baseline as baseline, verify as verify
from .writing import show


def _jobs(args: argparse.Namespace, edition: Edition) -> list[Job]:
    given = overrides.from_file(Path(args.parameters).expanduser()) if args.parameters else {}
    jobs = [job_for(notebook, given, args.profile) for notebook in edition.notebooks.values()]
    if args.parameters and not any(job.notebook.injected(given.get(job.notebook.key, {})) for job in jobs):
        print(f"{args.parameters} holds no new value, so nothing was changed from the notebooks' own.")
    return jobs


def book(args: argparse.Namespace) -> None:
    # These are slow to import, and `make figure` does without.
    from .browser import kernels_for_browser
    from .pages import mistakes
    from .pages.facts import Facts
    from .pages.site import build_site, left_out_readings

    strict = Choice(("0", "1"))("STRICT", args.strict or "0") == "1"
    edition, repository = Edition.called(args.edition), provenance.repository(args.repository)
    mistakes.refuse(edition)
    jobs = _jobs(args, edition)
    for line in mistakes.left_out(edition):
        print(line)
    site = folders.site_folder(args.build, edition.name)

    args.build.mkdir(parents=True, exist_ok=True)
    with hold(args.build / ".hopping.lock", "another build"):
        results = run_all(jobs, args.build / "results")
        kernels = kernels_for_browser()
        facts = Facts(
            results={result.job.notebook.key: result for result in results},
            card=scores(*results),
            unpublished=published.unpublished(results),
            profile=args.profile,
            repository=repository,
            versions=provenance.versions(),
            not_live=kernels.problem,
        )
        rebuilt = build_site(site, edition, facts, kernels)
        used = {result.outcome.folder for result in results}
        for start in [""] if edition.name == "book" else [f"{job.notebook.name}-" for job in jobs]:
            folders.prune(args.build / "results", used, start)
        if args.command == "pdf":
            from .pdf import add_pdf

            print("As PDF:", *add_pdf(site, edition, facts.versions["commit"]))

    print(*evidence.verdicts(facts.card), sep="\n")
    os.utime(site)  # by which `make serve` knows the latest
    print(f"The {edition.name} is {'in' if rebuilt else 'up to date in'} {site}; `make serve` shows it.")
    problems = evidence.of_results(results)
    problems += evidence.of_the_text(facts.card, left_out_readings(site), strict)
    if keys := facts.unpublished if strict else facts.unexplained:
        problems.append(f"the numbers of {', '.join(keys)} are not the published ones; see `make verify`")
    if kernels.problem:
        problems.append(f"the figures are stills, as the kernels could not be compiled: {kernels.problem}")
    sys.stdout.flush()
    for problem in problems:
        print(f"Note: {problem}.", file=sys.stderr)
    if strict and problems:
        raise BuildError("STRICT=1 allows none of the notes above")


def figures(args: argparse.Namespace) -> None:
    for notebook in catalogue.chosen(args.fig):
        print(f"{notebook.key}  {notebook.title}")
        for name, parameter in notebook.parameters.items():
            print(f"    {f'{name}={show(parameter.default)}':<26}  {parameter.meaning}")
    if not args.fig:
        for key, notebook in (catalogue.notebooks() | catalogue.own_notebooks()).items():
            title = notebook.title if catalogue.readable(notebook) else "unreadable; FIG= with it says why"
            print(f"{key:<8}  {title}")
        print("\n`make figures FIG=fig03` lists that one's parameters.")


def lab(args: argparse.Namespace) -> None:
    from jupyterlab.labapp import main

    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    # First on the path, so that "python3" is this environment's kernel whatever else is installed.
    ours = [str(Path(sys.prefix) / "share" / "jupyter"), str(ROOT / "tools" / "explorer" / "jupyter")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [*ours, os.environ.get("JUPYTER_PATH")]))
    os.environ["HOPPING_BUILD"] = str(args.build.resolve())
    options = [f"--ServerApp.root_dir={ROOT}", "--LabApp.default_url=/lab/tree/notebooks/explorer.ipynb"]
    for edition in ("book", "paper"):  # so that a notebook's link to its chapter opens
        options.append(f"--ServerApp.extra_static_paths={folders.site_folder(args.build.resolve(), edition)}")
    main([*options, *shlex.split(args.lab_options)])


pdf = book
