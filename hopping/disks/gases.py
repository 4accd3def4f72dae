"""The gases of one replica, and the only code that imports the SIMD lanes.

A long replica is made of eight gases that pool their counts. lanes/ steps those all at once, which is twice
as fast as one after another, and gives the same trajectories.
"""

from collections.abc import Iterator

import numpy as np

from ..runs.replica import Schedule
from .geometry import Geometry
from .trajectory import Trajectory

USE_LANES = True  # if False, nothing in lanes/ is even imported

# A replica is split if its gases fit in cache, and it is long enough to repay their warm-ups.
_GASES, _MOST_DISKS, _FEWEST_WARMUPS = 8, 2000, 20


def gases_in_a_replica(n: int, schedule: Schedule) -> int:
    return _GASES if n <= _MOST_DISKS and schedule.steps >= _FEWEST_WARMUPS * schedule.warmup else 1


class Gases:
    """They share a number of collisions evenly, and the first takes the odd ones."""

    def __init__(
        self,
        channel: Geometry,
        rng: np.random.Generator,
        count: int,
        threshold: float = 0.2,
        sample: str = "after",
    ) -> None:
        self.each = [Trajectory(channel, rng, threshold, sample) for _ in range(count)]
        self.counts = self.each[0].counts
        for gas in self.each:
            gas.counts = self.counts
        self._lanes = None
        if USE_LANES and count > 1:
            from .lanes import Lanes

            self._lanes = Lanes(self.each)

    def advance(self, count: int, observe: bool = False) -> None:
        share, odd = divmod(count, len(self.each))
        self.each[0].advance(odd, observe)
        if self._lanes:
            self._lanes.advance(share, observe)
        else:
            for gas in self.each:
                gas.advance(share, observe)

    def trails(self, count: int, observe: bool = False) -> Iterator[tuple[int, np.ndarray]]:
        """The same, but it yields each gas's number with the marks of its collisions."""
        share, odd = divmod(count, len(self.each))
        if odd:
            yield 0, self.each[0].trail(odd, observe)
        if self._lanes:
            yield from enumerate(self._lanes.trails(share, observe))
        else:
            yield from enumerate(gas.trail(share, observe) for gas in self.each)
