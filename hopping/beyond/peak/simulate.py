"""The channel's peak, followed as in every other system."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np

from ...disks import events, loop, tangent
from ...disks.channel import Channel, checked
from ...disks.gases import Gases, gases_in_a_replica
from ...disks.trajectory import Trajectory
from ...machine.draws import new_counter
from ...machine.jit import Record, Rows, inline, kernel, zeros
from ...measure.experiment import Experiment
from ...measure.rates import HopCounts
from ...parameters import SWITCH, Choice, Number, ParameterError
from ...runs.execute import Execution
from ...runs.replica import Arrays, Schedule
from ..docstrings import shared_arguments
from ..periods import refuse_idle_period
from ..surfaces.jumps import BINS, SurfaceRun, count_lattice_jump, measure_surfaces
from ..surfaces.watcher import (
    NEVER,
    Watcher,
    is_due_after,
    lattice_places,
    new_watcher,
    observe,
    steps_to_look,
)
from . import stirring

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


@kernel
def _follow_trail(peak: _Peak, watcher: Watcher, trail: Rows[loop.Mark]) -> None:
    place = int(np.argmax(peak.levels))
    for step in range(len(trail)):
        mark = trail[step]
        right = events.right_of(mark.pair, len(peak.levels))
        place = _follow(peak, place, mark.pair, right, mark.left_level, mark.right_level)
        if is_due_after(watcher, 1):
            _look(peak, watcher)


@kernel
def _follow_alone(
    state: loop.State,
    counts: loop.Counts,
    peak: _Peak,
    watcher: Watcher,
    no_log: Rows[loop.Collision],
    trail: np.ndarray,
    no_shares: np.ndarray,
    hops: bool,
) -> None:
    """A collision of a lone gas for each row of `trail`. It stops for each look, and for each stirring."""
    timer, count = peak.timer[0], len(trail)
    while count:
        steps = min(count, steps_to_look(watcher), timer.wait)
        loop.advance(state, counts, no_log, trail[:steps], no_shares, steps, False, hops)
        _follow_trail(peak, watcher, trail[:steps])
        count -= steps
        timer.wait -= steps
        if not timer.wait:
            stirring.stir(state, timer.what, peak.counter)
            timer.wait = timer.period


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
        if self.stir != "nothing":
            refuse_idle_period("period", self.period, n, schedule)
        size = gases_in_a_replica(n, schedule) if self.stir == "nothing" else 1
        gases = Gases(self.channel, rng, size)
        peaks = [self._new_peak(gas, jumps, rng) for gas in gases.each]
        period = max(_SWEEPS_IN_A_PERIOD * n, _SHORTEST_PERIOD)
        watchers = [new_watcher(lattice_places(n, 1), period, beat=n if self.rivals else 0) for _ in peaks]

        def advance(count: int, hops: bool) -> None:
            if size == 1:
                outputs = loop.NO_LOG, np.empty(count, loop.Mark.dtype), loop.NO_SHARES
                _follow_alone(gases.each[0].state, gases.counts, peaks[0], watchers[0], *outputs, hops)
            else:
                for number, trail in gases.trails(count, hops):
                    _follow_trail(peaks[number], watchers[number], trail)

        schedule.run(
            lambda count: advance(count * size, hops=False), Trajectory.chunk // size, schedule.warmup
        )
        arrays = measure_surfaces(
            jumps, watchers, partial(advance, hops=self.hops), Trajectory.chunk, schedule
        )
        if self.hops:
            arrays |= gases.counts.tally._asdict()
        return arrays | {"side": n, "step_length": 1 / n}


class PeakRun(SurfaceRun):
    """The result of :func:`simulate_peak`. Heights are ln δp, and lengths are in disks."""

    _title = "The channel's peak"

    @property
    def hops(self) -> HopCounts:
        """The hops of the paper's region, in the same collisions. The run needs ``hops=True``."""
        if "hops" not in self._arrays:
            raise ParameterError("hops must be True in simulate_peak, for the hops of the region")
        return HopCounts(self._arrays["hops"], self._arrays["cases"], self._replicas)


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
