"""What a map or a flow checks of itself, at the end of each replica and then of the whole run.

The test of settling serves every system. Four faults make a run wrong, and it is then refused. They have a
file each: an orbit that escapes, one that has collapsed, too long a step, and a flow that crosses a jump.
"""

import math

import numpy as np

from ...measure.settling import unsettled
from ...parameters import ParameterError
from ...runs.replica import Arrays
from . import escape
from .collapse import has_collapsed
from .definition import Definition
from .half_step import half_steps, step_bias
from .loop import LARGEST
from .switches import refuse_jumps
from .trajectory import BlowUp, Probe, Trajectory

_STEPS_TO_ESCAPE = 100  # an orbit that is on its way to infinity loses its vectors a few steps before
_UNLIKE_UNITS = 1e6  # fields that differ in size by more leave the smaller's errors few digits
_HIGHEST_POWER = 2  # of time, as which a vector grows or shrinks where the exponent is 0
_ALIKE = 1e-4  # replicas are one orbit if they differ by under this share of its changes in time


def _are_one_orbit(sums: np.ndarray, steps: np.ndarray) -> bool:
    """Whether the replicas agree too well: sums[replica, block] is the same for all of the same length."""
    groups = [sums[steps == length] for length in np.unique(steps)]
    if len(groups) == len(steps):
        return False
    return all(np.ptp(group, axis=0).max() <= _ALIKE * np.ptp(group) for group in groups)


def inspect_warmup(path: Trajectory) -> None:
    refuse_jumps(path)
    escape.look_ahead(path)


def inspect(path: Trajectory, steps: int) -> Arrays:
    """What `bias` needs of a replica that has ended after so many steps. It takes a flow further."""
    inspect_warmup(path)
    found: Arrays = {"collapsed": has_collapsed(path)}
    if path.system.dt is not None:
        found |= half_steps(path, steps)
    return found


def _stability(arrays: Arrays) -> int:
    """+1 if perturbations grow exponentially, −1 if they shrink so, and otherwise 0."""
    stretch = np.max(arrays["stretch"].mean(axis=0))
    is_exponential = abs(stretch) > _HIGHEST_POWER * math.log(1 + arrays["steps"].max())
    return int(np.sign(stretch)) if is_exponential else 0


def are_alike(system: Definition, arrays: Arrays) -> bool:
    """Whether the replicas are one orbit. On a stable one they should be, and the exponent is exact."""
    if system.program.noises or system.program.linear:
        return False
    if system.spread == 0:
        return True
    return _stability(arrays) > 0 and _are_one_orbit(arrays["block_squared_values"], arrays["steps"])


def _unsettled(system: Definition, arrays: Arrays, warmup: int) -> list[str]:
    """The exponents are made of the rule's slopes, so those are watched; they ignore an angle's growth."""
    readings = arrays["block_readings"]
    watched = {"the mean square of the rule's slopes": (arrays["block_squared_slopes"], readings)}
    if system.dt is not None:
        watched["the mean square of its rates"] = arrays["block_squared_values"], readings
    if _stability(arrays) < 0:  # it is coming to rest, and its exponents have no noise to hide in
        watched = {}
    cure = "raise warmup, or run for longer"
    if system.dt is not None:
        cure = f"if the flow should keep its energy, use a smaller dt than {system.dt:g}; otherwise {cure}"
    return unsettled(arrays, warmup, watched, cure)


def bias(system: Definition, arrays: Arrays, warmup: int) -> np.ndarray | float:
    found = step_bias(system, arrays, warmup)  # first, since too long a step can cause the other faults
    escape.look_back(arrays, warmup, system.dt)
    if arrays["collapsed"].any():
        cure = "break its symmetry a little" if system.dt else "add a little noise, such as 1e-12 * noise"
        raise ParameterError(
            f"the orbit of {arrays['collapsed'].sum()} replicas has collapsed: rounding holds it on "
            f"something unstable, so the exponents are not the attractor's; {cure}, in the rule"
        )
    return found


def cautions(system: Definition, arrays: Arrays, warmup: int) -> list[str]:
    found = []
    if len(arrays["steps"]) > 1 and are_alike(system, arrays) and _stability(arrays) > 0:
        found.append(
            "the replicas all follow one unstable orbit, which need not be typical, and give no error bar; "
            "give start a spread above 0, or a longer warmup"
        )
    return found + _unsettled(system, arrays, warmup)


def why_lost(path: Trajectory) -> str:
    """Why rounding has lost a vector of the frame, and what to do."""
    if not np.abs(Probe(path).after(_STEPS_TO_ESCAPE)).max() < LARGEST:
        raise BlowUp(path.steps, path.system.dt)
    frame = path.frame
    has_died = ~np.isfinite(frame.stretch)
    first = int(np.argmax(has_died if has_died.any() else frame.lost > frame.lost.max() / 2))
    sizes = np.abs(path.values()).max(axis=1)
    largest, smallest = np.argmax(sizes), np.argmin(np.where(sizes > 0, sizes, np.inf))
    if first and sizes[largest] > _UNLIKE_UNITS * sizes[smallest]:
        return (
            f"rule has a field {largest + 1} that is {sizes[largest] / sizes[smallest]:.0e} times as large "
            f"as field {smallest + 1}, and rounding loses λ({first + 1}); rescale the variables to like "
            f"sizes or, if that exponent is −∞, use count={first}"
        )
    if not first and len(frame.stretch) == 1:
        return "rule has a largest exponent of −∞: it wipes out every perturbation, so there is no vector"
    smaller = ", or a smaller dt" if path.system.dt else ""
    return (
        f"count = {len(frame.stretch)} reaches exponents that are −∞ or lost to rounding in a single step, "
        f"as where a rule cannot be inverted; use a lower count{smaller}"
    )
