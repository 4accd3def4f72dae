"""The `hopping` command."""

import argparse
import json
import logging
import re
import signal
import sys
import warnings
from functools import partial
from typing import Any

import hopping

from .disks.channel import PAPER_WIDTH
from .lattice.examples import EXAMPLES
from .parameters import Number, ParameterError

Output = tuple[object, dict[str, Any]]  # the readable summary, and the JSON object
_LATTICE_SETTINGS = {
    "n": "number of sites (default: 256, or 40 for lorenz96)",
    "dt": "time step of a flow",
    "r": "parameter of logistic (default: 4)",
    "energy": "energy per site of oscillators (default: 10)",
    "length": "length of kuramoto-sivashinsky's ring (default: 22 for each 32 sites)",
    "forcing": "forcing of lorenz96 (default: 8)",
}


def _common(args: argparse.Namespace) -> dict[str, Any]:
    names = ("seed", "warmup", "replicas", "workers", "scheduler", "store")
    return {name: getattr(args, name) for name in names}


def _fields(run: Any, *names: str) -> dict[str, Any]:
    fields = {"parameters": run.parameters, "stationary": run.stationary}
    for name in names:
        estimate = getattr(run, name)
        fields |= {name: estimate.value.tolist(), f"{name}_error": estimate.error.tolist()}
    return fields


def _hop_fields(hops: Any) -> dict[str, Any]:
    fields = {"hops": hops.counts, "unclassified": hops.unclassified, "cases": hops.cases}
    try:
        rates = hops.rates()
    except hopping.ShortRunError as error:
        return fields | {"rates": None, "rates_error": None, "note": str(error)}
    return fields | {"rates": rates.value.tolist(), "rates_error": rates.error.tolist()}


def _disks(args: argparse.Namespace) -> Output:
    channel = hopping.Channel(args.n, args.d, args.width)
    conventions = {"threshold": args.threshold, "sample": args.sample}
    run = hopping.simulate_disks(channel, args.collisions, **conventions, **_common(args))
    fields = _fields(run, "lyapunov", "mean_free_time") | {"energy_drift": run.energy_drift}
    return run, fields | _hop_fields(run.hops)


def _bricks(args: argparse.Namespace) -> Output:
    run = hopping.simulate_bricks(args.n, args.drops, noise=args.noise, **_common(args))
    return run, _fields(run, "growth", "top_growth", "delta_k") | _hop_fields(run.hops)


def _spectrum(args: argparse.Namespace) -> Output:
    method = hopping.extreme_exponents if args.extremes else hopping.lyapunov_spectrum
    run = method(hopping.Channel(args.n, args.d, args.width), args.collisions, **_common(args))
    return run, _fields(run, "exponents", "pair_sums", "mean_free_time")


def _surface_fields(run: Any) -> dict[str, Any]:
    if (jumps := run.jumps) is None:
        return {"jumps": None}
    rate = {"rate": jumps.rate().value, "rate_error": jumps.rate().error}
    return {"jumps": {"edges": jumps.edges.tolist(), "counts": jumps.counts.tolist(), **rate}}


def _with_exponents(args: argparse.Namespace, system: Any, steps: Any, simulate: Any, *names: str) -> Output:
    summaries, fields = [], {}
    if args.exponents is not None:  # first, since it has the narrower limits
        count = Number(int, 1, system.dimension, why=", or 'all'")
        wanted = None if args.exponents == "all" else count("exponents", args.exponents)
        summaries.append(hopping.lyapunov_spectrum(system, steps, count=wanted, **_common(args)))
        fields = _fields(summaries[0], "exponents")
    run = simulate(system, steps, **_common(args))
    return "\n\n".join(map(str, [run, *summaries])), fields | _fields(run, *names) | _surface_fields(run)


def _box(args: argparse.Namespace) -> Output:
    box = hopping.Box(args.n, args.dim, args.packing, args.aspect)
    names = "lyapunov", "mean_free_time", "pressure"
    return _with_exponents(args, box, args.collisions, hopping.simulate_box, *names)


def _clocks(args: argparse.Namespace) -> Output:
    model = {"dim": args.dim, "partners": args.partners, "noise": args.noise}
    run = hopping.simulate_clocks(args.n, args.drops, **model, **_common(args))
    return run, _fields(run, "growth", "squared_width") | _surface_fields(run)


def _lattice(args: argparse.Namespace) -> Output:
    given = {name: getattr(args, name) for name in _LATTICE_SETTINGS if getattr(args, name) is not None}
    system = hopping.lattice_example(args.name, **given)
    simulate = partial(hopping.simulate_lattice, interval=args.interval)
    return _with_exponents(args, system, args.steps, simulate, "lyapunov")


def _omega(args: argparse.Namespace) -> Output:
    coefficients = hopping.omega_coefficients(args.h)
    h = len(coefficients) + 1
    terms = [f"{c} Υ^{power}" if power > 1 else f"{c}" + " Υ" * power for power, c in enumerate(coefficients)]
    return f"Ω({h}) = " + " + ".join(terms), {"h": h, "coefficients": coefficients}


