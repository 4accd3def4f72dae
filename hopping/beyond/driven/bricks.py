"""Piles built from the disks' own collisions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from ...bricks import NOISE, BrickRun, Heap, measure_piles
from ...disks.channel import Channel, checked
from ...disks.gases import Gases, gases_in_a_replica
from ...measure.experiment import Experiment
from ...parameters import SWITCH, Number
from ...runs.execute import Execution
from ...runs.replica import Arrays, Schedule
from ..docstrings import shared_arguments
from ..periods import refuse_idle_period

_LOG_CHUNK = 1 << 14


@dataclass(frozen=True)
class _DrivenBricks(Experiment):
    model, unit = "driven_bricks", "drops"
    extras = ("relabel",)
    channel: Channel
    noise: float
    repeats: bool
    relabel: int

    def _builder(self, heap: Heap, rng: np.random.Generator) -> Callable[[np.ndarray], None]:
        """Builds a pile from one gas's trails."""
        n, period = self.channel.n, self.relabel * self.channel.n
        shift, done = np.zeros(1, np.int64), 0

        def build(log: np.ndarray) -> None:
            nonlocal done, shift
            sites = log["pair"]
            if period:
                spells = (done % period + np.arange(len(log) + 1)) // period
                shift = np.append(shift[-1], rng.integers(n, size=spells[-1]))
                sites = (sites + shift[spells[:-1]]) % n
                done += len(log)
            heap.drop(sites, None if self.repeats else log["repeat"], hops=False)

        return build

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        size = gases_in_a_replica(self.channel.n, schedule)
        refuse_idle_period("relabel", self.relabel, size * self.channel.n, schedule)
        gases = Gases(self.channel, rng, size)
        heaps = [Heap(self.channel.n, rng, self.noise) for _ in range(size)]
        builders = [self._builder(heap, rng) for heap in heaps]

        def drop(count: int) -> None:
            for number, trail in gases.trails(count):
                builders[number](trail)

        schedule.run(lambda count: drop(count * size), _LOG_CHUNK, schedule.warmup)
        return measure_piles(heaps, schedule, drop, _LOG_CHUNK * size)


@shared_arguments
def simulate_driven_bricks(
    channel: Channel,
    drops: int,
    seed: int = 1,
    *,
    noise: float = 0.0,
    repeats: bool = True,
    relabel: int = 0,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> BrickRun:
    """Drop a brick wherever two disks collide, in the order in which they do.

    Parameters
    ----------
    {channel} {drops} {seed} {noise}
    repeats : bool
        Whether a pair that collides again, before either disk has met another, adds a brick.
    relabel : int
        Unless 0, the pile is turned by a random number of sites after every ``relabel * n`` collisions, which
        wipes out any longer memory in their order; up to 10⁹.
    {warmup} {replicas} {execution}

    Returns
    -------
    BrickRun
        The pile's growth, and the hops of its top.

    Examples
    --------
    >>> run = hopping.simulate_driven_bricks(hopping.Channel(n=20), drops=10**5)
    >>> bool(run.growth > 4)
    True
    """
    rules = NOISE("noise", noise), SWITCH("repeats", repeats), Number(int, 0, 1e9)("relabel", relabel)
    return _DrivenBricks(checked(channel), *rules).run(BrickRun, drops, seed, warmup, replicas, execution)
