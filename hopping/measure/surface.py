"""How rough a system's surface becomes: its heights, or the logarithm of its leading vector."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Unpack

import numpy as np

from ..parameters import SEED, ListOf, Number, ParameterError
from ..runs.execute import Execution, execute
from ..runs.replica import Arrays, Schedule
from .estimates import Estimate, jackknife
from .experiment import REPLICA_COUNT, REPLICAS, Experiment


class Surface(Protocol):
    @property
    def chunk(self) -> int: ...  # steps in a fraction of a second
    def advance(self, count: int) -> object: ...
    def heights(self) -> np.ndarray: ...


class HasSurface(Protocol):
    def surface(self, rng: np.random.Generator) -> Surface: ...


@dataclass(frozen=True)
class _Roughness(Experiment):
    model = "roughness"
    system: HasSurface
    times: list[int]

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        surface, variances = self.system.surface(rng), []
        for steps in np.diff([0, *self.times]):
            schedule.run(surface.advance, surface.chunk, int(steps))
            variances.append(np.var(surface.heights()))
        return {"variance": np.array(variances)}


def roughness(
    system: HasSurface | int,
    times: Sequence[int],
    seed: int = 1,
    *,
    statistic: Callable[[np.ndarray], Any] | None = None,
    replicas: int = REPLICAS,
    **execution: Unpack[Execution],
) -> Estimate:
    """W², the variance of the height profile across the ring, after each of ``times`` steps from the start.

    ``system`` is a number of brick sites, or any other system, whose heights are the log amplitudes of its
    vector. Pass a function of the array of W² as ``statistic`` to get that, with its error, instead.

    >>> hopping.roughness(50, times=[100, 10_000]).shape
    (2,)
    """
    from ..bricks.simulate import Ring

    checked = ListOf(Number(int, 1, 1e15))("times", times)
    if checked != sorted(checked):
        raise ParameterError(f"times must increase; got {times}")
    task = _Roughness(system if hasattr(system, "surface") else Ring(system), checked)
    shares, seed = [checked[-1]] * REPLICA_COUNT("replicas", replicas), SEED("seed", seed)
    return jackknife(statistic or np.asarray, execute(task, 0, shares, seed, execution)["variance"])
