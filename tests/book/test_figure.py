"""`make figure` shows the answer, and make itself behaves."""

import os
import re
import shutil
import signal
import subprocess
import sys
from http.client import HTTPConnection
from pathlib import Path

import pandas
import psutil
import pytest
from conftest import ROOT, make
from pypdf import PdfReader

import hopping
from tools import environment, published

pytestmark = pytest.mark.slow


def files(done):
    assert done.returncode == 0, done.stderr
    return re.findall(r"(?m)^(\w+): +(/\S+)$", done.stdout)


def test_its_folder_is_named_for_the_change_and_holds_both_pictures(tmp_path):
    found = dict(files(make("figure", "FIG=fig04", "PARAMS=n=9 drops=2e1", f"BUILD={tmp_path}")))
    assert list(found) == ["picture", "beside", "pdf", "data", "latex", "notebook"]
    assert "/fig04_pile-n=9-drops=20-" in found["pdf"]
    assert (tmp_path / found["data"]).read_text().count("\n") == 21
    assert not (tmp_path / "paper").exists()


def test_a_table_is_printed_with_its_claims(tmp_path):
    done = make("figure", "FIG=table1", "PARAMS=seed=2", "PROFILE=quick", f"BUILD={tmp_path}")
    assert re.search(r"N +α +β\n25 +0\.7\d* ±", done.stdout), done.stderr
    books = re.escape(str(published.read("table1").values["beta_50"]))
    assert re.search(rf"yours +the book +the paper.*\n(.*\n)*1\.\d+ ± \S+ +{books} +1\.\d+ ", done.stdout)


def test_several_figures_and_a_bare_assignment(tmp_path):
    done = make("figure", "FIG=fig01 fig04", "PARAMS=n=7", "d=1", f"BUILD={tmp_path}")
    names = [path.split("/")[-2].rpartition("-")[0] for label, path in files(done) if label == "picture"]
    assert names == ["fig01_channel-n=7-d=1", "fig04_pile-n=7"]
    assert "did you mean 'drops'" in make("figure", "FIG=fig04", "dorps=1", f"BUILD={tmp_path}").stderr


def test_a_sweep_is_a_table_with_a_row_for_a_failure_too_and_resumes(tmp_path):
    line = (
        "figure",
        "FIG=table1",
        "PARAMS=collisions=1e5",
        "SWEEP=sizes=[[12], [1e5]] d=[10, 1e3]",
        f"BUILD={tmp_path}",
    )
    found = dict(files(make(*line)))
    frame = pandas.read_csv(found["data"])
    assert frame["d"].tolist() == [10, 1e3] * 2 and frame["beta_12_error"].notna().tolist() == [1, 1, 0, 0]
    run = hopping.simulate_disks(hopping.Channel(12, 10), 10**5)
    assert frame["beta_12"][0] == pytest.approx(run.beta.value) and "sizes must be" in frame["remark"][2]
    assert found["picture"].endswith("sweep.png") and " left" not in make(*line).stdout


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ("n", "SWEEP takes"),
        ("n=[]", "one or more"),
        ("d=[1,5, 10]", "comma inside a number"),
        (f"n={list(range(3, 50))} d={list(range(1, 50))}", "limit is 1,000"),
    ],
)
def test_a_bad_grid_is_refused_at_once(tmp_path, grid, message):
    assert message in make("figure", "FIG=fig01", f"SWEEP={grid}", f"BUILD={tmp_path}").stderr
    assert not list(tmp_path.glob("figures/*"))


def test_more_statistics_in_a_journals_style_and_the_latex_compiles(tmp_path, private_store):
    (tmp_path / "journal.mplstyle").write_text("figure.figsize: 3.4, 2\nfont.size: 8")
    line = "figure", "FIG=fig12", "PARAMS=n=8 collisions=1e5", "PROFILE=quick", f"BUILD={tmp_path}"
    files(make(*line, f"HOPPING_STORE={private_store}"))
    before = set(private_store.rglob("*.npz"))
    found = dict(
        files(make(*line, "MORE=3", f"STYLE={tmp_path}/journal.mplstyle", f"HOPPING_STORE={private_store}"))
    )
    assert (
        len(
            {path for path in private_store.rglob("*.npz") if path.parent in {x.parent for x in before}}
            - before
        )
        >= 32
    )
    (page,) = PdfReader(found["pdf"]).pages
    assert page.mediabox.width == pytest.approx(3.4 * 72) and b"/Type3" not in Path(found["pdf"]).read_bytes()
    if shutil.which("pdflatex"):
        body = r"\input{macros}\begin{document}\figOneTwoClassified\input{table}\end{document}"
        line = [
            "pdflatex",
            "-halt-on-error",
            f"-output-directory={tmp_path}",
            r"\documentclass{article}" + body,
        ]
        assert subprocess.run(line, cwd=Path(found["pdf"]).parent, stdin=subprocess.DEVNULL).returncode == 0


def test_a_setting_that_is_meant_for_another_target_is_named(tmp_path):
    done = make("paper", "PARAMS=d=1", "n=5", "PROFILE=none", f"BUILD={tmp_path}")
    assert "has no use for PARAMS, n." in done.stderr
    done = make("figure", "FIG=none", "PARAMETERS=mine.yml", f"BUILD={tmp_path}")
    assert "has no use for PARAMETERS." in done.stderr


def test_a_long_temporary_folder_in_japanese(tmp_path, monkeypatch):
    (folder := tmp_path / ("一時" * 15)).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    assert files(make("figure", "FIG=fig01", f"BUILD={tmp_path / 'build'}"))


@pytest.mark.parametrize("blow", [signal.SIGTERM, signal.SIGKILL])
def test_ending_make_ends_its_run(tmp_path, private_store, blow):
    line = ["make", "-s", "-C", ROOT, "figure", "FIG=fig10", "PARAMS=collisions=1e12", f"BUILD={tmp_path}"]
    with subprocess.Popen(line, stderr=subprocess.DEVNULL) as process:
        while not list(private_store.glob("*.lock")):
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.1)
        started = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(blow)
    alive = psutil.wait_procs(started, timeout=20)[1]
    assert len(started) >= 2 and all(each.status() == psutil.STATUS_ZOMBIE for each in alive)


def test_naming_another_python_renews_the_environment(tmp_path):
    assert environment.plan(ROOT, ["book"], sys.executable) == (False, {})
    assert environment.plan(ROOT, ["book"], str(tmp_path / "python3.99"))[0]


def test_a_second_first_command_waits(project):
    script = "import pathlib, tools.environment as e; e.install(pathlib.Path(), [], None)"
    with environment._turn(project):
        second = subprocess.Popen(
            [sys.executable, "-c", script], cwd=project, stderr=subprocess.PIPE, text=True
        )
        assert second.stderr.readline().startswith("Waiting") and second.poll() is None
    second.communicate(timeout=30)
    assert second.returncode == 0


def test_the_site_that_was_last_built_is_served(tmp_path):
    for age, name in enumerate(("paper", "html")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "index.html").write_text(name)
        os.utime(tmp_path / name, (100 - age, 100 - age))
    line = ["make", "-s", "-C", ROOT, "serve", f"BUILD={tmp_path}", "PORT=0"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            connection = HTTPConnection(re.search(r"127[\d.:]+", server.stdout.readline())[0])
            connection.request("GET", "/")
            response = connection.getresponse()
            assert (response.read(), response.headers["Cache-Control"]) == (b"paper", "no-cache")
        finally:
            server.terminate()
