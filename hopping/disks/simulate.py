"""Averages over many gases: what a replica measures, and the result."""

from dataclasses import dataclass
from functools import partial
from typing import Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..measure.estimates import Estimate
from ..measure.experiment import Experiment
from ..measure.history import Recorder
from ..measure.rates import HopRun, ShortRunError
from ..measure.results import GasRun, energy_drift
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from .channel import Channel, checked
from .gases import Gases, gases_in_a_replica
from .geometry import SAMPLE, THRESHOLD
from .loop import IMPACT_BIN_WIDTH, ImpactBin
from .trajectory import Trajectory


def _sums(gases: list[Trajectory]) -> Arrays:
    return {"time": sum(gas.time() for gas in gases), "stretch": sum(gas.log_norm() for gas in gases)}


@dataclass(frozen=True)
class _Disks(Experiment):
    model = "disks"
    channel: Channel
    threshold: float
    sample: str

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        size = gases_in_a_replica(self.channel.n, schedule)
        gases = Gases(self.channel, rng, size, self.threshold, self.sample)
        schedule.run(lambda count: gases.advance(count * size), Trajectory.chunk // size, schedule.warmup)
        recorder = Recorder(partial(_sums, gases.each), schedule.steps, grain=size)
        advance = recorder.recording(partial(gases.advance, observe=True))
        arrays = schedule.halves(advance, Trajectory.chunk, **gases.counts.tally._asdict())
        for name in ImpactBin.dtype.names or ():
            arrays[f"impact_{name}"] = gases.counts.impacts[name].copy()
        arrays["energy_drift"] = max((energy_drift(gas.velocities()) for gas in gases.each), key=abs)
        return arrays | recorder.arrays()


class DiskRun(HopRun, GasRun):
    """The result of :func:`simulate_disks`."""

    _title = "Hard disks"

    def _impacts(self, hopping: bool) -> tuple[np.ndarray, np.ndarray]:
        prefix = "impact_hopping_" if hopping else "impact_"
        counts = self._arrays[prefix + "count"]
        if np.count_nonzero(counts.sum(axis=1)) < 2:
            self.hops.rates()  # which says so if the cause is that no transition is classified
            raise ShortRunError("the run is too short: it has too few hopping collisions")
        return counts, self._arrays[prefix + "total"]

    def mean_impact(self, hopping: bool = False) -> Estimate:
        """The mean size of σ·Δp, which is 0 for a grazing collision.

        Parameters
        ----------
        hopping : bool
            Whether to take only the collisions with a non-zero hop.

        Returns
        -------
        Estimate
            In units of the thermal momentum.
        """
        return self._jackknife(lambda counts, totals: totals.sum() / counts.sum(), *self._impacts(hopping))

    def impact_distribution(self, hopping: bool = False) -> tuple[np.ndarray, Estimate]:
        """The distribution of the size of σ·Δp.

        Parameters
        ----------
        hopping : bool
            Whether to take only the collisions with a non-zero hop.

        Returns
        -------
        centres : ndarray
            The centres of 100 bins, each 0.1 wide.
        density : Estimate
            The probability density in each.
        """
        shares = self._jackknife(lambda counts: counts / counts.sum(), self._impacts(hopping)[0])
        return (np.arange(len(shares)) + 0.5) * IMPACT_BIN_WIDTH, shares / IMPACT_BIN_WIDTH

    def _rows(self) -> list[tuple[str, object]]:
        return [*self._gas_rows(), *super()._rows(), ("energy drift", f"{self.energy_drift:.1e}")]


@shared_arguments
def simulate_disks(
    channel: Channel,
    collisions: int,
    seed: int = 1,
    *,
    threshold: float = 0.2,
    sample: str = "after",
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> DiskRun:
    """Follow the disks and their leading Lyapunov vector, and count its hops.

    Parameters
    ----------
    {channel} {collisions} {seed} {threshold} {sample}
    {warmup} {replicas} {execution}

    Returns
    -------
    DiskRun
        The hops, the largest exponent and its history, each with its error.

    Examples
    --------
    >>> run = hopping.simulate_disks(hopping.Channel(n=25, d=1e3), collisions=10**6)
    >>> print(f"{run.lyapunov.value:.4f}", run.hops.rates().shape)
    0.0084 (13,)
    """
    experiment = _Disks(checked(channel), THRESHOLD("threshold", threshold), SAMPLE("sample", sample))
    return experiment.run(DiskRun, collisions, seed, warmup, replicas, execution)
