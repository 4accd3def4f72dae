"""Running a notebook's cells, in IPython but without Jupyter's kernel.

So a notebook starts at once, in the project's environment, whatever kernels and settings its user has.
"""

import base64
import contextlib
import logging
import multiprocessing
import os
import signal
import tempfile
import threading
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config


class _Shell(InteractiveShell):
    def enable_gui(self, gui: Any = None) -> None:
        """Inline figures need no event loop."""

    def ask_exit(self) -> None:
        raise SystemExit


def _outputs(captured: Any) -> list[dict[str, Any]]:
    streams = [(name, text) for name in ("stdout", "stderr") if (text := getattr(captured, name))]
    outputs = [{"output_type": "stream", "name": name, "text": text} for name, text in streams]
    for shown in captured.outputs:
        data = {k: base64.b64encode(v).decode() if isinstance(v, bytes) else v for k, v in shown.data.items()}
        outputs.append({"output_type": "display_data", "data": data, "metadata": shown.metadata})
    return outputs


def _run_cell(shell: InteractiveShell, source: str) -> tuple[list[dict[str, Any]], int | None]:
    with capture_output() as captured:
        result = shell.run_cell(source, store_history=True)
    if error := result.error_before_exec or result.error_in_exec:
        cause = {"ename": type(error).__name__, "evalue": str(error), "traceback": [captured.stdout]}
        return [{"output_type": "error", **cause}], result.execution_count
    return _outputs(captured), result.execution_count


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def serve(output: Path, connection: Any) -> None:
    """Answer each cell's source with its outputs, its number, and the warnings so far by kind and text."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    os.environ.update(HOPPING_OUTPUT=str(output.resolve()), HOPPING_PROGRESS="0")
    logging.disable(logging.CRITICAL)  # Dask logs a traceback for what the cell's error says in a line
    matplotlib.rcdefaults()
    matplotlib.rcParams["backend"] = "module://matplotlib_inline.backend_inline"
    with tempfile.TemporaryDirectory() as settings, warnings.catch_warnings(record=True) as caught:
        os.environ["IPYTHONDIR"] = settings  # not the user's, who may have no home folder
        shell = _Shell.instance(config=Config(HistoryManager={"enabled": False}), colors="nocolor")
        with contextlib.suppress(EOFError, OSError):
            while True:
                answer = _run_cell(shell, connection.recv())
                connection.send((*answer, [(w.category.__name__, str(w.message)) for w in caught]))
    os._exit(0)  # without waiting for any thread that a cell started
