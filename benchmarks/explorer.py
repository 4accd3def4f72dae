"""How long the explorer takes from a move to its first picture, while the last move's runs are under way."""

import os
import queue
import tempfile
import time
from collections.abc import Iterator
from typing import Any
from unittest import mock

from tools.controls import controls_of
from tools.explorer.runner import Runner, ladder
from tools.running.catalogue import of_the_paper
from tools.running.notebook import Notebook

_SECONDS_BETWEEN_MOVES = 0.5


def _seconds_to_show(runner: Runner, notebook: Notebook, values: dict[str, Any]) -> float:
    shown: queue.SimpleQueue[object] = queue.SimpleQueue()
    started = time.perf_counter()
    runner.want([(job, shown.put) for job in ladder(notebook, values)])
    if isinstance(first := shown.get(), Exception):
        raise first
    return time.perf_counter() - started


def _largest_ring(notebook: Notebook) -> dict[str, Any]:
    """The move with the longest warm-up: the last slider of N, to its end."""
    (control,) = [each for each in controls_of(notebook) if each.name in ("n", "sizes")]
    largest = control.stops[-1]
    return {control.name: [*control.default[:-1], largest] if control.name == "sizes" else largest}


def first_pictures() -> Iterator[tuple[str, float, float]]:
    """Each of the paper's results is chosen, then its seed is moved, and then its N. No run is stored yet."""
    with tempfile.TemporaryDirectory() as store, mock.patch.dict(os.environ, HOPPING_STORE=store):
        runner = Runner()
        for number, (key, notebook) in enumerate(of_the_paper().items()):
            _seconds_to_show(runner, notebook, {})
            waits = []
            for move in ({"seed": 2 + number}, _largest_ring(notebook)):
                time.sleep(_SECONDS_BETWEEN_MOVES)
                waits.append(_seconds_to_show(runner, notebook, move))
            yield key, waits[0], waits[1]
        runner.close()
