"""The roughness of any surface. It lives here since a plain number stands for a ring of bricks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..measure.estimates import Estimate, jackknife
from ..measure.experiment import REPLICAS
from ..measure.surface import HasSurface, measure_roughness
from ..parameters import SIZE, check_fields
from ..runs.execute import Execution
from .pile import Heap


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
    return jackknife(statistic or np.asarray, measure_roughness(surface, times, seed, replicas, execution))
