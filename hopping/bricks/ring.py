"""The roughness of any surface. It lives here since a plain number stands for a ring of bricks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from ..measure.estimates import Estimate, jackknife
from ..measure.experiment import REPLICAS
from ..measure.surface import HasSurface, measure_roughness
from ..parameters import SIZE, check_fields
from ..runs.execute import Execution
from .pile import Heap


@dataclass(frozen=True)
class Ring:
    n: int

    def __post_init__(self) -> None:
        check_fields(self, n=SIZE)

    def surface(self, rng: np.random.Generator) -> Heap:
        return Heap(self.n, rng)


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
    surface = system if hasattr(system, "surface") else Ring(system)
    return jackknife(statistic or np.asarray, measure_roughness(surface, times, seed, replicas, execution))
