"""`hopping disks` and `hopping spectrum`."""

from ..commands import Args, Flags, Menu, Output, common, estimates, hop_fields
from ..parameters import STEPS
from ..vectors.spectrum import lyapunov_spectrum
from .channel import Channel
from .extremes import extreme_exponents
from .geometry import PAPER_WIDTH
from .simulate import simulate_disks


def _channel(args: Args) -> Channel:
    return Channel(args.n, args.d, args.width)


def _flags(n: str, d: str, collisions: str) -> Flags:
    return {
        "n": (n, "number of disks"),
        "d": (d, "dilution: the box is n × width × (1 + d) long"),
        "width": (PAPER_WIDTH, "channel width in radii, between 2 and 2√3"),
        "collisions": (collisions, "collisions counted, over all replicas"),
    }


def _disks(args: Args) -> Output:
    conventions = {"threshold": args.threshold, "sample": args.sample}
    run = simulate_disks(_channel(args), args.collisions, **conventions, **common(args))
    fields = estimates(run, "lyapunov", "mean_free_time") | {"energy_drift": run.energy_drift}
    return run, fields | hop_fields(run.hops)


def _spectrum(args: Args) -> Output:
    method = extreme_exponents if args.extremes else lyapunov_spectrum
    run = method(_channel(args), STEPS("collisions", args.collisions), **common(args))
    return run, estimates(run, "exponents", "pair_sums", "mean_free_time")


def add_commands(menu: Menu) -> None:
    conventions = {
        "threshold": ("0.2", "a disk is in the localized region if its γ exceeds this"),
        "sample": ("after", "sample γ just 'after' or just 'before' each collision"),
    }
    summary = "hard disks: the largest exponent and the hops of its vector"
    menu.simulation("disks", _disks, summary, _flags("50", "1e3", "1e7") | conventions)
    spectrum = menu.simulation(
        "spectrum", _spectrum, "hard disks: all 4N Lyapunov exponents", _flags("10", "1", "1e5")
    )
    spectrum.add_argument("--extremes", action="store_true", help="only λ(1) and λ(4N); works at any n and d")
    shape = {name: flag for name, flag in _flags("10", "1", "").items() if name != "collisions"}
    menu.vectors("disks", _channel, "hard disks in the channel", shape)
