"""What the systems' commands are made of: their flags, and their results as JSON."""

import argparse
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from .measure.history import History
from .measure.rates import ShortRunError
from .measure.results import Stretching
from .parameters import ParameterError

Args = argparse.Namespace
Output = tuple[object, dict[str, Any]]  # the readable summary, and the JSON object
Flags = dict[str, tuple[Any, str]]  # each name's default, or None, and its meaning
_REPLICAS: Flags = {
    "seed": ("1", "fixes the result"),
    "warmup": (None, "steps that each replica discards (default: enough to settle)"),
    "replicas": (None, "independent replicas (default: 16)"),
    "workers": (None, "local threads (default: one for each core)"),
    "scheduler": (None, "run the replicas on the Dask scheduler at this address"),
}


class Menu:
    """The commands of a parser."""

    def __init__(self, parser: argparse.ArgumentParser, kind: str = "COMMAND") -> None:
        self._commands = parser.add_subparsers(required=True, metavar=kind)
        self._submenus: dict[str, Menu] = {}

    def submenu(self, name: str, summary: str, kind: str) -> "Menu":
        """A command that has commands of its own. It is made on first use."""
        if name not in self._submenus:
            parser = self._commands.add_parser(name, help=summary, description=summary)
            self._submenus[name] = Menu(parser, kind)
        return self._submenus[name]

    def command(self, name: str, run: Callable[[Args], Output], summary: str, flags: Flags) -> Any:
        sub = self._commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        # Otherwise argparse takes -1e3 for a flag, and the message would not give the range.
        vars(sub).update(_negative_number_matcher=re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE))
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        sub.set_defaults(run=run)
        for flag, (default, meaning) in flags.items():
            sub.add_argument(
                f"--{flag}", default=default, help=meaning + " (default: %(default)s)" * bool(default)
            )
        return sub

    def simulation(self, name: str, run: Callable[[Args], Output], summary: str, flags: Flags) -> Any:
        sub = self.command(name, run, summary, flags | _REPLICAS)
        sub.add_argument("--store", metavar="FOLDER", default=True, help="where finished replicas are kept")
        sub.add_argument("--no-store", dest="store", action="store_false", help="keep and reuse no replicas")
        return sub


def common(args: Args) -> dict[str, Any]:
    return {name: getattr(args, name) for name in (*_REPLICAS, "store")}


def _plain(numbers: Any) -> Any:
    """JSON has no NaN and no infinity, so they become null."""
    return np.where(np.isfinite(numbers), numbers, np.array(None)).tolist()


def estimates(run: Any, *names: str) -> dict[str, Any]:
    fields = {"parameters": run.parameters, "stationary": run.stationary, "cautions": run.cautions}
    for name in names:
        estimate = getattr(run, name)
        fields |= {name: _plain(estimate.value), f"{name}_error": _plain(estimate.error)}
    if isinstance(run, Stretching):
        fields |= {"history": _history_fields(run.history), "escaped": run.escaped}
    return fields


def _history_fields(history: History) -> dict[str, Any]:
    running = history.running
    arrays = {"times": history.times, "running": running.value, "running_error": running.error}
    arrays |= {"blocks": history.blocks, "durations": history.durations, "replicas": history.replicas}
    return {name: _plain(array) for name, array in arrays.items()}


def hop_fields(hops: Any) -> dict[str, Any]:
    fields = {"hops": hops.counts, "unclassified": hops.unclassified, "cases": hops.cases}
    try:
        rates = hops.rates()
    except ShortRunError as error:
        return fields | dict.fromkeys(("rates", "rates_error", "beta", "beta_error")) | {"note": str(error)}
    fields |= {"rates": rates.value.tolist(), "rates_error": rates.error.tolist()}
    try:
        beta = hops.fit().beta
    except (ParameterError, ShortRunError):
        return fields | {"beta": None, "beta_error": None}
    return fields | {"beta": beta.value, "beta_error": beta.error}
