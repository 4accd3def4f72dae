"""A reader edits, copies and saves notebooks, in a copy of the project."""

import json
import os
import signal
import subprocess
import sys

import nbformat
import psutil
import pytest
from conftest import ROOT, make, tools
from readers import edit, replace

from hopping.machine.cache import cache_folder
from tools import environment
from tools.running.outcome import read_outcome

pytestmark = pytest.mark.slow


def test_a_notebook_of_ones_own(project):
    cells = [
        "import matplotlib.pyplot as plt\nimport numpy as np",
        "n = 1\nlabel = 'a'\nx = np.arange(2)",
        "%time print(n + 1, label)\nplt.plot(x)",
    ]
    cells = [
        nbformat.v4.new_code_cell(text, metadata={"tags": ["parameters"] * (i == 1)})
        for i, text in enumerate(cells)
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), project / "notebooks" / "mine.ipynb")
    done = tools(project, "figure", "--fig=mine", "--params=n=2e0 label=b")
    outputs = nbformat.read(project / done.stdout.split()[-1], 4).cells[-1].outputs
    assert outputs[0].text.startswith("3 b") and "image/png" in outputs[-1].data
    assert "did you mean 'label'" in tools(project, "figure", "--fig=mine", "--params=lable=b").stderr


def test_the_readers_settings_do_not_reach_a_figure(project, tmp_path):
    def picture(build, **settings):
        done = tools(project, "figure", "--fig=fig01", f"--build={tmp_path / build}", **settings)
        assert done.returncode == 0, done.stderr
        return next((tmp_path / build).glob("figures/*/figure.svg")).read_bytes()

    usual = picture("a")
    (project / "matplotlibrc").write_text(
        "text.usetex: True\naxes.facecolor: black\nsavefig.bbox: tight\npatch.linewidth: 9"
    )
    (kernel := tmp_path / "kernels" / "python3").mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["false"], "display_name": "other", "language": "python"}')
    assert picture("b", JUPYTER_PATH=str(tmp_path), MPLBACKEND="TkAgg", NUMBA_DISABLE_JIT="1") == usual
    assert picture("c", HOME=str(kernel / "kernel.json"), HOPPING_CACHE=str(cache_folder())) == usual


def test_limits_are_tried_before_anything_runs(project):
    (project / "my.yml").write_text("fig08: {n: 8}")
    done = tools(project, "book", "--parameters=my.yml")
    assert "fig08_profile: n must be at least" in done.stderr and not (project / "_build").exists()


def test_a_failing_notebook_names_itself_and_an_empty_file_says_so(project):
    edit(project, "fig01", "channel = hopping", "1 / 0\\nchannel = hopping")
    (project / "my.yml").write_text("# nothing\n")
    done = tools(project, "book", "--edition=paper", "--profile=quick", "--parameters=my.yml")
    assert "nothing was changed" in done.stdout and "fig01_channel failed: ZeroDivisionError" in done.stderr


