"""Averages over many piles: what a replica measures, and the result."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..measure.estimates import Estimate
from ..measure.experiment import Experiment
from ..measure.rates import HopRun
from ..parameters import SIZE
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule, Step
from .pile import NOISE, Heap

_SWEEPS_TO_FIND_THE_TOP = 20  # of N drops; the top fails to rise in so many with a chance of e**-60


def measure_piles(heaps: list[Heap], schedule: Schedule, drop: Step, chunk: int) -> Arrays:
    """Take the measured drops, on piles that have had their warm-up. They pool their counts."""
    counts, steps = heaps[0].state.counts, np.zeros_like(heaps[0].state.steps)
    for heap in heaps:
        heap.state = heap.state._replace(counts=counts, steps=steps)
    start = np.array([heap.heights() for heap in heaps])
    arrays = schedule.halves(drop, chunk, **counts._asdict())
    end = np.array([heap.heights() for heap in heaps])
    raised = np.sum(end.max(axis=1) - start.max(axis=1))
    return arrays | {"height_sum": np.sum(end - start), "height_max": raised, "height_steps": steps}


@dataclass(frozen=True)
class _Bricks(Experiment):
    model, unit = "bricks", "drops"
    n: int
    noise: float

    def seconds_per_step(self) -> float:
        return 4e-9

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        heap = Heap(self.n, rng, self.noise)
        followed = min(schedule.warmup, _SWEEPS_TO_FIND_THE_TOP * self.n)
        schedule.run(heap.grow, heap.chunk, schedule.warmup - followed)
        schedule.run(heap.advance, heap.chunk, followed)
        return measure_piles([heap], schedule, heap.advance, heap.chunk)


class BrickRun(HopRun):
    """The result of :func:`simulate_bricks` or :func:`simulate_driven_bricks`."""

    _title = "Bricks"

    @property
    def growth(self) -> Estimate:
        """The growth of the summed heights ΣK per drop."""
        return self._ratio("height_sum", "steps")

    @property
    def top_growth(self) -> Estimate:
        """N times the growth of the greatest height per drop. It tends to :attr:`growth`."""
        return self._ratio("height_max", "steps") * self.parameters["n"]

    def _steps(self) -> tuple[np.ndarray, np.ndarray]:
        counts = self._arrays["height_steps"]
        return np.arange(counts.shape[1]) - counts.shape[1] // 2, counts

    def step_distribution(self) -> tuple[np.ndarray, Estimate]:
        """The distribution of the height difference on which a brick lands.

        Returns
        -------
        k : ndarray
            The differences from −128 to 128, in bricks.
        probability : Estimate
            Λ(k) for each.
        """
        k, counts = self._steps()
        return k, self._jackknife(lambda mean: mean / mean.sum(), counts)

    @property
    def delta_k(self) -> Estimate:
        """ΔK, the mean size of k under Λ(k)."""
        k, counts = self._steps()
        return self._jackknife(lambda mean: np.sum(np.abs(k) * mean) / mean.sum(), counts)

    def _rows(self) -> list[tuple[str, object]]:
        return [("ΣK per drop", self.growth), ("ΔK", self.delta_k), *super()._rows()]


@shared_arguments
def simulate_bricks(
    n: int,
    drops: int,
    seed: int = 1,
    *,
    noise: float = 0.0,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> BrickRun:
    """Drop bricks at random on a ring, and count the hops of the top.

    Parameters
    ----------
    {sites} {drops} {seed} {noise} {warmup} {replicas} {execution}

    Returns
    -------
    BrickRun
        The pile's growth, and the hops of its top.

    Examples
    --------
    >>> print(f"{hopping.simulate_bricks(n=50, drops=10**7).growth.value:.1f}")
    4.0
    """
    experiment = _Bricks(SIZE("n", n), NOISE("noise", noise))
    return experiment.run(BrickRun, drops, seed, warmup, replicas, execution)
