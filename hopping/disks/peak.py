"""The channel's peak, followed as in every other system."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..machine.draws import new_counter
from ..machine.jit import Record, Rows, at, inline, kernel, zeros
from ..measure.experiment import Experiment
from ..measure.jumps import BINS, SurfaceRun, count_lattice_jump, measure_surfaces
from ..measure.rates import HopCounts
from ..measure.watcher import NEVER, Watcher, lattice_places, new_watcher, observe
from ..parameters import SWITCH, Choice, Number, ParameterError
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from . import events, loop, region, stirring, tangent
from .channel import Channel, checked
from .lanes import Ensemble, Mark, gases_in_a_replica
from .trajectory import Trajectory

_SWEEPS_IN_A_PERIOD, _SHORTEST_PERIOD = 4, 1 << 13  # of the surface's samples; a sweep is N collisions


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
def _look(peak: _Peak, watcher: Watcher) -> None:
    """Show the watcher ln |δp|, in the unit of the first disk."""
    unit = math.floor(peak.levels[0])
    for j in range(len(peak.levels)):
        octave = math.floor(peak.levels[j])
        watcher.heights[j] = 0.5 * (math.log(1 + (peak.levels[j] - octave)) + (octave - unit) * math.log(2))
    observe(watcher)


@inline
def _follow(peak: _Peak, old: int, j: int, k: int, left_level: float, right_level: float) -> int:
    """The peak after disks j and k have collided. Counts its move if that is a jump."""
    levels = peak.levels
    top = levels[old]
    levels[np.uint64(j)], levels[np.uint64(k)] = left_level, right_level
    took_part = old in (j, k)
    if not took_part and max(left_level, right_level) <= top:
        return old
    new = j if left_level >= right_level else k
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
        place = _follow(peak, place, j, k, tangent.level(at(vector, j)), tangent.level(at(vector, k)))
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
            _look(peak, watcher)
        if not timer.wait:
            stirring.stir(state, timer.what, peak.counter)
            timer.wait = timer.period


@kernel
def _follow_trail(peak: _Peak, watcher: Watcher, trail: Rows[Mark]) -> None:
    """The same as `_advance` without stirring, for collisions that vector lanes have carried out."""
    sums, place = watcher.sums[0], int(np.argmax(peak.levels))
    for step in range(len(trail)):
        mark = trail[step]
        right = events.right_of(mark.pair, len(peak.levels))
        place = _follow(peak, place, mark.pair, right, mark.left_level, mark.right_level)
        sums.wait -= 1
        if not sums.wait:
            _look(peak, watcher)


@kernel
def _read_levels(vector: Rows[tangent.Component], levels: np.ndarray) -> None:
    for j in range(len(levels)):
        levels[j] = tangent.level(vector[j])


@dataclass(frozen=True)
class _Peaks(Experiment):
    model = "peak"
    extras = "rivals", "hops"
    channel: Channel
    stir: str
    period: int
    rivals: bool
    hops: bool

    def _new_peak(self, gas: Trajectory, jumps: np.ndarray, rng: np.random.Generator) -> _Peak:
        peak = _Peak(zeros(self.channel.n, float), jumps, zeros(1, _Stirring), new_counter(rng))
        between_stirrings = NEVER if self.stir == "nothing" else self.period * self.channel.n
        peak.timer[0] = stirring.STIRS.index(self.stir), between_stirrings, between_stirrings
        _read_levels(gas.state.vector, peak.levels)
        return peak

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        n, jumps = self.channel.n, zeros(BINS + 1)
        lanes = gases_in_a_replica(n, schedule) if self.stir == "nothing" else 1
        gases = [Trajectory(self.channel, rng) for _ in range(lanes)]
        ensemble, first = Ensemble(gases) if lanes > 1 else None, gases[0]
        peaks = [self._new_peak(gas, jumps, rng) for gas in gases]
        period = max(_SWEEPS_IN_A_PERIOD * n, _SHORTEST_PERIOD)
        watchers = [new_watcher(lattice_places(n, 1), period, beat=n if self.rivals else 0) for _ in gases]

        def advance(count: int, hops: bool) -> None:
            each, alone = divmod(count, lanes) if ensemble else (0, count)
            if alone:
                _advance(first.state, first.counts, peaks[0], watchers[0], alone, hops)
            if ensemble:
                for peak, watcher, trail in zip(peaks, watchers, ensemble.trails(each, hops), strict=True):
                    _follow_trail(peak, watcher, trail)

        schedule.run(lambda count: advance(count * lanes, hops=False), first.chunk // lanes, schedule.warmup)
        arrays = measure_surfaces(jumps, watchers, partial(advance, hops=self.hops), first.chunk, schedule)
        if self.hops:
            arrays |= first.counts.tally._asdict()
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
