"""What must be undone if the build stops while notebooks are running in other threads."""

import contextlib
from collections.abc import Iterator

_open: set[contextlib.ExitStack] = set()


@contextlib.contextmanager
def cleanup() -> Iterator[contextlib.ExitStack]:
    with contextlib.ExitStack() as stack:
        _open.add(stack)
        stack.callback(_open.discard, stack)
        yield stack


def clean_up_all() -> None:
    for stack in list(_open):
        stack.close()
