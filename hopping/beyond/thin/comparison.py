"""The exponents of a thin channel beside the gains of its chains, both from the same collisions."""

import math
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from ...disks.channel import Channel, checked
from ...measure.estimates import Estimate
from ...measure.results import Result
from ...parameters import Number
from ...runs.execute import Execution
from ...runs.replica import Arrays, Schedule
from ..docstrings import shared_arguments
from ..vectors.benettin import Driver
from .chains import chain_cover
from .digits import digits_needed
from .exponents import ThinExponents


@dataclass(frozen=True)
class _Comparison(ThinExponents):
    model, unit = "thin_chains", "collisions"

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        carrier, driver = self.carrier(rng), Driver(self, schedule)
        pairs = carrier.pairs = []
        stretches, covers = [], []
        for steps in (schedule.warmup, schedule.steps):
            driver.walk(carrier, steps)
            stretches.append(carrier.frame.stretch.copy())
            covers.append(chain_cover(pairs, self.count, repeats=False) if pairs else np.zeros(self.count))
        self.inspect(carrier, schedule, finished=True)
        return {
            "steps": schedule.steps,
            "stretch": stretches[1] - stretches[0],
            "gains": covers[1] - covers[0],
        }


class ChainComparison(Result):
    """The result of :func:`compare_chains`. Each array has the shape ``(count,)``."""

    _title = "Exponents and chains"

    def _in_n_collisions(self, sums: np.ndarray) -> Estimate:
        return self._jackknife(np.divide, sums, self._arrays["steps"]) * self.parameters["n"]

    def _stretch_in_bricks(self) -> np.ndarray:
        return self._arrays["stretch"] / math.log(self.parameters["d"])

    @property
    def exponents(self) -> Estimate:
        """Nτλ / ln d, for each exponent."""
        return self._in_n_collisions(self._stretch_in_bricks())

    @property
    def gains(self) -> Estimate:
        """The collisions that each further chain adds, for every N collisions."""
        return self._in_n_collisions(self._arrays["gains"])

    @property
    def misses(self) -> Estimate:
        """The first minus the second. Their noise cancels, so its error is far smaller than theirs."""
        return self._in_n_collisions(self._stretch_in_bricks() - self._arrays["gains"])

    def _rows(self) -> list[tuple[str, object]]:
        each = enumerate(zip(self.exponents, self.gains, self.misses, strict=True), 1)
        return [(f"k = {k}", f"Nτλ / ln d = {x}, gain {gain}, miss {miss}") for k, (x, gain, miss) in each]


@shared_arguments
def compare_chains(
    channel: Channel,
    collisions: int,
    seed: int = 1,
    *,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> ChainComparison:
    """The first n // 2 + 1 exponents of a thin channel, and its chains' gains over the same collisions.

    It works in as many digits as the density needs, at about a millisecond a collision.

    Parameters
    ----------
    channel : Channel
        The disks and their channel, with d from 10.
    {collisions} {seed} {warmup} {replicas} {execution}

    Returns
    -------
    ChainComparison
        Its ``misses`` go to 0 as 1 / ln d.

    Examples
    --------
    >>> found = hopping.compare_chains(hopping.Channel(n=6, d=1e100), 400, replicas=2)
    >>> print(abs(found.misses.value).max() < 0.1)
    True
    """
    Number(float, 10, 1e100, why=", since the exponents are divided by ln d")("d", checked(channel).d)
    count = channel.n // 2 + 1
    first_try = _Comparison(channel, count, digits_needed(channel.n, channel.d, count))
    return first_try.run(ChainComparison, collisions, seed, warmup, replicas, execution)
