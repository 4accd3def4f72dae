"""How rough a system's surface becomes: its heights, or the logarithm of its leading vector."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from ..parameters import SEED, ListOf, Number, ParameterError
from ..runs.execute import Execution, execute
from ..runs.replica import Arrays, Schedule
from .experiment import REPLICA_COUNT, Experiment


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
        for steps in np.diff([0, *self.times]):
            schedule.run(surface.advance, surface.chunk, int(steps))
            variances.append(np.var(surface.heights()))
        return {"variance": np.array(variances)}


def measure_roughness(
    system: HasSurface, times: Sequence[int], seed: int, replicas: int, execution: Execution
) -> np.ndarray:
    """W²[replica, time]."""
    checked = ListOf(Number(int, 1, 1e15))("times", times)
    if checked != sorted(checked):
        raise ParameterError(f"times must increase; got {times}")
    shares = [checked[-1]] * REPLICA_COUNT("replicas", replicas)
    return execute(_Roughness(system, checked), 0, shares, SEED("seed", seed), execution)["variance"]
