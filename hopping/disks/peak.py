"""The channel's peak, followed as in every other system."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..machine.draws import new_counter
from ..machine.jit import Record, Rows, at, inline, kernel, to_bits, zeros
from ..measure.experiment import Experiment
from ..measure.jumps import BINS, SurfaceRun, count_lattice_jump, measure_surface
from ..measure.rates import HopCounts
from ..measure.watcher import NEVER, Watcher, lattice_places, new_watcher, observe
from ..parameters import SWITCH, Choice, Number, ParameterError
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from . import events, loop, region, stirring, tangent
from .channel import Channel, checked
from .trajectory import Trajectory

_SWEEPS_IN_A_PERIOD, _SHORTEST_PERIOD = 4, 1 << 13  # of the surface's samples; a sweep is N collisions


@inline
def _level(part: tangent.Component) -> float:
    """log₂|δp|², with straight lines between the powers of two."""
    return 2.0 * part.scale + to_bits(part.px**2 + part.py**2) * 2.0**-52


class _Stirring(Record):
    what: int
    period: int  # in collisions
    wait: int


class _Peak(NamedTuple):
    levels: np.ndarray  # [disk]
    jumps: np.ndarray
    timer: Rows[_Stirring]  # one row
    counter: np.ndarray


@inline
def _fill(heights: np.ndarray, vector: Rows[tangent.Component]) -> None:
    """ln |δp|, in the unit of the first disk."""
    for j in range(len(heights)):
        part = vector[j]
        heights[j] = 0.5 * math.log(part.px**2 + part.py**2) + (part.scale - vector[0].scale) * math.log(2)


@inline
def _follow(peak: _Peak, vector: Rows[tangent.Component], old: int, j: int, k: int) -> int:
    """The peak after disks j and k have collided. Counts its move if that is a jump."""
    levels = peak.levels
    top = levels[old]
    levels[j], levels[k] = _level(at(vector, j)), _level(at(vector, k))
    took_part = old in (j, k)
    if not took_part and max(levels[j], levels[k]) <= top:
        return old
    new = j if levels[j] >= levels[k] else k
    if levels[new] <= top:
        new = int(np.argmax(levels))
    if not (took_part and new in (j, k)):
        count_lattice_jump(peak.jumps, old, new, len(levels), 1)
    return new


@inline
def _collide(state: loop.State, counts: loop.Counts, peak: _Peak, count: int, hops: bool) -> None:
    disks, vector, box = state.disks, state.vector, state.box[0]
    place = int(np.argmax(peak.levels))
    if hops and state.region.watch[0].size == 0:
        region.review(vector, state.region, box)
    for _ in range(count):
        j, k = loop.arrive(state)
        left, right = at(disks, j), at(disks, k)
        sx, sy, u, w = left.sx, left.sy, right.vx - left.vx, right.vy - left.vy
        events.collide(disks, state.tree, box, j)
        tangent.scatter(at(vector, j), at(vector, k), sx, sy, tangent.kick_matrix(sx, sy, u, w))
        place = _follow(peak, vector, place, j, k)
        if hops:
            region.note_collision(vector, state.region, box, j, k)
            loop.sample(state, counts, abs(sx * u + sy * w))


@kernel
def _advance(
    state: loop.State, counts: loop.Counts, peak: _Peak, watcher: Watcher, count: int, hops: bool
) -> None:
    sums, timer = watcher.sums[0], peak.timer[0]
    while count:
        steps = min(count, sums.wait, timer.wait)
        _collide(state, counts, peak, steps, hops)
        count -= steps
        sums.wait -= steps
        timer.wait -= steps
        if not sums.wait:
            _fill(watcher.heights, state.vector)
            observe(watcher)
        if not timer.wait:
            stirring.stir(state, timer.what, peak.counter)
            timer.wait = timer.period


@dataclass(frozen=True)
class _Peaks(Experiment):
    model = "peak"
    extras = "rivals", "hops"
    channel: Channel
    stir: str
    period: int
    rivals: bool
    hops: bool

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        n, gas = self.channel.n, Trajectory(self.channel, rng)
        peak = _Peak(zeros(n, float), zeros(BINS + 1), zeros(1, _Stirring), new_counter(rng))
        between_stirrings = NEVER if self.stir == "nothing" else self.period * n
        peak.timer[0] = stirring.STIRS.index(self.stir), between_stirrings, between_stirrings
        period = max(_SWEEPS_IN_A_PERIOD * n, _SHORTEST_PERIOD)
        watcher = new_watcher(lattice_places(n, 1), period, beat=n if self.rivals else 0)

        advance = partial(_advance, gas.state, gas.counts, peak, watcher)
        schedule.run(partial(advance, hops=False), gas.chunk, schedule.warmup)
        arrays = measure_surface(peak.jumps, watcher, partial(advance, hops=self.hops), gas.chunk, schedule)
        if self.hops:
            arrays |= gas.counts.tally._asdict()
        return arrays | {"side": n, "step_length": 1 / n}


class PeakRun(SurfaceRun):
    """The result of :func:`simulate_peak`. Heights are ln δp, and lengths are in disks."""

    _title = "The channel's peak"

    @property
    def hops(self) -> HopCounts:
        """The hops of the paper's region, in the same collisions. The run needs ``hops=True``."""
        if "hops" not in self._arrays:
            raise ParameterError("hops must be True in simulate_peak, for the hops of the region")
        return HopCounts(self._arrays["hops"], self._arrays["cases"])


@shared_arguments
def simulate_peak(
    channel: Channel,
    collisions: int,
    seed: int = 1,
    *,
    stir: str = "nothing",
    period: int = 10,
    rivals: bool = False,
    hops: bool = False,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> PeakRun:
    """Count the jumps of the disk with the largest δp, as :func:`simulate_box` does.

    Parameters
    ----------
    {channel} {collisions} {seed}
    stir : {"nothing", "density", "momentum", "energy"}
        What to shuffle now and then: the gaps, the signs of the velocities, or the speeds.
    period : int
        The collisions for each disk between stirrings, from 1 to 10⁹.
    {rivals}
    hops : bool
        Whether to count the paper's hops too, at its threshold of 0.2 and just after each collision.
    {warmup} {replicas} {execution}

    Returns
    -------
    PeakRun
        The jumps of the peak, and the roughness of ln δp.

    Examples
    --------
    >>> hopping.simulate_peak(hopping.Channel(n=20), 10**5, stir="energy").jumps.side
    20.0
    """
    how = Choice(stirring.STIRS)("stir", stir), Number(int, 1, 1e9)("period", period)
    experiment = _Peaks(checked(channel), *how, SWITCH("rivals", rivals), SWITCH("hops", hops))
    return experiment.run(PeakRun, collisions, seed, warmup, replicas, execution)
