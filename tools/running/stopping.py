"""What must be undone if the build stops while notebooks are running in other threads."""

import contextlib
from collections.abc import Callable, Iterator

_open: set[contextlib.ExitStack] = set()


@contextlib.contextmanager
def cleanup() -> Iterator[contextlib.ExitStack]:
    with contextlib.ExitStack() as stack:
        _open.add(stack)
        stack.callback(_open.discard, stack)
        yield stack


def on_stop(undo: Callable[[], object]) -> None:
    """For what Python undoes by itself at an ordinary exit."""
    stack = contextlib.ExitStack()
    stack.callback(undo)
    _open.add(stack)


def clean_up_all() -> None:
    for stack in list(_open):
        stack.close()
