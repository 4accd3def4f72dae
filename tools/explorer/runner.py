"""Running jobs one after another in one kernel, a short run first. A new request cancels the old."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import nbformat

from ..controls import is_allowed
from ..folders import ROOT, BuildError
from ..running import processes
from ..running.execute import Result, run
from ..running.jobs import Job, job_for
from ..running.kernel import Kernel
from ..running.notebook import Notebook
from ..running.startup import Settings

Request = tuple[Job, Callable[[Result | BuildError], None]]  # a job, and what to do with its result

_FIRST_EFFORT = 0.25  # each replica needs a warm-up, which on a large ring is most of the wait
_SECONDS_BETWEEN_LOOKS, _SECONDS_TO_STOP = 0.02, 0.3
_MOST_INTERRUPTS = 15  # a kernel that has not answered so many may never, and a new one starts as quickly
# What the first picture would otherwise wait for, and what an interruption could leave half imported.
_WARM_UP = """
import hopping, hopping.report, scipy.optimize, scipy.special
from hopping import plotting
plotting.figure()[1].set(xlabel="$h$", yscale="log")
for collisions in (2, 1000):
    hopping.simulate_disks(hopping.Channel(5), collisions, warmup=1, store=False)
hopping.simulate_bricks(5, 2, store=False)
import gc; gc.freeze()  # or each reset would search all the libraries for garbage
"""


def _shorter(notebook: Notebook, values: dict[str, Any]) -> dict[str, Any]:
    """A tenth of each length that is too long for a first run, if the notebook's limits allow it."""
    shorter = dict(values)
    for name, parameter in notebook.parameters.items():
        length = values.get(name, parameter.default)
        is_long = parameter.kind and 0 < parameter.kind.preview < length
        if is_long and is_allowed(notebook, shorter | {name: length // 10}):
            shorter[name] = length // 10
    return shorter


def ladder(notebook: Notebook, values: dict[str, Any]) -> list[Job]:
    """Jobs that are each ten times as long as the last, up to the one that is asked for."""
    rungs = [values]
    while (shorter := _shorter(notebook, rungs[0])) != rungs[0]:
        rungs.insert(0, shorter)
    if len(rungs) == 1 and notebook.sources("bookkeeping"):  # for which the picture need not wait
        rungs.insert(0, dict(values))
    jobs: list[Job] = []
    for rung in rungs:
        is_preview = rung is not values
        effort = _FIRST_EFFORT if is_preview and not jobs else 1
        jobs.append(job_for(notebook, {notebook.key: rung}, formats="", effort=effort, is_preview=is_preview))
    return jobs


class Runner:
    def __init__(self) -> None:
        self._requests: queue.SimpleQueue[list[Request] | None] = queue.SimpleQueue()
        self._worker = ThreadPoolExecutor(1)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def want(self, requests: list[Request]) -> None:
        self._requests.put(requests)

    def close(self) -> None:
        self._requests.put(None)
        self._thread.join()

    def _start_kernel(self) -> None:
        self._kernel = Kernel()
        warm_up = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_WARM_UP)])
        self._kernel.run(warm_up, {}, Settings(str(ROOT), {}, 1, ""))

    def _serve(self) -> None:
        self._worker.submit(self._start_kernel).result()
        try:
            while (requests := self._requests.get()) is not None:
                for job, show in requests:
                    if self._requests.empty():
                        self._carry_out(job, show)
        finally:
            self._worker.submit(self._kernel.close).result()
            self._worker.shutdown()

    def _renew_if_dead(self) -> None:
        if not self._kernel.is_alive():
            self._kernel.close()
            self._start_kernel()

    def _run(self, job: Job, parent: Any) -> Result | BuildError:
        try:
            return run(job, parent, self._kernel)
        except BuildError as error:
            return error

    def _carry_out(self, job: Job, show: Callable[[Result | BuildError], None]) -> None:
        self._worker.submit(self._renew_if_dead).result()  # first, so that no interrupt reaches its warm-up
        parent, interrupts = processes.scratch(), 0
        running = self._worker.submit(self._run, job, parent)
        while wait([running], _SECONDS_BETWEEN_LOOKS).not_done:
            if self._requests.empty():
                continue
            if interrupts < _MOST_INTERRUPTS:  # again and again, since a kernel ignores it between two cells
                self._kernel.interrupt_kernel()
            else:
                self._kernel.kill()
            interrupts += 1
            wait([running], _SECONDS_TO_STOP)
        if self._requests.empty():
            show(running.result())
        processes.discard(parent)
