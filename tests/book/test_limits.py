"""Input far past its limit is refused before it takes any memory."""

import subprocess
import sys

import pytest
from conftest import ROOT

from tools.folders import HAS_BEYOND

pytestmark = pytest.mark.slow

SCRIPT = """
import resource, sys
from pathlib import Path
import numpy as np, psutil, hopping
from tools import sweep
from tools.running import catalogue, jobs, overrides

def from_file(text):
    Path(sys.argv[1]).write_text(text)
    overrides.from_file(Path(sys.argv[1]))

gas, pile = hopping.Gas(hopping.Channel(1000)), hopping.Pile(10)
cap = psutil.Process().memory_info().vms + 2**29  # half a gigabyte for the input
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for call in sys.argv[2:]:
    try:
        eval(call)
    except hopping.ParameterError as refusal:
        print(refusal)
"""
DOUBLING = "''.join(f'a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\\n' for k in range(600))"
REFUSALS = {
    "from_file('all: {n: ' + '[' * 600)": "nested",
    f"from_file('a0: &a0 [1]\\n' + {DOUBLING})": "aliases",
    "overrides.from_file(Path('/dev/zero'))": "bytes",
    "sweep.read_grid(' '.join(f'{name}={list(range(1000))}' for name in 'abcd'))": "settings",
    "jobs.job_for(catalogue.find('fig02'), {'fig02': {'n': 400, 'window': 10**5}})": "window",
    "hopping.simulate_bricks(10**4, 10**4, replicas=10**4, warmup=0)": "replicas",
    "gas.window(10**9)": "count",
    "gas.record(10**12)": "count",
    "pile.hops(10**12)": "count",
}
if HAS_BEYOND:
    REFUSALS["hopping.Map(lambda x: sum(k * x for k in range(10**9)), 4)"] = "operations"
    REFUSALS["hopping.chain_cover(np.tile([0, 1], (10**6, 1)), 1, bottlenecks=True)"] = "pairs"
    REFUSALS["hopping.lyapunov_spectrum(hopping.Box(10**5), 10**3)"] = "count"


def test_each_is_refused_by_name_under_a_cap_on_memory(tmp_path):
    line = [sys.executable, "-c", SCRIPT, tmp_path / "mine.yml", *REFUSALS]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    for word, refusal in zip(REFUSALS.values(), done.stdout.splitlines(), strict=True):
        assert word in refusal
