"""Running a notebook with papermill, on this environment's ipykernel and with none of its user's settings."""

import contextlib
import json
import logging
import os
import signal
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat.warnings import DuplicateCellId, MissingIDFieldWarning

from hopping.parameters import ParameterError

from . import stopping
from .launching import Provisioner

_PATIENCE_SECONDS = 300  # for a kernel to start, or to deliver its output, on a loaded machine

for _name in ("papermill", "traitlets"):  # the build has checked the parameters, and reports errors itself
    logging.getLogger(_name).disabled = True
for _about_how_it_was_saved in (DuplicateCellId, MissingIDFieldWarning):
    warnings.simplefilter("ignore", _about_how_it_was_saved)


def _manager(private: Path, output: Path, record: Path | None, cleanup: contextlib.ExitStack) -> type:
    settings = dict.fromkeys(("IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"), str(private))
    settings |= {"HOPPING_OUTPUT": str(output.resolve()), "HOPPING_PROGRESS": "0"}
    settings["HOPPING_RECORD"] = str(record or "")
    settings["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    arguments = ["-f", "{connection_file}", "--HistoryManager.enabled=False"]

    class Manager(AsyncKernelManager):
        kernel_spec = KernelSpec(argv=arguments, env=settings, language="python")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            self.connection_file = str(private / "kernel.json")
            if len(str(private)) < 90:  # the limit of a socket's path; ports can clash between notebooks
                self.transport, self.ip = "ipc", str(private / "socket")
            self.provisioner = Provisioner(kernel_spec=self.kernel_spec, parent=self)
            cleanup.callback(self.provisioner.signal_group, signal.SIGKILL)
            await super().start_kernel(**options)

    return Manager


def _literal(path: Path) -> str:
    """papermill takes a path for a format string."""
    return os.path.relpath(path).replace("{", "{{").replace("}", "}}")


def run(
    source: Path, executed: Path, parameters: dict[str, Any], record: Path | None
) -> tuple[str | None, list[tuple[str, str]]]:
    """Run a notebook. Returns its error or None, and its warnings by kind and text."""
    failure = None
    with stopping.cleanup() as cleanup:
        private = Path(cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        try:
            papermill.execute_notebook(
                _literal(source),
                _literal(executed),
                parameters,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=_PATIENCE_SECONDS,
                iopub_timeout=_PATIENCE_SECONDS,
                shutdown_kernel="immediate",
                kernel_manager_class=_manager(private, executed.parent, record, cleanup),
            )
        except papermill.PapermillExecutionError as error:
            failure = f"{error.ename}: {error.evalue}"
            if error.ename not in (ParameterError.__name__, "ConnectionError"):  # those say it all
                failure += f"\nThe traceback is in {executed}"
        except DeadKernelError:
            failure = "its process died, perhaps out of memory"
        except RuntimeError as error:
            failure = f"its kernel did not start: {error}"
        log = private / "warnings"
        return failure, [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []
