"""Ending a command, so that it leaves no process and no temporary file behind."""

import atexit
import contextlib
import os
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

import psutil

_SECONDS_BETWEEN_LOOKS, _SECONDS_TO_SAY_WHY = 0.2, 5
_scratch: set[Path] = set()


def scratch() -> Path:
    """A new temporary folder, which goes when this process does, if not before."""
    folder = Path(tempfile.mkdtemp(prefix="hopping-"))
    _scratch.add(folder)
    return folder


def discard(*folders: Path) -> None:
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)
        _scratch.discard(folder)


atexit.register(lambda: discard(*_scratch))


def kill_descendants(pid: int | None = None) -> None:
    with contextlib.suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()


def stop(message: str, status: int) -> NoReturn:
    """At once, from any thread."""
    try:
        threading.Timer(_SECONDS_TO_SAY_WHY, os._exit, [status]).start()  # printing waits if nobody reads
        kill_descendants()
        discard(*_scratch)
        print(message, file=sys.stderr, flush=True)
        sys.stdout.flush()
    finally:
        os._exit(status)  # without joining threads


def when_ended(pid: int, action: Callable[[], object]) -> None:
    """Act once another process has ended. If it was killed, it could not tell us."""

    def watch() -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            other = psutil.Process(pid)
            while other.is_running() and other.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_SECONDS_BETWEEN_LOOKS)
        action()

    threading.Thread(target=watch, daemon=True).start()
