"""Averages over many lattices: what a replica measures, and the result."""

import math
from typing import Unpack

import numpy as np

from ...measure.estimates import Estimate
from ...measure.results import Stretching
from ...parameters import SWITCH, ParameterError
from ...runs.execute import Execution
from ..docstrings import shared_arguments
from ..surfaces.jumps import Jumps, SurfaceRun
from .experiments import Leading
from .systems import INTERVAL, Flow, Lattice, Map

_SIGMAS = 3
_LOW_POWER = 3  # of time; a vector grows no faster than so where the motion is regular


class LatticeRun(SurfaceRun, Stretching):
    """The result of :func:`simulate_lattice`. Heights are log amplitudes; the peak is the highest site."""

    _title = "Lattice"

    @property
    def lyapunov(self) -> Estimate:
        """The largest Lyapunov exponent, per step for a map, and per unit time for a flow."""
        return self._exponents()[0]

    @property
    def chaotic(self) -> bool:
        """Whether the exponent is positive by three errors, and the growth beyond any low power of time.

        It is false if the replicas are all alike.
        """
        steps = self.parameters["warmup"] + self._arrays["steps"].max()
        has_grown = self._arrays["log_norm"].mean() > _LOW_POWER * math.log(steps)
        is_positive = self.lyapunov.value > _SIGMAS * np.nan_to_num(self.lyapunov.error)
        return bool(has_grown and is_positive and self.independent)

    @property
    def jumps(self) -> Jumps | None:
        """The jumps of the peak, or None unless the system is :attr:`chaotic`."""
        return super().jumps if self.chaotic else None

    @property
    def sparse_jumps(self) -> Jumps | None:
        """The :attr:`jumps` that are left if only every fourth look at the peak is taken."""
        return self._jumps(self._arrays["sparse_jumps"], self._arrays["steps"]) if self.chaotic else None

    def _rows(self) -> list[tuple[str, object]]:
        rows: list[tuple[str, object]] = [("Lyapunov exponent λ", self.lyapunov)]
        if self.chaotic:
            rows += super()._rows()
        elif not self.cautions:
            rows.append(("peak", "no chaos was seen, so no law of hopping"))
        return rows


@shared_arguments
def simulate_lattice(
    system: Map | Flow,
    steps: int,
    seed: int = 1,
    *,
    interval: int | None = None,
    rivals: bool = False,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> LatticeRun:
    """Follow a map or a flow and its leading Lyapunov vector, and count the jumps of its peak.

    Parameters
    ----------
    system : Map or Flow
        The system to follow.
    {steps} {seed}
    interval : int, optional
        The steps between looks at the peak, from 1 to 10⁹. By default 1 for a map, and 10 for a flow.
    {rivals} {warmup} {replicas} {execution}

    Returns
    -------
    LatticeRun
        The jumps, and the largest exponent with its history.

    Examples
    --------
    >>> tent = hopping.Map(lambda x: 1.5 * np.minimum(x[0], 1 - x[0]), n=8)
    >>> print(f"{hopping.simulate_lattice(tent, steps=10**4).lyapunov.value:.4f}")  # ln 1.5
    0.4055
    """
    if not isinstance(system, Lattice):
        raise ParameterError(f"system must be a Map or a Flow; got {system!r}")
    interval = system.default_interval if interval is None else INTERVAL("interval", interval)
    return Leading(system, interval, SWITCH("rivals", rivals)).run(
        LatticeRun, steps, seed, warmup, replicas, execution
    )
