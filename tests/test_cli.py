import os
import pty
import subprocess
import sys

import pytest
from conftest import HOPPING, command, command_json

import hopping
from hopping import cli

pytestmark = pytest.mark.slow


def test_disks():
    out = command_json(
        "disks --n 10 --d 1e3 --collisions 100001 --seed 1 --width 2.5 --sample before --warmup 1e5"
    )
    assert sum(out["hops"].values()) + out["unclassified"] == 100_001
    assert list(out["hops"]) == [str(h) for h in range(-4, 6)]
    run = hopping.simulate_disks(
        hopping.Channel(10, 1e3, 2.5), 100_001, sample="before", warmup=10**5, store=False
    )
    assert (out["lyapunov"], out["lyapunov_error"]) == (run.lyapunov.value, run.lyapunov.error)
    assert out["mean_free_time"] == run.mean_free_time.value
    assert out["energy_drift"] < 1e-12


def test_bricks_and_omega():
    bricks = command_json("bricks --n 3 --drops 1e5")
    assert (bricks["growth"], bricks["delta_k"]) == pytest.approx((3, 1), abs=0.01)
    assert command_json("omega 5")["coefficients"] == [1, 6, 6, 1]


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("disks --n 2", "n"),
        ("disks --n 1e7", "n"),
        ("disks --d 0", "d"),
        ("disks --d -1e3", "d"),
        ("disks --d nan", "d"),
        ("disks --d 1e101", "d"),
        ("disks --width 2", "width"),
        ("disks --width 3.5", "width"),
        ("disks --collisions 10.5", "collisions"),
        ("disks --collisions -5", "collisions"),
        ("disks --threshold 0.5", "threshold"),
        ("disks --sample during", "sample"),
        ("disks --workers 0", "workers"),
        ("disks --collisions 5 --replicas 6", "replicas"),
        ("bricks --drops many", "drops"),
        ("omega 1", "h"),
    ],
)
def test_bad_input_names_the_parameter(line, name):
    arguments = cli._parser().parse_args(line.split())
    with pytest.raises(hopping.ParameterError, match=rf"\A{name} must be.*\Z"):
        arguments.run(arguments)


def test_a_refusal_is_one_line_and_a_status():
    done = command("disks --d -1e3")
    assert done.returncode == 2
    assert done.stderr.startswith("hopping: error: d must be") and done.stderr.count("\n") == 1


def test_a_long_default_warmup_is_announced_and_a_short_one_marked():
    assert "hours" in command("disks --n 1e5").stderr
    assert "not stationary" in command("disks --n 1e4 --warmup 0 --collisions 1e4").stdout


def test_a_run_without_hops_says_so():
    line = "disks --n 500 --warmup 1e4 --collisions 2"
    text = command(line).stdout
    assert "too short" in text and "nan" not in text.lower()
    assert command_json(line)["rates"] is None


def test_disks_imports_neither_sympy_nor_matplotlib():
    line = [sys.executable, "-X", "importtime", *HOPPING[1:], "disks", "--collisions", "100"]
    imported = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    assert "numba" in imported and "sympy" not in imported and "matplotlib" not in imported


def test_progress_bar_only_on_a_terminal():
    assert command("bricks --drops 1e5 --no-store").stderr == ""
    ours, theirs = pty.openpty()
    subprocess.run(
        [*HOPPING, "bricks", "--drops", "1e5"],
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        check=True,
        env=os.environ | {"TQDM_NROWS": "24"},
    )
    os.close(theirs)
    assert b"%|" in os.read(ours, 4096)
    os.close(ours)


def test_without_the_compiler_it_says_why_not():
    done = command("bricks", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert done.stderr.startswith("hopping: error: NUMBA_DISABLE_JIT must be unset")


def test_misspelt_keyword_is_refused():
    with pytest.raises(hopping.ParameterError, match="did you mean 'workers'"):
        hopping.simulate_bricks(10, 100, worker=1)
