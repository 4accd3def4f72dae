"""`make verify` and its three answers."""

import dataclasses
import subprocess
import sys

import pytest
from conftest import ROOT, tools
from readers import replace

from tools import published
from tools.running.catalogue import of_the_paper
from tools.running.outcome import Value

ANOTHER_STREAM = "new_supply(rng, noise)", "new_supply(rng.spawn(1)[0], noise)"
ANOTHER_KERNEL = "if len(thickness) else 1.0", "if len(thickness) else 2.0"  # bricks twice as thick


def answer(name="beta_50", by_errors=0.0, **changes):
    theirs = published.read("table1")
    moved = Value(
        theirs.values[name].value + by_errors * theirs.values[name].error, theirs.values[name].error
    )
    ours = dataclasses.replace(theirs, values=theirs.values | {name: moved}, **changes)
    return published.compare(ours, theirs)[0]


def test_last_digits_another_trajectory_and_another_physics():
    assert answer(by_errors=1e-6) == published.IDENTICAL
    assert answer(by_errors=0.01) == answer(counts="other") == answer(by_errors=3) == published.WITHIN_ERRORS
    assert answer(by_errors=9) == answer(counts="other", verdicts={}) == published.DIFFERENT


def test_every_result_of_the_paper_is_published_from_a_clean_commit():
    assert len(of_the_paper()) == 15 and all(published.read(key).values for key in of_the_paper())
    assert len(published.entries()["made with"]["commit"]) == 40


@pytest.mark.slow
def test_each_answer_from_a_fresh_run_and_a_changed_kernel_is_caught(project, private_store):
    private_store.write_text("no folder, so nothing stored can be read")
    done = tools(project, "verify", "--fig=fig04 fig09")
    assert done.returncode == 0 and "2 identical" in done.stdout, done.stdout + done.stderr
    certificate = (project / "_build" / "verified" / "certificate.txt").read_text()
    assert all(word in certificate for word in ("fig09", "commit", "processor", "numba", "UTC"))

    replace(project / "hopping" / "bricks" / "pile.py", *ANOTHER_STREAM)
    done = tools(project, "verify", "--fig=fig09")
    assert done.returncode == 0 and "1 within its errors" in done.stdout, done.stdout + done.stderr

    replace(project / "hopping" / "bricks" / "drops.py", *ANOTHER_KERNEL)
    done = tools(project, "verify", "--fig=fig09")
    assert done.returncode == 1 and "1 different" in done.stdout and "was published as" in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("schema", "file"),
    [("github-workflows", f".github/workflows/{name}.yml") for name in ("book", "verify")]
    + [("citation-file-format", "CITATION.cff")],
)
def test_the_workflows_and_the_citation_match_their_schemas(schema, file):
    line = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", f"vendor.{schema}", ROOT / file]
    done = subprocess.run(line, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
