"""Are the paper's errors true? `python -m benchmarks.scatter [seeds] [notebooks]` runs it under many seeds.

Each notebook runs with a tenth of its length. For every value that has an error, it prints the root mean
square of that error over the value's scatter from seed to seed. It fails if a ratio is out of range.
"""

import os
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import Any
from unittest import mock

import numpy as np

from hopping import Estimate, RunWarning
from hopping.measure.table import Table
from hopping.report import Report
from tools.running.catalogue import notebooks, of_the_paper

SEEDS = 60  # a scatter is then known to 9%, so chance alone reaches the ends of the range once in thousands
RANGE = 0.7, 1.4
SHORTENING = 10
LEAST_LENGTH = 10**6  # a run that is shorter than this stays as it is


def values_of(key: str, seed: int, **changes: Any) -> dict[str, Any]:
    """What a notebook reports. Its pictures are made, but not rendered."""
    import matplotlib.pyplot as plt

    notebook, values = notebooks()[key], {}
    for name in notebook.defaults.keys() & {"collisions", "drops"}:
        if notebook.defaults[name] >= LEAST_LENGTH:
            changes.setdefault(name, notebook.defaults[name] // SHORTENING)
    quiet = {"figure": mock.Mock(), "table": mock.Mock(), "data": mock.Mock()}
    with mock.patch.multiple(Report, values=lambda _, **found: values.update(found), **quiet):
        names: dict[str, Any] = {}
        for source in notebook.sources():
            exec(source, names)
            if source in notebook.sources("parameters"):
                names |= changes | {"seed": seed}
    plt.close("all")
    return {f"{key}.{name}": value for name, value in values.items()}


def ratio(estimates: list[Estimate]) -> float:
    found = Estimate.stack(estimates)
    return float(np.sqrt(np.mean(found.error**2)) / found.value.std(ddof=1))


def _under_one_seed(seed: int, keys: list[str]) -> dict[str, Any]:
    warnings.simplefilter("ignore", RunWarning)
    return {name: value for key in keys for name, value in values_of(key, seed).items()}


def main() -> None:
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else SEEDS
    keys = sys.argv[2:] or list(of_the_paper())
    os.environ.update(MPLBACKEND="agg", OPENBLAS_NUM_THREADS="1")
    with ProcessPoolExecutor() as pool:
        runs = list(pool.map(_under_one_seed, range(1, seeds + 1), [keys] * seeds))

    rows, faults = [], []
    for name, first in runs[0].items():
        found: list[Any] = [run.get(name) for run in runs]
        if any(value is None for value in found):
            faults.append(f"{name} is missing under some seeds")
        elif isinstance(first, Estimate):
            rows.append((name, first, ratio(found)))
            if not RANGE[0] <= rows[-1][2] <= RANGE[1]:
                faults.append(f"{name} is out of range")
    if any(not run.get("fig11.is_like_the_papers", True) for run in runs):
        faults.append("fig11 found no window under some seeds")
    print(Table(["value", "under seed 1", "error / scatter"], rows))
    ratios = [row[2] for row in rows]
    print(f"\n{len(rows)} values under {seeds} seeds: from {min(ratios):.2f} to {max(ratios):.2f}")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
