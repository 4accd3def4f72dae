"""The `hopping` command."""

import argparse
import gc
import json
import logging
import signal
import sys
import warnings
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from . import __version__
from .parameters import ParameterError

_OF_THE_PAPER = ("disks.command", "bricks.command", "theory")
_BEYOND = tuple(f"beyond.{system}.command" for system in ("channel", "box", "clocks", "lattice"))


def _parser() -> argparse.ArgumentParser:
    from .commands import Menu  # late, as the systems are, so that Ctrl-C among them is quiet

    about = "Localized Lyapunov vectors in chaotic systems. Counts may be written 1e7."
    parser = argparse.ArgumentParser(prog="hopping", description=about)
    parser.add_argument("--version", action="version", version=f"hopping {__version__}")
    menu = Menu(parser)
    has_beyond = find_spec("hopping.beyond") is not None
    for module in _OF_THE_PAPER + (_BEYOND if has_beyond else ()):
        import_module(f"hopping.{module}").add_commands(menu)
    return parser


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"hopping: warning: {message}", file=sys.stderr)


def main() -> None:
    # Run files are written atomically, so it is safe to die at once, even while compiling.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.set_threshold(10**5)  # imports leave no garbage, and searching for it takes a fifth of their time
    stdout: Any = sys.stdout
    stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    logging.getLogger("distributed.client").disabled = True  # its tracebacks say what our one line does
    try:
        args = _parser().parse_args()
        summary, fields = args.run(args)
    except (ParameterError, ConnectionError) as error:
        print(f"hopping: error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, ParameterError) else 1)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # for `| head`
    print(json.dumps(fields, allow_nan=False) if args.json else summary)
