"""The channel's peak, followed as in every other system; and a gas that is stirred to lose its memory."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..machine.jit import Rows, at, inline, kernel, to_bits, zeros
from ..measure.experiment import Experiment
from ..measure.jumps import BINS, SurfaceRun, count_lattice_jump, measure_surface
from ..measure.watcher import Watcher, lattice_places, new_watcher, observe
from ..parameters import SWITCH, Choice, Number
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from . import events, loop, tangent
from .channel import Channel, checked
from .trajectory import Trajectory

_STIRS = Choice(("nothing", "density", "momentum", "energy"))
_SWEEPS_IN_A_PERIOD, _SHORTEST_PERIOD = 4, 1 << 13  # of the surface's samples; a sweep is N collisions


@inline
def _level(part: tangent.Component) -> float:
    """log₂|δp|², with straight lines between the powers of two."""
    return 2.0 * part.scale + to_bits(part.px**2 + part.py**2) * 2.0**-52


class _Peak(NamedTuple):
    levels: np.ndarray  # [disk]
    jumps: np.ndarray


@inline
def _fill(heights: np.ndarray, vector: Rows[tangent.Component]) -> None:
    """ln |δp|, in the unit of the first disk."""
    for j in range(len(heights)):
        part = vector[j]
        heights[j] = 0.5 * math.log(part.px**2 + part.py**2) + (part.scale - vector[0].scale) * math.log(2)


@kernel
def _advance(state: loop.State, peak: _Peak, watcher: Watcher, count: int) -> None:
    disks, vector, levels = state.disks, state.vector, peak.levels
    old = int(np.argmax(levels))
    for _ in range(count):
        j, k = loop.arrive(state)
        left, right = at(disks, j), at(disks, k)
        sx, sy, u, w = left.sx, left.sy, right.vx - left.vx, right.vy - left.vy
        events.collide(disks, state.tree, state.box[0], j)
        tangent.scatter(at(vector, j), at(vector, k), sx, sy, tangent.kick_matrix(sx, sy, u, w))

        top = levels[old]
        levels[j], levels[k] = _level(at(vector, j)), _level(at(vector, k))
        took_part = old in (j, k)
        if took_part or max(levels[j], levels[k]) > top:
            new = j if levels[j] >= levels[k] else k
            if levels[new] <= top:
                new = int(np.argmax(levels))
            if not (took_part and new in (j, k)):
                count_lattice_jump(peak.jumps, old, new, len(levels), 1)
            old = new

        watcher.sums[0].wait -= 1
        if not watcher.sums[0].wait:
            _fill(watcher.heights, vector)
            observe(watcher)


def _stir(gas: Trajectory, what: str, rng: np.random.Generator) -> None:
    """Shuffle one conserved quantity along the ring. The equilibrium stays as it is."""
    separations, velocities = gas.separations(), gas.velocities()
    if what == "density":
        separations = rng.permutation(separations)
    elif what == "momentum":
        velocities *= np.where(rng.random(velocities.shape) < 0.5, -1, 1)
    else:
        speeds = np.hypot(*velocities.T)
        velocities *= (rng.permutation(speeds) / speeds)[:, None]
    gas.place(separations, velocities)


@dataclass(frozen=True)
class _Peaks(Experiment):
    model = "peak"
    channel: Channel
    stir: str
    period: int
    rivals: bool

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        n, gas = self.channel.n, Trajectory(self.channel, rng)
        peak = _Peak(zeros(n, float), zeros(BINS + 1))
        period = max(_SWEEPS_IN_A_PERIOD * n, _SHORTEST_PERIOD)
        watcher = new_watcher(lattice_places(n, 1), period, beat=n if self.rivals else 0)
        between_stirrings = math.inf if self.stir == "nothing" else self.period * n
        unstirred = 0

        def advance(count: int) -> None:
            nonlocal unstirred
            while count:
                steps = int(min(count, between_stirrings - unstirred))
                _advance(gas.state, peak, watcher, steps)
                count -= steps
                unstirred += steps
                if unstirred == between_stirrings:
                    _stir(gas, self.stir, rng)
                    unstirred = 0

        schedule.run(advance, gas.chunk, schedule.warmup)
        arrays = measure_surface(peak.jumps, watcher, advance, gas.chunk, schedule)
        return arrays | {"side": n, "step_length": 1 / n}


class PeakRun(SurfaceRun):
    """The result of :func:`simulate_peak`. Heights are ln δp, and lengths are in disks."""

    _title = "The channel's peak"


@shared_arguments
def simulate_peak(
    channel: Channel,
    collisions: int,
    seed: int = 1,
    *,
    stir: str = "nothing",
    period: int = 10,
    rivals: bool = False,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> PeakRun:
    """Count the jumps of the disk with the largest δp, as :func:`simulate_box` does, not the paper's hops.

    Parameters
    ----------
    {channel} {collisions} {seed}
    stir : {"nothing", "density", "momentum", "energy"}
        What to shuffle now and then: the gaps, the signs of the velocities, or the speeds.
    period : int
        The collisions for each disk between stirrings, from 1 to 10⁹.
    {rivals} {warmup} {replicas} {execution}

    Returns
    -------
    PeakRun
        The jumps of the peak, and the roughness of ln δp.

    Examples
    --------
    >>> hopping.simulate_peak(hopping.Channel(n=20), 10**5, stir="energy").jumps.side
    20.0
    """
    options = _STIRS("stir", stir), Number(int, 1, 1e9)("period", period), SWITCH("rivals", rivals)
    return _Peaks(checked(channel), *options).run(PeakRun, collisions, seed, warmup, replicas, execution)
