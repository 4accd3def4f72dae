"""`hopping lattice`."""

from functools import partial

from ..commands import (
    EXPONENTS,
    Args,
    Flags,
    Menu,
    Output,
    with_exponents,
)
from .examples import EXAMPLES, lattice_example
from .simulate import simulate_lattice
from .systems import Flow, Map

_SETTINGS: Flags = {
    "n": (None, "number of sites (default: 256, or 40 for lorenz96)"),
    "dt": (None, "time step of a flow"),
    "r": (None, "parameter of logistic (default: 4)"),
    "energy": (None, "energy per site of oscillators (default: 10)"),
    "length": (None, "length of kuramoto-sivashinsky's ring (default: 22 for each 32 sites)"),
    "forcing": (None, "forcing of lorenz96 (default: 8)"),
}
_STEPS: Flags = {"steps": ("1e6", "steps counted, over all replicas")}


def _lattice(args: Args) -> Map | Flow:
    return lattice_example(
        args.name, **{name: x for name in _SETTINGS if (x := getattr(args, name)) is not None}
    )


def _run(args: Args) -> Output:
    return with_exponents(
        args, _lattice(args), args.steps, partial(simulate_lattice, interval=args.interval), "lyapunov"
    )


def add_commands(menu: Menu) -> None:
    looks = {"interval": (None, "steps between looks at the peak (default: 1, or 10 for a flow)")}
    summary = "a chaotic map or flow on a ring: exponents and jumps"
    leading = menu.simulation("lattice", _run, summary, _STEPS | _SETTINGS | looks | EXPONENTS)
    for sub in (leading, menu.vectors("lattice", _lattice, "a chaotic map or flow on a ring", _SETTINGS)):
        sub.add_argument("name", metavar="NAME", help=", ".join(EXAMPLES))
