"""What the systems' commands are made of: their flags, and their results as JSON."""

import argparse
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from .measure.experiment import Stretching
from .measure.history import History
from .measure.rates import ShortRunError
from .parameters import Number
from .vectors.results import lyapunov_vectors
from .vectors.spectrum import lyapunov_spectrum

Args = argparse.Namespace
Output = tuple[object, dict[str, Any]]  # the readable summary, and the JSON object
Flags = dict[str, tuple[Any, str]]  # each name's default, or None, and its meaning
EXPONENTS: Flags = {"exponents": (None, "also this many Lyapunov exponents, or 'all'")}
_REPLICAS: Flags = {
    "seed": ("1", "fixes the result"),
    "warmup": (None, "steps that each replica discards (default: enough to settle)"),
    "replicas": (None, "independent replicas (default: 16)"),
    "workers": (None, "local threads (default: one for each core)"),
    "scheduler": (None, "run the replicas on the Dask scheduler at this address"),
}
_VECTORS: Flags = {
    "steps": ("1e5", "steps or collisions counted, over all replicas"),
    "count": (None, "how many vectors (default: all)"),
    "interval": (None, "steps between samples (default: N/4 collisions, 1 for a map, 10 for a flow)"),
    "lookahead": (None, "steps of the future that a covariant vector sees (default: the default warm-up)"),
}


class Menu:
    """The commands of a parser."""

    def __init__(self, parser: argparse.ArgumentParser, kind: str = "COMMAND") -> None:
        self._commands = parser.add_subparsers(required=True, metavar=kind)
        self._vectors: Menu | None = None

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

    def vectors(self, name: str, system: Callable[[Args], Any], summary: str, flags: Flags) -> Any:
        """Offer a system to `hopping vectors`."""
        if self._vectors is None:
            about = "every Lyapunov vector of a system: exponents, widths and jumps"
            self._vectors = Menu(
                self._commands.add_parser("vectors", help=about, description=about), "SYSTEM"
            )
        sub = self._vectors.simulation(
            name, lambda args: _vectors(system(args), args), summary, flags | _VECTORS
        )
        sub.add_argument("--covariant", action="store_true", help="covariant vectors, not Gram–Schmidt ones")
        return sub


def _vectors(system: Any, args: Args) -> Output:
    options = {name: getattr(args, name) for name in (*_VECTORS, "covariant")}
    run = lyapunov_vectors(system, **options, **common(args))
    jumps = {"jumps": [_jump_fields(jumps) for jumps in run.jumps], "converged": run.converged.tolist()}
    return run, estimates(run, "exponents", "widths") | jumps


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
        return fields | {"rates": None, "rates_error": None, "note": str(error)}
    return fields | {"rates": rates.value.tolist(), "rates_error": rates.error.tolist()}


def _jump_fields(jumps: Any) -> dict[str, Any]:
    rate = {"rate": jumps.rate().value, "rate_error": jumps.rate().error}
    return {"edges": jumps.edges.tolist(), "counts": jumps.counts.tolist(), **rate}


def surface_fields(run: Any) -> dict[str, Any]:
    return {"jumps": None if run.jumps is None else _jump_fields(run.jumps)}


def with_exponents(args: Args, system: Any, steps: Any, simulate: Any, *names: str) -> Output:
    summaries, fields = [], {}
    if args.exponents is not None:  # first, since it has the narrower limits
        count = Number(int, 1, system.dimension, why=", or 'all'")
        wanted = None if args.exponents == "all" else count("exponents", args.exponents)
        summaries.append(lyapunov_spectrum(system, steps, count=wanted, **common(args)))
        fields = estimates(summaries[0], "exponents")
        fields["exponents_history"] = fields["history"]
    run = simulate(system, steps, **common(args))
    cautions = {"cautions": list(dict.fromkeys(run.cautions + fields.get("cautions", [])))}
    fields |= estimates(run, *names) | surface_fields(run) | cautions
    return "\n\n".join(map(str, [run, *summaries])), fields