def test_plain_papermill(tmp_path):
    line = [
        sys.executable,
        "-m",
        "papermill",
        ROOT / "notebooks" / "fig03_hop_rates.ipynb",
        tmp_path / "out.ipynb",
    ]
    line += ["-p", "collisions", "1e6", "-p", "sizes", "[10,12]"]
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    done = subprocess.run(
        line, env=os.environ | {"HOPPING_OUTPUT": str(tmp_path), "PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "figure.png").exists() and read_outcome(tmp_path).values


def test_clean_deletes_only_what_the_build_made(project, tmp_path):
    home = tmp_path / "home"
    mine = [
        home / "figures" / "cat.png",
        home / "results" / "run-1" / "a.csv",
        home / "staging" / "b",
        home / "test" / "c",
    ]
    for path in mine:
        path.parent.mkdir(parents=True)
        path.touch()
    assert tools(project, "figure", "--fig=fig01", f"--build={home}").returncode == 0
    mine.append(next(home.glob("figures/fig01*")) / "my notes.txt")
    mine[-1].touch()

    def make(*arguments):
        line = ["make", *arguments, f"PYTHON={sys.executable}"]
        return subprocess.run(
            line,
            cwd=project,
            env={"HOME": str(home), "PATH": os.environ["PATH"]},
            capture_output=True,
            text=True,
        )

    assert "BUILD must name a folder" in make("clean", "BUILD=").stderr
    assert make("distclean", "BUILD=~").returncode == 0
    assert {path for path in home.rglob("*") if path.is_file()} == set(mine)


def test_a_moved_checkout_renews_its_environment(project):
    (project / ".venv" / "bin").mkdir(parents=True)
    (project / ".venv" / "bin" / "python").touch()
    stamp = {"root": str(project)} | environment.plan(project, ["book"])[1]
    (project / ".venv" / "hopping.json").write_text(json.dumps(stamp))
    assert environment.plan(project, ["book"]) == (False, {})
    anew, missing = environment.plan(project.rename(project.with_name("moved")), ["book"])
    assert anew and list(missing) == ["book"]


def test_a_harmless_warning_is_passed_on_and_another_fails(project):
    define = "import warnings\\nclass VersionMismatchWarning(Warning): pass\\nwarnings.warn('odd', {})\\n"
    define += "channel = hopping"
    path = edit(project, "fig01", "channel = hopping", define.format("VersionMismatchWarning"))
    done = tools(project, "figure", "--fig=fig01")
    assert done.returncode == 0 and "VersionMismatchWarning: odd" in done.stdout
    path.write_text(path.read_text().replace("'odd', VersionMismatchWarning", "'odd', RuntimeWarning"))
    assert "it gave a warning: RuntimeWarning: odd" in tools(project, "figure", "--fig=fig01").stderr


def test_a_pause_while_a_legend_is_placed_fails_nothing(project):
    lines = (
        "import itertools, types, matplotlib.legend, matplotlib.pyplot as plt",
        "minutes = itertools.count(step=60)",
        "matplotlib.legend.time = types.SimpleNamespace(perf_counter=lambda: next(minutes))",
        "plt.plot([0, 1], label='line')",
        "plt.legend().get_window_extent()",
        "assert next(minutes) > 0, 'the legend has not read the clock'",
        "channel = hopping",
    )
    edit(project, "fig01", "channel = hopping", "\\n".join(lines))
    done = tools(project, "figure", "--fig=fig01")
    assert done.returncode == 0, done.stderr


def own_notebook(project, *cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(text) for text in cells])
    nbformat.write(notebook, project / "notebooks" / "mine.ipynb")


def test_outputs_are_those_that_jupyter_shows(project):
    own_notebook(
        project,
        "%%bash\ntrue",
        "files = !ls\nlen?\nassert (7\n% 4\n!= len(files))",
        "%matplotlib inline\nimport asyncio\nawait asyncio.sleep(0)\n!echo from a shell",
        "from IPython.display import clear_output, display\nprint('old')\nclear_output()\nprint('new')",
        "handle = display('first', display_id=True)",
        "handle.update('second')",
        "import sympy\nsympy.Symbol('x') ** 2",
    )
    done = tools(project, "figure", "--fig=mine")
    assert done.returncode == 0, done.stderr
    cells = nbformat.read(project / done.stdout.split()[-1], 4).cells
    shell, cleared, updated, _, formula = (cell.outputs for cell in cells[-5:])
    assert "from a shell" in shell[0].text and [output.text for output in cleared] == ["new\n"]
    assert updated[0].data["text/plain"] == "'second'" and "text/latex" in formula[0].data


@pytest.mark.parametrize(("blow", "is_read"), [(signal.SIGINT, True), (signal.SIGTERM, False)])
def test_ctrl_c_leaves_no_process(project, blow, is_read):
    own_notebook(
        project,
        "import os, subprocess\nchild = subprocess.Popen(['sleep', '300'])\n"
        f"os.write(os.open({str(project / 'pids')!r}, os.O_WRONLY), b'%d %d' % (os.getpid(), child.pid))",
        "while True: pass",
    )
    os.mkfifo(project / "pids")
    line = [sys.executable, "-m", "tools", "figure", "--fig=mine"]
    with subprocess.Popen(line, cwd=project, stderr=subprocess.PIPE, text=True) as build:
        with (project / "pids").open("rb", buffering=0) as pipe:
            started = [psutil.Process(int(pid)) for pid in pipe.read(99).split()]
        if not is_read:
            build.stderr.close()
        build.send_signal(blow)
        assert build.wait(60) == 130
        assert not is_read or build.stderr.read().startswith("Stopped.")
    alive = psutil.wait_procs(started, timeout=5)[1]
    assert len(started) == 2 and all(process.status() == psutil.STATUS_ZOMBIE for process in alive)


def test_a_syntax_error_in_the_package_is_shown_with_its_line(project):
    (project / "hopping" / "plotting.py").write_text("import math\ndef broken(:\n")
    assert "plotting.py, line 2" in tools(project, "figure", "--fig=fig01").stderr


def test_a_build_folder_with_braces(project):
    done = tools(project, "figure", "--fig=fig01", "--build=b{1}")
    assert done.returncode == 0, done.stderr
    assert list((project / "b{1}").glob("figures/*/figure.png"))


def test_a_kernel_ends_with_a_build_that_is_killed(project):
    own_notebook(
        project,
        f"import os\nos.write(os.open({str(project / 'pid')!r}, os.O_WRONLY), b'%d' % os.getpid())",
        "while True: pass",
    )
    os.mkfifo(project / "pid")
    with subprocess.Popen([sys.executable, "-m", "tools", "figure", "--fig=mine"], cwd=project) as build:
        with (project / "pid").open("rb", buffering=0) as pipe:
            kernel = psutil.Process(int(pipe.read(99)))
        build.kill()
    alive = psutil.wait_procs([kernel], timeout=10)[1]
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)


