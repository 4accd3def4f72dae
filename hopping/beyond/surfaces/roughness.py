"""How rough a system's surface becomes: its heights, or the logarithm of its leading vector."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Unpack, runtime_checkable

import numpy as np

from ...bricks import Heap
from ...measure.estimates import Estimate
from ...measure.experiment import REPLICA_COUNT, REPLICAS, Experiment, with_effort
from ...measure.replicas import Replicas
from ...parameters import SEED, SIZE, ListOf, Number, ParameterError, check_fields
from ...runs.execute import Execution, execute
from ...runs.replica import Arrays, Schedule
from ..docstrings import shared_arguments


class Surface(Protocol):
    @property
    def chunk(self) -> int: ...  # steps in a fraction of a second
    def advance(self, count: int) -> object: ...
    def heights(self) -> np.ndarray: ...


@runtime_checkable
class HasSurface(Protocol):
    def surface(self, rng: np.random.Generator) -> Surface: ...


@dataclass(frozen=True)
class _Roughness(Experiment):
    model = "roughness"
    system: HasSurface
    times: list[int]

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        surface = self.system.surface(rng)
        variances = []
        for steps in np.diff([0, *self.times]).tolist():
            schedule.run(surface.advance, surface.chunk, steps)
            variances.append(np.var(surface.heights()))
        return {"variance": variances}


class _Uncounted(Heap):
    """A pile of which only the heights are wanted."""

    advance = Heap.grow


@dataclass(frozen=True)
class Ring:
    n: int
    rattles = False

    def __post_init__(self) -> None:
        check_fields(self, n=SIZE)

    def surface(self, rng: np.random.Generator) -> Heap:
        return _Uncounted(self.n, rng)


@shared_arguments
def roughness(
    system: HasSurface | int,
    times: Sequence[int],
    seed: int = 1,
    *,
    statistic: Callable[[np.ndarray], Any] | None = None,
    replicas: int = REPLICAS,
    **execution: Unpack[Execution],
) -> Estimate:
    """W², the variance of the heights across the system, as it grows from the start.

    Parameters
    ----------
    system : int, Channel, Box, Map or Flow
        A number of brick sites, or a system whose heights are the log amplitudes of its leading vector.
        Those are of the whole δΓ in a channel, and of δp alone in a box.
    times : sequence of int
        The steps from the start after which to look, increasing; each from 1 to 10¹⁵.
    {seed}
    statistic : callable, optional
        A function of the array of W², to get with its error instead.
    {replicas} {execution}

    Returns
    -------
    Estimate
        W² at each of the times, or the statistic.

    Examples
    --------
    >>> hopping.roughness(50, times=[100, 10_000]).shape
    (2,)
    """
    surface = system if isinstance(system, HasSurface) else Ring(system)
    checked = ListOf(Number(int, 1, 1e15))("times", times)
    if checked != sorted(checked):
        raise ParameterError(f"times must increase; got {times}")
    shares = [checked[-1]] * with_effort(REPLICA_COUNT("replicas", replicas))
    experiment, seed = _Roughness(surface, checked), SEED("seed", seed)
    arrays = execute(experiment, 0, shares, seed, execution)
    return Replicas(seed, experiment.parameters["n"]).jackknife(statistic or np.asarray, arrays["variance"])
