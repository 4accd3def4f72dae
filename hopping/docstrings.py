"""The arguments that many public functions share, described once."""

import inspect
import re
from typing import TypeVar

T = TypeVar("T")

_SHARED = {
    "channel": """channel : Channel
    The disks and their channel.""",
    "box": """box : Box
    The particles and their box.""",
    "system": """system : Channel, Box, Map or Flow
    The system to follow.""",
    "sites": """n : int
    The number of sites on the ring, from 3 to 10⁶.""",
    "collisions": """collisions : int
    The collisions counted, summed over the replicas; from 2 to 10¹⁵.""",
    "drops": """drops : int
    The drops counted, summed over the replicas; from 2 to 10¹⁵.""",
    "steps": """steps : int
    The steps counted, summed over the replicas; from 2 to 10¹⁵. A gas's steps are its collisions.""",
    "seed": """seed : int
    Fixes the result; from 0 to 10¹⁸.""",
    "generator": """seed : int or numpy.random.Generator
    Fixes the random start; a number is from 0 to 10¹⁸.""",
    "threshold": """threshold : float
    A disk is in the localized region if its share γ exceeds this; strictly between 0 and 0.5.""",
    "sample": """sample : {"after", "before"}
    Whether γ is taken just after each collision, or just before.""",
    "noise": """noise : float
    Each brick's thickness is 1 plus a uniform number within ±noise; from 0 to 0.1. Any noise breaks ties.""",
    "rivals": """rivals : bool
    Whether also to watch the peak's best distant rival, which :class:`Law` needs for its two factors.""",
    "count": """count : int, optional
    How many vectors, from the fastest-growing on; from 1 to the system's ``dimension``. By default all.""",
    "covariant": """covariant : bool
    Whether to give covariant vectors, which the motion carries onto themselves, or Gram–Schmidt ones, which
    are orthonormal.""",
    "interval": """interval : int, optional
    The steps between samples, from 1 to 10⁹. By default N/4 collisions, 1 for a map, or 10 for a flow.""",
    "lookahead": """lookahead : int, optional
    The steps of the future that a covariant vector sees, from 1 to 10¹². By default as many as the default
    warm-up has. Raise it if a warning says that a vector did not converge in it.""",
    "warmup": """warmup : int, optional
    The steps that a trajectory takes before anything is counted; from 0. The default grows with the system's
    size, so as to let the leading vector settle.""",
    "replicas": """replicas : int, optional
    How many independent trajectories, whose scatter gives the errors; from 2 to 10⁵. By default 16.""",
    "execution": """**execution : Execution
    Where to run and what to keep: ``workers``, ``scheduler``, ``executor``, ``store`` and ``progress``. None
    of them changes the result.""",
    "delta_k": """delta_k : float
    The mean size ΔK of the height difference between neighbours, in bricks; from 10⁻³ to 10³.""",
    "all_windings": """all_windings : bool
    Whether to sum over every way round the ring, or over the paper's two shortest.""",
    "lattice": """n : int, optional
    The number of sites, from 1 to 10⁶; a square for a rule with two indices. By default 1, or the length of
    the rule's arrays.""",
    "start": """start : float or array_like, optional
    The first state: a number, one for each field, or an array of shape ``(fields, n)``. By default each value
    is uniform in (0, 1).
spread : float, optional
    Each replica shifts the start at random within ±spread; from 0. By default a given start is shifted by a
    part in 10⁹, zeros too, so that the replicas are independent.""",
}


def shared_arguments(public: T) -> T:
    """In a docstring, replace each line of names in braces, as ``{seed} {warmup}``, by their descriptions."""

    def described(line: re.Match[str]) -> str:
        return "\n".join(_SHARED[name] for name in re.findall(r"\w+", line[0]))

    if public.__doc__:  # python -OO drops it
        text = inspect.cleandoc(public.__doc__) + "\n"
        public.__doc__ = re.sub(r"^(\{\w+\} ?)+$", described, text, flags=re.MULTILINE)
    return public
