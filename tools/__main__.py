"""The command line behind the targets that run notebooks."""

import argparse
import gc
import os
import signal
import sys
from typing import Any

from . import folders
from .running import processes

_COMMANDS = ["book", "pdf", "figure", "figures", "lab", "verify", "baseline"]
_TEXTS = ("parameters", "fig", "params", "sweep", "style", "more", "repository", "scheduler", "strict")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tools", description=__doc__)
    parser.add_argument("command", choices=_COMMANDS)
    parser.add_argument("--build", default="_build")
    parser.add_argument("--profile", default="paper")
    parser.add_argument("--edition", default="book", choices=["book", "paper"])
    parser.add_argument("--parent", type=int, help="end when this process does")
    parser.add_argument("--set", action="append", default=[], help="a parameter that was given to make alone")
    for option in (*_TEXTS, "lab-options"):
        parser.add_argument(f"--{option}", default="")
    return parser.parse_args()


def _interrupted(*_: object) -> None:
    """It raises nothing, since a library could swallow that."""
    processes.stop("Stopped. Finished replicas and notebooks are kept.", 130)


def _run(args: argparse.Namespace) -> None:
    from hopping.parameters import ParameterError

    from . import commands

    args.build = folders.build_folder(args.build)
    os.environ.setdefault("HOPPING_STORE", str((args.build / "runs").resolve()))
    if args.scheduler:
        os.environ["HOPPING_SCHEDULER"] = args.scheduler
    try:
        getattr(commands, args.command)(args)
    except ParameterError as error:
        raise folders.BuildError(error) from None


def main() -> None:
    args = _arguments()
    stdout: Any = sys.stdout
    stdout.reconfigure(errors="backslashreplace")
    if args.command != "lab":
        os.environ.update(MPLBACKEND="agg", OPENBLAS_NUM_THREADS="1", PYTHONUTF8="1")
        for name in ("PYTHONWARNINGS", "NUMBA_DISABLE_JIT"):
            os.environ.pop(name, None)
    for blow in (signal.SIGINT, signal.SIGTERM):
        signal.signal(blow, _interrupted)
    if args.parent:
        processes.when_ended(args.parent, _interrupted)
    try:
        _run(args)
        sys.stdout.flush()
        gc.freeze()  # spares the exit a search of every library for garbage
    except BrokenPipeError:
        processes.stop("", 1)
    except (folders.BuildError, OSError) as error:
        processes.stop(f"error: {error}", 1)
    except SyntaxError as error:
        processes.stop(f"error: {error.filename}, line {error.lineno}: {error.msg}", 1)
    except ImportError as error:
        processes.stop(f"error: {error}. If .venv is damaged, delete it, and it is made again", 1)


if __name__ == "__main__":
    main()