def _parser() -> argparse.ArgumentParser:
    about = "Localized Lyapunov vectors in chaotic systems. Counts may be written 1e7."
    parser = argparse.ArgumentParser(prog="hopping", description=about)
    parser.add_argument("--version", action="version", version=f"hopping {hopping.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Any, summary: str) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        # Otherwise argparse takes -1e3 for a flag, and the message would not give the range.
        vars(sub).update(_negative_number_matcher=re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE))
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        sub.set_defaults(run=run)
        return sub

    def option(sub: Any, name: str, default: Any, meaning: str) -> None:
        sub.add_argument(f"--{name}", default=default, help=f"{meaning} (default: %(default)s)")

    disks = command("disks", _disks, "hard disks: the largest exponent and the hops of its vector")
    bricks = command("bricks", _bricks, "the brick model: growth and the hops of the top")
    spectrum = command("spectrum", _spectrum, "hard disks: all 4N Lyapunov exponents")
    box = command("box", _box, "hard disks or spheres in a periodic box: exponents, pressure and jumps")
    clocks = command("clocks", _clocks, "the clock model, on a lattice or with random partners")
    lattice = command("lattice", _lattice, "a chaotic map or flow on a ring: exponents and jumps")
    command("omega", _omega, "the polynomial Ω(h)").add_argument("h", help="hop distance, from 2 to 500")

    for sub, n, d, collisions in ((disks, "50", "1e3", "1e7"), (spectrum, "10", "1", "1e5")):
        option(sub, "n", n, "number of disks")
        option(sub, "d", d, "dilution: the box is n × width × (1 + d) long")
        option(sub, "width", PAPER_WIDTH, "channel width in radii, between 2 and 2√3")
        option(sub, "collisions", collisions, "collisions counted, over all replicas")
    option(disks, "threshold", "0.2", "a disk is in the localized region if its γ exceeds this")
    option(disks, "sample", "after", "sample γ just 'after' or just 'before' each collision")
    spectrum.add_argument("--extremes", action="store_true", help="only λ(1) and λ(4N); works at any n and d")
    option(bricks, "n", "50", "number of sites")
    option(bricks, "drops", "1e8", "bricks counted, over all replicas")
    option(bricks, "noise", "0", "spread of the bricks' thickness; any noise breaks ties")
    option(box, "n", "1024", "number of particles")
    option(box, "dim", "2", "2 for disks, 3 for spheres")
    option(box, "packing", "0.1", "share of the box that the particles fill")
    option(box, "aspect", "1", "Ly/Lx; Lz is Ly")
    option(box, "collisions", "1e7", "collisions counted, over all replicas")
    option(clocks, "n", "1024", "number of sites")
    option(clocks, "drops", "1e8", "meetings counted, over all replicas")
    option(clocks, "partners", "neighbours", "'neighbours' or 'random'")
    option(clocks, "noise", "0", "spread of the gain at a meeting")
    clocks.add_argument("--dim", help="1, 2 or 3 (default: 2 for neighbours)")
    lattice.add_argument("name", metavar="NAME", help=", ".join(EXAMPLES))
    option(lattice, "steps", "1e6", "steps counted, over all replicas")
    lattice.add_argument("--interval", help="steps between looks at the peak (default: 1, or 10 for a flow)")
    for name, meaning in _LATTICE_SETTINGS.items():
        lattice.add_argument(f"--{name}", help=meaning)
    for sub in (box, lattice):
        sub.add_argument("--exponents", metavar="K", help="also the first K Lyapunov exponents, or 'all'")
    for sub in (disks, bricks, spectrum, box, clocks, lattice):
        option(sub, "seed", "1", "fixes the result")
        sub.add_argument("--warmup", help="steps that each replica discards (default: enough to settle)")
        sub.add_argument("--replicas", help="independent replicas (default: 16)")
        sub.add_argument("--workers", help="local threads (default: one for each core)")
        sub.add_argument("--scheduler", metavar="ADDRESS", help="run the replicas on this Dask scheduler")
        sub.add_argument("--store", metavar="FOLDER", default=True, help="where finished replicas are kept")
        sub.add_argument("--no-store", dest="store", action="store_false", help="keep and reuse no replicas")
    return parser


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"hopping: warning: {message}", file=sys.stderr)


def main() -> None:
    # Run files are written atomically, so it is safe to die at once, even while compiling.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    stdout: Any = sys.stdout
    stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    logging.getLogger("distributed.client").disabled = True  # its tracebacks say what our one line does
    args = _parser().parse_args()
    try:
        summary, fields = args.run(args)
    except (ParameterError, ConnectionError) as error:
        print(f"hopping: error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, ParameterError) else 1)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # for `| head`
    print(json.dumps(fields, allow_nan=False) if args.json else summary)
