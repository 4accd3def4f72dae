"""A Jupyter kernel of this environment, with none of its user's settings, and papermill on it."""

import contextlib
import dataclasses
import json
import logging
import os
import re
import sys
import warnings
from pathlib import Path
from typing import Any

import papermill
import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.warnings import DuplicateCellId, MissingIDFieldWarning

from ..folders import ROOT
from . import processes
from .startup import SETTINGS, Settings

_PATIENCE_SECONDS = 300  # for a kernel to start, or to deliver its output, on a loaded machine
_LONGEST_SOCKET_FOLDER = 90  # bytes; the whole path of a socket may have 103
_SELF_EXPLAINED = ("ParameterError", "ShortRunError", "ConnectionError")

for _name in ("papermill", "traitlets"):  # the build has checked the parameters, and reports errors itself
    logging.getLogger(_name).disabled = True
warnings.filterwarnings("ignore", "Proactor event loop")  # on Windows, of a thread that ZeroMQ then adds
for _about_how_it_was_saved in (DuplicateCellId, MissingIDFieldWarning):
    warnings.simplefilter("ignore", _about_how_it_was_saved)


def _failure(executed: NotebookNode) -> str:
    """Empty if every cell ran. papermill itself takes `sys.exit()` for success."""
    for cell in executed.cells:
        outputs = cell.get("outputs", [])
        for error in (output for output in outputs if output.output_type == "error"):
            if error.ename in _SELF_EXPLAINED:
                return error.evalue
            lines = re.findall(
                r"(?m)^-+> *\d+ +(.*)", re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
            )
            return f"{error.ename}: {error.evalue}" + (f", in `{lines[0].strip()}`" if lines else "")
        if cell.metadata.get("papermill", {}).get("exception"):  # as after a mistyped magic
            return "".join(output.get("text", "") for output in outputs).strip().rpartition("\n")[2]
    return ""


class Kernel(KernelManager):
    """It serves one notebook after another, until it is closed."""

    def __init__(self) -> None:
        super().__init__(client_class="jupyter_client.asynchronous.AsyncKernelClient")
        self._private, self._clients = processes.scratch(), contextlib.ExitStack()
        self.connection_file = str(self._private / "kernel.json")
        # Where there are such sockets: ports can clash between notebooks, and other users can reach them.
        if os.name == "posix" and len(os.fsencode(self._private)) < _LONGEST_SOCKET_FOLDER:
            self.transport, self.ip = "ipc", str(self._private / "socket")
        environment = os.environ | {"HOPPING_PROGRESS": "0", "PYTHONSTARTUP": ""}
        environment |= dict.fromkeys(
            ("IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"), str(self._private)
        )
        environment["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
        environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
        self.start_kernel(cwd=str(ROOT), env=environment)

    @property
    def kernel_spec(self) -> KernelSpec:
        line = [sys.executable, "-m", "tools.running.startup", str(self._private), str(os.getpid())]
        return KernelSpec(argv=line, language="python")

    def client(self, **options: Any) -> Any:
        client = super().client(**options)
        self._clients.callback(client.stop_channels)  # papermill leaves that to the kernel's owner
        return client

    def kill(self) -> None:
        """From any thread. A notebook that is running on it then fails."""
        if pid := getattr(self.provisioner, "pid", None):
            processes.kill_descendants(pid)
            with contextlib.suppress(psutil.Error):
                psutil.Process(pid).kill()

    def close(self) -> None:
        if pid := getattr(self.provisioner, "pid", None):
            processes.kill_descendants(pid)
        self.shutdown_kernel(now=True)
        processes.discard(self._private)

    def run(
        self, notebook: NotebookNode, parameters: dict[str, Any], settings: Settings
    ) -> tuple[NotebookNode, str]:
        """Returns the notebook with its outputs, and why it failed, if it did. Pass it a copy."""
        (self._private / SETTINGS).write_text(json.dumps(dataclasses.asdict(settings)), encoding="utf-8")
        executed = papermill.iorw.load_notebook_node(notebook)
        if parameters:
            executed = papermill.parameterize.parameterize_notebook(
                executed, parameters, False, "Parameters", "python3", "python"
            )
        options = {"start_timeout": _PATIENCE_SECONDS, "iopub_timeout": _PATIENCE_SECONDS, "km": self}
        try:
            with self._clients:
                engine = papermill.engines.papermill_engines.get_engine()
                executed = engine.execute_notebook(executed, "python3", progress_bar=False, **options)
        except DeadKernelError:
            return executed, "its process died, perhaps out of memory"
        except RuntimeError as error:
            return executed, f"its kernel did not start: {error}"
        return executed, _failure(executed)
