"""The process of one notebook of the build: ipykernel, with a log of warnings.

The imports take over a second, which is most of the time of a short notebook. So one process does them,
and multiprocessing forks every kernel from that.
"""

import importlib
import json
import multiprocessing
import multiprocessing.forkserver
import multiprocessing.util
import os
import shutil
import signal
import sys
import tempfile
import threading
import warnings
from functools import cache, partial
from pathlib import Path
from typing import Any

from . import stopping

_PRELOAD = "tools.running.preload"
_LONGEST_FOLDER = 70  # characters; the path of a socket within it has a limit


@cache
def prepare() -> Any:
    """Begin the imports in the background, and return the context from which to start processes."""
    can_fork = sys.platform == "linux"  # macOS's libraries do not survive it
    if not can_fork or len(tempfile.gettempdir()) > _LONGEST_FOLDER:
        return multiprocessing.get_context("spawn")
    stopping.on_stop(partial(shutil.rmtree, multiprocessing.util.get_temp_dir(), ignore_errors=True))
    multiprocessing.set_forkserver_preload([_PRELOAD])
    multiprocessing.forkserver.ensure_running()
    return multiprocessing.get_context("forkserver")


def _log_and_show(message: Any, category: type, *_: Any, **__: Any) -> None:
    with (Path(os.environ["IPYTHONDIR"]) / "warnings").open("a") as log:
        print(json.dumps([category.__name__, str(message)]), file=log)
    print(f"{category.__name__}: {message}", file=sys.stderr)


def _end_with_the_build() -> None:
    if build := multiprocessing.parent_process():
        build.join()
        os.killpg(0, signal.SIGKILL)


def serve(arguments: list[str], environment: dict[str, str]) -> None:
    os.setsid()  # it leads a process group, which holds whatever its cells start
    threading.Thread(target=_end_with_the_build, daemon=True).start()
    with open(os.devnull, "w") as nowhere:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(nowhere.fileno(), stream.fileno())
    os.environ.update(environment)
    os.environ.pop("PYTHONSTARTUP", None)
    multiprocessing.set_start_method(None, force=True)  # a notebook's own processes start as usual
    importlib.import_module(_PRELOAD)
    from ipykernel.kernelapp import launch_new_instance

    warnings.showwarning = _log_and_show
    launch_new_instance(arguments)
