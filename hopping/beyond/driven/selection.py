"""What sets apart the collisions at which the region hops."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from ...bricks import Heap
from ...disks.channel import Channel, checked
from ...disks.geometry import SAMPLE, THRESHOLD
from ...disks.trajectory import Trajectory
from ...measure.estimates import Estimate
from ...measure.experiment import Experiment
from ...measure.rates import ShortRunError
from ...measure.results import Result
from ...runs.execute import Execution
from ...runs.replica import Arrays, Schedule
from ..docstrings import shared_arguments

_LOG_CHUNK = 1 << 14
# Bins of a Selection: the log of the amplitude's growth, and of the wait in mean free times of a disk.
GAIN_EDGES = np.linspace(-2, 4, 31)
WAIT_EDGES = np.linspace(-8, 2, 26)


@dataclass(frozen=True)
class _Selection(Experiment):
    model = "selection"
    channel: Channel
    threshold: float
    sample: str

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        gas = Trajectory(self.channel, rng, self.threshold, self.sample)
        pile = Heap(self.channel.n, rng, 1e-3)
        disk_time = self.channel.length / self.channel.n  # of the order of a disk's mean free time
        shape = (len(GAIN_EDGES) + 1, len(WAIT_EDGES) + 1)
        sums = np.zeros((3, 2, shape[0] * shape[1]))  # all, hopping, brick-hopping × count, Σ|σ·Δp|

        def settle(count: int) -> None:
            log = gas.advance(count, logged=True)
            pile.drop(log["pair"], log["repeat"])

        def sort(count: int) -> None:
            log = gas.advance(count, observe=True, logged=True)
            impact = log["impact"].copy()
            wait = np.log(np.maximum(np.minimum(log["left_flight"], log["right_flight"]) / disk_time, 1e-300))
            cell = _bin(log["gain"], GAIN_EDGES) * shape[1] + _bin(wait, WAIT_EDGES)
            brick_hops = np.flatnonzero(pile.drop(log["pair"], log["repeat"]))
            chosen: list[Any] = [slice(None), np.flatnonzero(log["hop"]), brick_hops]
            for group, rows in enumerate(chosen):
                sums[group, 0] += np.bincount(cell[rows], minlength=sums.shape[2])
                sums[group, 1] += np.bincount(cell[rows], impact[rows], minlength=sums.shape[2])

        schedule.run(settle, _LOG_CHUNK, schedule.warmup)
        schedule.run(sort, 4 * _LOG_CHUNK, schedule.steps)
        return {"sums": sums.reshape(3, 2, *shape)}


def _bin(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """numpy.digitize for even edges, without its search."""
    return np.clip((values - edges[0]) / (edges[1] - edges[0]) + 1, 0, len(edges)).astype(np.int64)


class Selection(Result):
    """The result of :func:`impact_selection`: mean sizes of σ·Δp in differently chosen collisions."""

    _title = "Selection of hopping collisions"
    _GROUPS = ("all", "hopping", "bricks", "gain", "wait", "both")

    def means(self) -> dict[str, Estimate]:
        """The mean over ``all`` collisions, the ``hopping`` ones, and those at which ``bricks`` hop.

        ``gain``, ``wait`` and ``both`` are means over all collisions, reweighted to have the hopping
        collisions' distribution of amplitude gain, of preceding wait, or of the two together.

        Returns
        -------
        dict of Estimate
            By the names ``all``, ``hopping``, ``bricks``, ``gain``, ``wait`` and ``both``.
        """
        return dict(zip(self._GROUPS, self._statistic(lambda means: means), strict=True))

    def explained(self) -> dict[str, Estimate]:
        """The share of the hopping collisions' excess over ``all`` that each other group shows.

        Returns
        -------
        dict of Estimate
            By the names ``bricks``, ``gain``, ``wait`` and ``both``; 1 means all of the excess.
        """
        shares = self._statistic(lambda means: (means[2:] - means[0]) / (means[1] - means[0]))
        return dict(zip(self._GROUPS[2:], shares, strict=True))

    def _statistic(self, function: Callable[[np.ndarray], np.ndarray]) -> Estimate:
        sums = self._arrays["sums"]
        if np.count_nonzero(sums[:, 1:, 0].sum(axis=(2, 3)).min(axis=1)) < 2:
            raise ShortRunError("the run is too short: it has too few hopping collisions")

        def statistics(mean: np.ndarray) -> np.ndarray:
            values = [total.sum() / count.sum() for count, total in mean]
            for axis in (1, 0, ()):
                count, total, hopping = (table.sum(axis=axis) for table in (*mean[0], mean[1, 0]))
                seen = count > 0
                values.append(np.sum(hopping[seen] * total[seen] / count[seen]) / hopping.sum())
            return function(np.array(values))

        return self._jackknife(statistics, sums)

    def _rows(self) -> list[tuple[str, object]]:
        return list(self.means().items())


@shared_arguments
def impact_selection(
    channel: Channel,
    collisions: int,
    seed: int = 1,
    *,
    threshold: float = 0.2,
    sample: str = "after",
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> Selection:
    """Sort collisions by their amplitude gain and preceding wait, to see what makes hopping ones hard.

    Parameters
    ----------
    {channel} {collisions} {seed} {threshold} {sample}
    {warmup} {replicas} {execution}

    Returns
    -------
    Selection
        The mean size of σ·Δp in each group of collisions.

    Examples
    --------
    >>> means = hopping.impact_selection(hopping.Channel(n=10), collisions=10**5).means()
    >>> bool(means["hopping"] > means["all"])
    True
    """
    experiment = _Selection(checked(channel), THRESHOLD("threshold", threshold), SAMPLE("sample", sample))
    return experiment.run(Selection, collisions, seed, warmup, replicas, execution)
