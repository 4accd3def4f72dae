"""An orbit that escapes to infinity has no attractor, and its exponents would be those of its flight."""

import math

import numpy as np

from ...measure.history import BLOCKS, proportional_growth
from ...runs.replica import Arrays
from .loop import LARGEST
from .trajectory import Escape, Probe, Trajectory

_SUSPICIOUS_GROWTH = 1e4  # of a state since its start; less is not worth a look ahead
_ESCAPING_GROWTH = 30  # in half as long again, in which even the eighth power of time gains less
_HIGHEST_POWER = 3  # of time: an angle or a diffusing momentum grows no faster, and its orbit is sound
_LEAST_ESCAPE = math.log(10)  # a state's size may wander so much beyond that


def look_ahead(path: Trajectory) -> None:
    """If a state has grown large, follow a copy for as long as it keeps growing."""
    start = path.system.start
    size, steps = path.size(), path.steps
    if path.program.linear or size < _SUSPICIOUS_GROWTH * max(1, np.abs(start or 0).max()):
        return
    probe = Probe(path)
    while size < LARGEST:
        earlier, size = size, np.abs(probe.after(steps // 2)).max()
        steps += steps // 2
        if size < _ESCAPING_GROWTH * earlier:
            return
    raise Escape(path.steps, path.system.dt)


def look_back(arrays: Arrays, warmup: int, dt: float | None) -> None:
    """A state also escapes if it is far larger throughout a run's last quarter than ever in its first."""
    if "block_log_size" not in arrays:
        return
    log_sizes, quarter = np.cumsum(arrays["block_log_size"], axis=1), BLOCKS // 4
    rises = log_sizes[:, -quarter:].min(axis=1) - log_sizes[:, :quarter].max(axis=1)
    ages = proportional_growth(arrays, warmup)
    if rises.max() > _HIGHEST_POWER * (ages[-1] - ages[0]) + _LEAST_ESCAPE:
        raise Escape(warmup + int(arrays["steps"].max()), dt)
