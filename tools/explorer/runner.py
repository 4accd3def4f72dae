"""Running a notebook's cells again and again in one kernel, a short run first. A new wish cancels the old."""

import base64
import contextlib
import queue
import tempfile
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

from jupyter_client.manager import KernelManager

from hopping.measure.experiment import REPLICAS

from ..running.controls import RUN_LENGTHS
from ..running.kernel import Kernel
from ..running.notebook import Notebook

_FIRST_LENGTH = 300_000  # steps; a run is shortened by decades until it is no longer than this
_FIRST_REPLICAS = 4  # of that run. Each needs a warm-up, which on a large ring is most of the wait
_SECONDS_BETWEEN_LOOKS = 0.02  # for a new wish, while the kernel works
_PATIENCE_SECONDS = 300  # for a kernel to start
# What the first picture would otherwise wait for.
_WARMING = """
import hopping, hopping.report, scipy.optimize, scipy.special
from hopping import plotting
plotting.figure()[1].set(xlabel="$h$", yscale="log"); plotting.plt.gcf().canvas.draw(); plotting.plt.close()
for collisions in (2, 1000):
    hopping.simulate_disks(hopping.Channel(5), collisions, warmup=1, store=False)
hopping.simulate_bricks(5, 2, store=False)
get_ipython().run_line_magic("xmode", "Minimal")  # setting a traceback would delay each cancellation
import gc; gc.freeze()  # or each reset would search all the libraries for garbage
"""
_AFRESH = """
get_ipython().reset(new_session=True)
import os as _os, sys as _sys
_sys.modules["matplotlib.pyplot"].close("all")
_os.environ.update(HOPPING_OUTPUT={folder!r}, HOPPING_KEEP="{keep:d}")  # a short run is not worth storing
_sys.modules["hopping.measure.experiment"].Experiment.usual_replicas = {replicas}
for _name, _module in list(_sys.modules.items()):  # a helper beside the notebook may have been edited
    if "notebooks" in str(getattr(_module, "__file__", "")).split(_os.sep)[-2:-1]:
        del _sys.modules[_name]
"""


@dataclass
class Run:
    """One run of a notebook, as far as its bookkeeping."""

    notebook: Notebook
    values: dict[str, Any]
    is_whole: bool  # whether it has the length that was asked for
    show: Callable[["Run"], None]  # called with its first picture, and again when it has ended
    pictures: list[bytes] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)  # as HTML: tables, and what it prints
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    folder: Path | None = None  # of its files, once it has ended

    @property
    def replicas(self) -> int:
        is_first = not self.is_whole and not _shortened(self.values)
        return _FIRST_REPLICAS if is_first else REPLICAS


def _shortened(values: dict[str, Any]) -> dict[str, int]:
    """A tenth of each length that is too long for a first run."""
    lengths = {
        name: value for name, value in values.items() if name in RUN_LENGTHS and isinstance(value, int)
    }
    return {name: length // 10 for name, length in lengths.items() if length > _FIRST_LENGTH}


def ladder(notebook: Notebook, values: dict[str, Any], show: Callable[[Run], None]) -> list[Run]:
    """Runs that are each ten times as long as the last, up to the length asked for."""
    runs = [Run(notebook, values, True, show)]
    while shorter := _shortened(runs[0].values):
        runs.insert(0, Run(notebook, runs[0].values | shorter, False, show))
    return runs


def _cells(run: Run) -> Iterator[str]:
    changed = run.notebook.injected(run.values)
    for role, source in run.notebook.cells:
        if role == "markdown" and source.startswith("## Bookkeeping"):
            return
        if role in ("code", "parameters"):
            yield source
        if role == "parameters":
            yield "\n".join(f"{name} = {value!r}" for name, value in changed.items())


class _Cancelled(Exception):
    pass


class Runner:
    def __init__(self) -> None:
        self._wishes: queue.SimpleQueue[list[Run] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def want(self, runs: list[Run]) -> None:
        self._wishes.put(runs)

    def close(self) -> None:
        self._wishes.put(None)
        self._thread.join()

    def _serve(self) -> None:
        with contextlib.ExitStack() as cleanup:
            self._files = Path(cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
            self._manager = Kernel(cleanup, HOPPING_FORMATS="").manager(KernelManager)()
            self._manager.start_kernel()
            self._client = self._manager.client()
            self._client.start_channels()
            cleanup.callback(self._client.stop_channels)
            self._warm_up()
            while (runs := self._wishes.get()) is not None:
                with contextlib.suppress(_Cancelled):
                    for run in runs:
                        self._carry_out(run)

    def _warm_up(self) -> None:
        self._client.wait_for_ready(_PATIENCE_SECONDS)
        self._client.execute(_WARMING, silent=True, reply=True)

    def _carry_out(self, run: Run) -> None:
        folder = Path(tempfile.mkdtemp(dir=self._files))
        afresh = _AFRESH.format(folder=str(folder), keep=run.is_whole, replicas=run.replicas)
        for source in (afresh, *_cells(run)):
            if not run.error:
                self._execute(source, run)
        run.folder = folder
        run.show(run)

    def _execute(self, source: str, run: Run) -> None:
        if not self._wishes.empty():
            raise _Cancelled
        request, is_busy, is_cancelled = self._client.execute(source, stop_on_error=False), False, False
        while True:
            if is_busy and not is_cancelled and not self._wishes.empty():
                is_cancelled = True
                self._manager.interrupt_kernel()
            try:
                message = self._client.get_iopub_msg(timeout=_SECONDS_BETWEEN_LOOKS)
            except queue.Empty:
                if not self._manager.is_alive():
                    run.error = "The notebook's process died, perhaps out of memory."
                    self._manager.restart_kernel(now=True)
                    return self._warm_up()
                continue
            if message["parent_header"].get("msg_id") != request:
                continue
            is_busy |= message["msg_type"] == "execute_input"
            if message["content"].get("execution_state") == "idle":
                break
            if not is_cancelled:
                _take(message, run)
        if is_cancelled:
            raise _Cancelled


def _take(message: dict[str, Any], run: Run) -> None:
    content = message["content"]
    if message["msg_type"] == "error":
        is_a_refusal = content["ename"] in ("ParameterError", "ShortRunError")
        run.error = content["evalue"] if is_a_refusal else f"{content['ename']}: {content['evalue']}"
    elif message["msg_type"] == "stream":
        text = content["text"]
        if content["name"] == "stderr":
            run.warnings += text.splitlines()
            return
        run.texts.append(f"<pre>{escape(text.strip())}</pre>" if text.strip() else "")
    elif "image/png" in content.get("data", {}):
        run.pictures.append(base64.b64decode(content["data"]["image/png"]))
        if len(run.pictures) == 1:
            run.show(run)
    elif message["msg_type"] == "display_data" and "text/html" in content["data"]:
        run.texts.append(content["data"]["text/html"])
