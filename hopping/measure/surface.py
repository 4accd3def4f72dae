"""How rough a system's surface becomes: its heights, or the logarithm of its leading vector."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np

from ..parameters import SEED, ListOf, Number, ParameterError
from ..runs.execute import Execution, execute
from ..runs.replica import Arrays, Schedule, Step
from .experiment import REPLICA_COUNT, Experiment


class Surface(Protocol):
    @property
    def chunk(self) -> int: ...  # steps in a fraction of a second
    def advance(self, count: int) -> object: ...
    def heights(self) -> np.ndarray: ...


@runtime_checkable
class HasSurface(Protocol):
    def surface(self, rng: np.random.Generator) -> Surface: ...


@runtime_checkable
class HasTeams(Protocol):
    """A system that can step several of its surfaces at once."""

    def team_size(self) -> int: ...
    def team(self, surfaces: list[Any]) -> Step: ...


@dataclass(frozen=True)
class _Roughness(Experiment):
    model = "roughness"
    system: HasSurface
    times: list[int]

    def _follow(self, surfaces: list[Surface], advance: Step, schedule: Schedule) -> list[Arrays]:
        variances = []
        for steps in np.diff([0, *self.times]):
            schedule.run(advance, max(1, surfaces[0].chunk // len(surfaces)), int(steps))
            variances.append([np.var(surface.heights()) for surface in surfaces])
        return [{"variance": column} for column in np.transpose(variances)]

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        surface = self.system.surface(rng)
        return self._follow([surface], surface.advance, schedule)[0]

    def most_together(self, schedule: Schedule) -> int:
        return self.system.team_size() if isinstance(self.system, HasTeams) else 1

    def measure_together(self, rngs: list[np.random.Generator], schedule: Schedule) -> list[Arrays]:
        assert isinstance(self.system, HasTeams)
        surfaces = [self.system.surface(rng) for rng in rngs]
        return self._follow(surfaces, self.system.team(surfaces), schedule)


def measure_roughness(
    system: HasSurface, times: Sequence[int], seed: int, replicas: int, execution: Execution
) -> np.ndarray:
    """W²[replica, time]."""
    checked = ListOf(Number(int, 1, 1e15))("times", times)
    if checked != sorted(checked):
        raise ParameterError(f"times must increase; got {times}")
    shares = [checked[-1]] * REPLICA_COUNT("replicas", replicas)
    return execute(_Roughness(system, checked), 0, shares, SEED("seed", seed), execution)["variance"]
