"""What one replica of a lattice measures."""

import math
from dataclasses import dataclass

import numpy as np

from ..measure.experiment import Experiment
from ..measure.jumps import lattice_phases, measure_surface
from ..runs.replica import Arrays, Schedule
from ..vectors.benettin import check_count, measure_frame
from .definition import Definition
from .trajectory import Trajectory


@dataclass(frozen=True)
class _LatticeExperiment(Experiment):
    unit = "steps"
    system: Definition

    def warmup(self) -> int:
        return self.system.warmup()

    def seconds_per_step(self) -> float:
        return 4e-9 * self.system.dimension


@dataclass(frozen=True)
class Leading(_LatticeExperiment):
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
            arrays = Leading(self.system, interval=10**9).measure(rng, schedule)
            return {"steps": schedule.steps, "time": arrays["time"], "stretch": [arrays["stretch"]]}
        path = Trajectory(self.system, rng, self.count)
        refusal = (
            f"count = {self.count} reaches exponents that are −∞ or lost to rounding, as where a rule "
            "cannot be inverted; lower count"
        )
        return measure_frame(path.frame, path.time, path.advance, path.chunk, schedule, refusal)