def test_a_reworded_docstring_reruns_nothing_and_changed_code_does(project):
    def is_run(**settings):
        done = tools(project, "figure", "--fig=fig01", **settings)
        assert done.returncode == 0, done.stderr
        return "of 1 left" in done.stdout

    assert is_run()
    replace(project / "hopping" / "plotting.py", "The house style, and", "Our style, and")
    assert not is_run() and is_run(HOPPING_KEEP="0")
    replace(project / "hopping" / "plotting.py", "_DOTS_PER_INCH = 200", "_DOTS_PER_INCH = 100")
    assert is_run()


def test_a_venv_of_the_readers_is_left_alone_and_a_damaged_one_of_ours_is_renewed(project):
    (project / ".venv" / "bin").mkdir(parents=True)
    (project / ".venv" / "bin" / "python").touch()
    line = [sys.executable, "make.py", "figures"]
    assert (
        "was not made by this project"
        in subprocess.run(line, cwd=project, capture_output=True, text=True).stderr
    )
    assert (project / ".venv" / "bin" / "python").exists()
    (project / ".venv" / "hopping.json").write_text(
        json.dumps({"root": str(project), "installed": ["numpy"]})
    )
    assert environment.plan(project, [])[0]


def test_the_readers_pythonpath_and_pip_settings_reach_nothing(tmp_path, monkeypatch):
    for name in ("numpy", "json"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong one')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert "Table I" in make("figures").stdout
    for name, text in {"PIP_USER": "1", "PIP_PREFIX": "/elsewhere", "PIP_TIMEOUT": "77"}.items():
        monkeypatch.setenv(name, text)
    found = environment._for_pip(sys.executable)
    assert found["PIP_TIMEOUT"] == "77" and not found.keys() & {"PIP_USER", "PIP_PREFIX", "PYTHONPATH"}
