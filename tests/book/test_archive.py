"""What a site tells its reader to type works, and its archive is a whole project."""

import contextlib
import re
import shlex
import shutil
import subprocess
import sys
from html import unescape

import pytest
from conftest import BUILD, EDITIONS, quick_site, tools

from tools import sweep
from tools.running import catalogue, overrides
from tools.running.execute import JobError, run
from tools.running.jobs import job_for

pytestmark = pytest.mark.slow
OPTIONS = ("FIG", "PARAMS", "SWEEP", "PROFILE")


@pytest.fixture
def source(html, tmp_path):
    shutil.unpack_archive(html / "hopping-source.zip", tmp_path)
    return tmp_path / "hopping"


def blocks(page, language):
    found = re.findall(rf'(?s)class="highlight-{language} [^"]*">.*?<pre>(.*?)</pre>', page)
    return [unescape(re.sub(r"<[^>]+>", "", block)) for block in found]


def figure_commands(page):
    for line in (line for block in blocks(page, "bash") for line in block.splitlines()):
        if line.startswith("make figure "):
            given = dict(word.split("=", 1) for word in shlex.split(line, comments=True)[2:])
            assert given.keys() <= set(OPTIONS)
            yield tuple(given.get(name, "") for name in OPTIONS)


def as_typed(source, command):
    done = tools(
        source, "figure", *(f"--{name.lower()}={x}" for name, x in zip(OPTIONS, command, strict=True) if x)
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def own_pages(html):
    """Without those that the short site has too, which are tried there."""
    shared = {path.name for path in quick_site("paper").glob("*.html")} if html.name != "paper" else set()
    return [path for path in sorted(html.glob("*.html")) if path.name not in shared]


@pytest.mark.parametrize("edition", EDITIONS)
def test_every_snippet_runs(html, source):
    count = 0
    for path in own_pages(html):
        page = path.read_text()
        if study := page.partition('id="a-whole-study"')[2]:
            as_typed(source, next(figure_commands(study)))
        # Excerpts of plain.py are shown as "default", and its own tests run those.
        if path.stem != "api" and (snippets := blocks(page, "python")):
            count += len(snippets)
            script = "import matplotlib; matplotlib.use('agg')\n" + "\n".join(snippets)
            line = [sys.executable, "-W", "error::UserWarning", "-c", script]
            done = subprocess.run(line, cwd=source, capture_output=True, text=True)
            assert done.returncode == 0, (path.name, done.stderr)
    assert count >= 3
    if html.name == "paper":
        assert b"/Type3" not in (source / "widths.pdf").read_bytes()
        assert re.search(r"\d\(\d+\)", next(source.glob("_build/sweeps/*/sweep.tex")).read_text())


def roughest_result(notebook, given, folder, kernel):
    """A run that we have cut short may fail where the reader's does not, so a longer one then decides."""
    with contextlib.suppress(JobError):
        return run(job_for(notebook, given, "quick", formats="", effort=0.25), folder, kernel)
    try:
        return run(job_for(notebook, given, "quick", formats=""), folder, kernel)
    except JobError as error:
        assert "has not settled" in error.cause
    return run(job_for(notebook, given, formats=""), folder, kernel)


@pytest.mark.parametrize("edition", EDITIONS)
def test_every_suggested_command_gives_a_result(html, kernel, tmp_path, monkeypatch):
    monkeypatch.setenv("HOPPING_STORE", str(BUILD / "runs"))
    commands = {command[:3] for path in own_pages(html) for command in figure_commands(path.read_text())}
    assert len(commands) >= 15
    for names, changes, grid in sorted(commands):
        last_setting = [(name, texts[-1]) for name, texts in sweep.read_grid(grid).items()]
        for notebook in catalogue.chosen(names):
            given = overrides.from_assignments(notebook, overrides.assignments(changes) + last_setting)
            outcome = roughest_result(notebook, given, tmp_path, kernel()).outcome
            assert outcome.figures or outcome.tables


def test_the_whole_example_prints_what_the_page_says(html, source):
    page = (html / "play.html").read_text().partition('id="one-whole-example"')[2]
    printed = re.sub(r"-\w{12}/", "-…/", as_typed(source, next(figure_commands(page))))
    assert set(blocks(page, "text")[0].splitlines()) <= set(printed.splitlines())


def test_the_paper_stands_alone(source):
    assert not [path for path in source.rglob("*") if "beyond" in path.parts[len(source.parts) :]]
    assert len(list((source / "notebooks").iterdir())) == 16  # with the explorer
    line = [sys.executable, "-m", "pytest", "-q", "-x", "-m", "not slow"]
    done = subprocess.run(line, cwd=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]
    done = tools(source, "book", "--profile=quick", HOPPING_STORE=str(BUILD / "runs"))
    assert done.returncode == 0 and (source / "_build" / "paper" / "check.html").exists(), done.stderr
    assert "1 identical" in tools(source, "verify", "--fig=fig09").stdout
    assert "from an archive" in (source / "_build" / "verified" / "certificate.txt").read_text()
    line = [sys.executable, "-c", "import hopping; hopping.Box"]
    assert b"holds only the paper" in subprocess.run(line, cwd=source, capture_output=True).stderr
