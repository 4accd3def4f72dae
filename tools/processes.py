"""Each notebook gets a process of its own, forked from one that has already imported the libraries."""

import contextlib
import multiprocessing
from collections.abc import Iterator
from multiprocessing import forkserver
from pathlib import Path
from typing import Any

_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(["tools.preload"])


def start_importing() -> None:
    """Let the libraries load while the caller reads the notebooks. They see the environment as it is now."""
    forkserver.ensure_running()


def _serve(*arguments: Any) -> None:
    from .kernel import serve

    serve(*arguments)


@contextlib.contextmanager
def kernel(output: Path) -> Iterator[Any]:
    """A connection to a new process that runs cells, and whose Report writes to `output`."""
    ours, theirs = _PROCESSES.Pipe()
    process = _PROCESSES.Process(target=_serve, args=(output, theirs))
    process.start()
    theirs.close()
    try:
        yield ours
    finally:
        ours.close()
        process.join(1)  # to remove its temporary files
        process.kill()
