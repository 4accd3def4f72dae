"""Averages over many lattices: what a replica measures, and the result."""

import math
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from ..measure.benettin import check_count, measure_frame
from ..measure.estimates import Estimate
from ..measure.experiment import Experiment
from ..measure.jumps import Jumps, SurfaceRun, lattice_phases, measure_surface
from ..parameters import ParameterError
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from .systems import INTERVAL, Flow, Lattice, Map
from .trajectory import Trajectory


@dataclass(frozen=True)
class _LatticeExperiment(Experiment):
    unit = "steps"
    system: Lattice

    def warmup(self) -> int:
        return self.system.warmup()

    def seconds_per_step(self) -> float:
        return 4e-9 * self.system.dimension


@dataclass(frozen=True)
class _Leading(_LatticeExperiment):
    model = "lattice"
    interval: int

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        path, step_length = Trajectory(self.system, rng, interval=self.interval), self.system.dt or 1.0
        schedule.run(path.advance, path.chunk, schedule.warmup)
        log_norm, phases = path.log_norm(), lattice_phases(self.system.side, self.system.program.dim)
        jumps, chunk = path.state.jumps, min(path.chunk, max(400, self.warmup() // 50))
        arrays = measure_surface(jumps, lambda: (path.heights(), phases), path.advance, chunk, schedule)
        arrays |= {"side": self.system.side, "step_length": step_length, "time": schedule.steps * step_length}
        final = path.log_norm()
        return arrays | {"stretch": final - log_norm if final > -math.inf else final, "log_norm": final}


@dataclass(frozen=True)
class Exponents(_LatticeExperiment):
    model = "lattice_spectrum"
    count: int

    def __post_init__(self) -> None:
        check_count(self.count, self.system.dimension, self.system.n)

    def seconds_per_step(self) -> float:
        factorising = self.count / (10 if self.system.dt is None else 500)
        return super().seconds_per_step() * self.count * (1 + factorising)

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        if self.count == 1:
            arrays = _Leading(self.system, interval=10**9).measure(rng, schedule)
            return {"steps": schedule.steps, "time": arrays["time"], "stretch": [arrays["stretch"]]}
        path = Trajectory(self.system, rng, self.count)
        refusal = (
            f"count = {self.count} reaches exponents that are −∞ or lost to rounding, as where a rule "
            "cannot be inverted; lower count"
        )
        return measure_frame(path.frame, path.time, path.advance, path.chunk, schedule, refusal)


class LatticeRun(SurfaceRun):
    """The result of :func:`simulate_lattice`. Heights are log amplitudes; the peak is the highest site."""

    _title = "Lattice"

    @property
    def lyapunov(self) -> Estimate:
        """The largest Lyapunov exponent: per step for a map, and per unit time for a flow."""
        return self._ratio("stretch", "time")

    @property
    def chaotic(self) -> bool:
        """Whether the exponent is positive by three errors, and the growth beyond any low power of time."""
        steps = self.parameters["warmup"] + self._arrays["steps"].max()
        grown = self._arrays["log_norm"].mean() > 3 * math.log(steps)
        return bool(grown and self.lyapunov.value > 3 * self.lyapunov.error)

    @property
    def jumps(self) -> Jumps | None:
        """The jumps of the peak, or None unless the system is :attr:`chaotic`."""
        return super().jumps if self.chaotic else None

    def _rows(self) -> list[tuple[str, Any]]:
        calm = [("peak", "no chaos was seen, so no law of hopping")]
        return [("Lyapunov exponent λ", self.lyapunov), *(super()._rows() if self.chaotic else calm)]


def simulate_lattice(
    system: Map | Flow,
    steps: int,
    seed: int = 1,
    *,
    interval: int | None = None,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> LatticeRun:
    """Follow a map or a flow and its leading Lyapunov vector, and count the jumps of its peak.

    ``steps`` is the total over all ``replicas``. The peak is found after every ``interval`` steps: by default
    1 for a map and 10 for a flow.

    >>> tent = hopping.Map(lambda x: 1.5 * np.minimum(x[0], 1 - x[0]), n=8)
    >>> print(f"{hopping.simulate_lattice(tent, steps=10**4).lyapunov.value:.4f}")  # ln 1.5
    0.4055
    """
    if not isinstance(system, Lattice):
        raise ParameterError(f"system must be a Map or a Flow; got {system!r}")
    interval = (1 if system.dt is None else 10) if interval is None else INTERVAL("interval", interval)
    return _Leading(system, interval).run(LatticeRun, steps, seed, warmup, replicas, execution)
