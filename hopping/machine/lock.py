"""Waiting for another process that is doing the same work."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout


@contextlib.contextmanager
def hold(path: Path, rival: str | None) -> Iterator[None]:
    """Take a lock that the system frees if its holder is killed. Where it has none, carry on without.

    A wait is announced if its `rival` is named.
    """
    lock = FileLock(path, preserve_lock_file=True)  # and so never a marker file, which a kill would leave
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError, NotImplementedError):
            try:
                held.enter_context(lock.acquire(blocking=False))
            except Timeout:
                if rival:
                    print(f"Waiting for {rival}, which holds {path}.", file=sys.stderr)
                held.enter_context(lock.acquire())
        yield
