"""We use each library as its documentation says, and declare each one that we use."""

import ast
import os
import re
import subprocess
import sys
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import packages_distributions

import pytest
from conftest import ROOT, command, command_json

from hopping.disks import tangent
from hopping.machine.cache import kernel_folder
from hopping.runs.execute import rounds_needed, worker_count


@pytest.mark.slow
def test_each_kernel_is_compiled_once_and_again_if_it_is_damaged_or_anothers(tmp_path):
    environment, line = os.environ | {"HOPPING_CACHE": str(tmp_path)}, "bricks --n 9 --drops 1000 --no-store"
    talkative = environment | {"NUMBA_DEBUG_CACHE": "1"}
    with ThreadPoolExecutor(2) as pool:
        both = list(pool.map(lambda _: command(line, env=talkative), range(2)))
    saved = [text for done in both for text in done.stdout.splitlines() if "data saved" in text]
    assert saved and len(saved) == len(set(saved))

    expected = command_json(line, env=environment)
    another_kernel = [sys.executable, "-c", "import hopping; hopping.classify([0, 1], [1, 2], 5)"]
    subprocess.run(another_kernel, env=environment, check=True)
    (stranger,), (own,) = (tmp_path.rglob(pattern) for pattern in ("*_classify*.nbc", "*drops.rain*.nbc"))
    sound = own.read_bytes()
    for wrong in (stranger.read_bytes(), sound[:1000] + bytes(500) + sound[1500:]):
        own.write_bytes(wrong)
        assert command_json(line, env=environment) == expected and own.read_bytes() != wrong


def test_kernels_that_have_long_been_idle_are_removed(tmp_path):
    old, recent = (kernel_folder(tmp_path, digit * 16, "a compiler") for digit in "01")
    (users := tmp_path / "kernels" / "mine").mkdir()
    a_month_ago = time.time() - 30 * 24 * 3600
    for folder in (old, users):
        os.utime(folder, (a_month_ago, a_month_ago))
    new = kernel_folder(tmp_path, "2" * 16, "a compiler")
    assert set(new.parent.iterdir()) == {recent, new, users}


def test_cores_are_counted_by_a_library_that_knows_of_quotas(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # it takes the least of this, the affinity and the quota
    assert worker_count({}) == 1


def imported_by(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_what_we_import_we_declare():
    def canonical(requirement):
        return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [name for extra in project["optional-dependencies"].values() for name in extra]
    declared = set(map(canonical, project["dependencies"] + extras))
    ours = {"hopping", "tools", "benchmarks", "conftest", "brute_force", "readers"}
    imported = {name for folder in ("hopping", "tools", "tests") for name in imported_by(folder)}
    providers = packages_distributions()
    foreign = imported - ours - sys.stdlib_module_names
    assert [name for name in foreign if not declared & set(map(canonical, providers.get(name, [name])))] == []


def test_a_kernels_formula_can_be_called_from_python():
    assert tangent.kick_matrix(1.0, 0.0, -1.0, 0.5) == (0.125, 0.25, -0.25, -0.5)


def test_a_cluster_is_not_judged_by_the_clients_cores():
    assert rounds_needed(256, {"workers": 2}) == 128 and rounds_needed(256, {"scheduler": "an address"}) == 1
