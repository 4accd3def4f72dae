"""The hops of a region that the user defines from γ."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..measure.experiment import Experiment
from ..measure.hops import new_tally
from ..measure.listing import count_moves, steps_at_once
from ..measure.rates import HopCounts, HopRun
from ..parameters import ParameterError
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from .channel import Channel, checked
from .geometry import SAMPLE
from .trajectory import Trajectory

Region = Callable[[np.ndarray], np.ndarray]


def inside_of(region: Region, gamma: np.ndarray) -> np.ndarray:
    inside = np.asarray(region(gamma) if callable(region) else None)
    if inside.shape != gamma.shape or inside.dtype != bool:
        raise ParameterError(
            "region must be a function that takes γ[collision, disk], and returns True or False for each "
            "entry, such as lambda gamma: gamma > 0.1"
        )
    return inside


@dataclass(frozen=True)
class _OwnRegion(Experiment):
    model = "region"
    channel: Channel
    region: Region
    sample: str

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        gas, counts = Trajectory(self.channel, rng, sample=self.sample), new_tally(self.channel.n)

        def advance(count: int) -> None:
            count_moves(inside_of(self.region, gas.window(count)), counts)

        schedule.run(gas.advance, gas.chunk, schedule.warmup)
        return schedule.halves(advance, steps_at_once(self.channel.n), **counts._asdict())


@shared_arguments
def count_hops(
    channel: Channel,
    region: Region,
    collisions: int,
    seed: int = 1,
    *,
    sample: str = "after",
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> HopCounts:
    """Count the hops of a localized region of your own. Nothing is stored, as your function may change.

    Parameters
    ----------
    {channel} {region} {collisions} {seed} {sample} {warmup} {replicas} {execution}

    Returns
    -------
    HopCounts
        With the same rates, fit and errors as the ``hops`` of :func:`simulate_disks`.

    Examples
    --------
    >>> hops = hopping.count_hops(hopping.Channel(n=25), lambda gamma: gamma > 0.1, 10**6)
    >>> print(1.6 < hops.fit().beta.value < 1.9)
    True
    """
    inside_of(region, np.full((2, checked(channel).n), 1 / channel.n))  # so that a mistake shows at once
    experiment = _OwnRegion(channel, region, SAMPLE("sample", sample))
    return experiment.run(HopRun, collisions, seed, warmup, replicas, execution | {"store": False}).hops
