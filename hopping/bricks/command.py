"""`hopping bricks` and `hopping clocks`."""

from ..commands import Args, Flags, Menu, Output, common, estimates, hop_fields, surface_fields
from .clocks import simulate_clocks
from .simulate import simulate_bricks

_BRICKS: Flags = {
    "n": ("50", "number of sites"),
    "drops": ("1e8", "bricks counted, over all replicas"),
    "noise": ("0", "spread of the bricks' thickness; any noise breaks ties"),
}
_CLOCKS: Flags = {
    "n": ("1024", "number of sites"),
    "drops": ("1e8", "meetings counted, over all replicas"),
    "partners": ("neighbours", "'neighbours' or 'random'"),
    "noise": ("0", "spread of the gain at a meeting"),
    "dim": (None, "1, 2 or 3 (default: 2 for neighbours)"),
}


def _bricks(args: Args) -> Output:
    run = simulate_bricks(args.n, args.drops, noise=args.noise, **common(args))
    return run, estimates(run, "growth", "top_growth", "delta_k") | hop_fields(run.hops)


def _clocks(args: Args) -> Output:
    model = {"dim": args.dim, "partners": args.partners, "noise": args.noise}
    run = simulate_clocks(args.n, args.drops, **model, **common(args))
    return run, estimates(run, "growth", "squared_width") | surface_fields(run)


def add_commands(menu: Menu) -> None:
    menu.simulation("bricks", _bricks, "the brick model: growth and the hops of the top", _BRICKS)
    menu.simulation("clocks", _clocks, "the clock model, on a lattice or with random partners", _CLOCKS)
