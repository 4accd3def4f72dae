"""Averages over many gases: what a replica measures, and the result."""

from dataclasses import dataclass
from functools import partial
from typing import Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..measure.estimates import Estimate, jackknife
from ..measure.experiment import Experiment, GasRun, energy_drift
from ..measure.history import Recorder
from ..measure.rates import HopRun, ShortRunError
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from .channel import Channel, checked
from .geometry import SAMPLE, THRESHOLD
from .lanes import LANES, Ensemble, gases_in_a_replica, replicas_in_a_team
from .loop import IMPACT_BIN_WIDTH, ImpactBin
from .trajectory import Trajectory


def _sums(gases: list[Trajectory]) -> Arrays:
    return {"time": sum(gas.time() for gas in gases), "stretch": sum(gas.log_norm() for gas in gases)}


def _at_the_end(gases: list[Trajectory]) -> Arrays:
    """Of gases that pool their counts."""
    impacts = gases[0].counts.impacts
    return {
        **{f"impact_{name}": impacts[name].copy() for name in ImpactBin.dtype.names or ()},
        "energy_drift": max((energy_drift(gas.velocities()) for gas in gases), key=abs),
    }


@dataclass(frozen=True)
class _Disks(Experiment):
    model = "disks"
    channel: Channel
    threshold: float
    sample: str

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        lanes = gases_in_a_replica(self.channel.n, schedule)
        gases = [Trajectory(self.channel, rng, self.threshold, self.sample) for _ in range(lanes)]
        system = Ensemble(gases) if lanes > 1 else gases[0]
        schedule.run(lambda count: system.advance(count * lanes), Trajectory.chunk // lanes, schedule.warmup)
        recorder = Recorder(partial(_sums, gases), schedule.steps, grain=lanes)
        advance = recorder.recording(partial(system.advance, observe=True))
        arrays = schedule.halves(advance, Trajectory.chunk, **gases[0].counts.tally._asdict())
        return arrays | recorder.arrays() | _at_the_end(gases)

    def most_together(self, schedule: Schedule) -> int:
        return replicas_in_a_team(self.channel.n) if gases_in_a_replica(self.channel.n, schedule) == 1 else 1

    def measure_together(self, rngs: list[np.random.Generator], schedule: Schedule) -> list[Arrays]:
        gases = [Trajectory(self.channel, rng, self.threshold, self.sample) for rng in rngs]
        team, chunk = Ensemble(gases, pooled=False), Trajectory.chunk // LANES
        schedule.run(team.advance_each, chunk, schedule.warmup)
        recorders = [Recorder(partial(_sums, [gas]), schedule.steps) for gas in gases]

        def advance(count: int) -> None:
            for pieces in zip(*(recorder.pieces(count) for recorder in recorders), strict=True):
                team.advance_each(pieces[0], observe=True)

        counts = schedule.halves(advance, chunk, **team.counts.tally._asdict())
        del counts["steps"]  # the recorders have it
        return [
            {name: rows[lane] for name, rows in counts.items()} | recorder.arrays() | _at_the_end([gas])
            for lane, (gas, recorder) in enumerate(zip(gases, recorders, strict=True))
        ]


class DiskRun(HopRun, GasRun):
    """The result of :func:`simulate_disks`."""

    _title = "Hard disks"

    def _impacts(self, hopping: bool) -> tuple[np.ndarray, np.ndarray]:
        prefix = "impact_hopping_" if hopping else "impact_"
        counts = self._arrays[prefix + "count"]
        if np.count_nonzero(counts.sum(axis=1)) < 2:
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
        return jackknife(lambda counts, totals: totals.sum() / counts.sum(), *self._impacts(hopping))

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
        shares = jackknife(lambda counts: counts / counts.sum(), self._impacts(hopping)[0])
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
