"""What one replica of a lattice measures."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..measure.experiment import Experiment
from ..measure.jumps import lattice_phases, measure_surface
from ..runs.replica import Arrays, Schedule
from ..vectors.benettin import FrameExperiment, check_count, factorisation_seconds, first_frame
from . import checks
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

    def cautions(self, arrays: Arrays) -> list[str]:
        return checks.cautions(self.system, arrays)

    def are_alike(self, arrays: Arrays) -> bool:
        return checks.are_alike(self.system, arrays)


@dataclass(frozen=True)
class Leading(_LatticeExperiment):
    model = "lattice"
    interval: int
    rivals: bool = False

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        path, step_length = checks.begin(self.system, rng, interval=self.interval), self.system.dt or 1.0
        schedule.run(path.advance, path.chunk, schedule.warmup)
        checks.refuse_jumps(path)
        log_norm, phases = path.log_norm(), lattice_phases(self.system.side, self.system.program.dim)
        jumps, chunk = path.state.jumps, min(path.chunk, max(400, self.warmup() // 50))
        arrays = measure_surface(
            jumps,
            lambda: (path.heights(), phases),
            path.advance,
            chunk,
            schedule,
            self.interval * self.rivals,
        )
        arrays |= {"side": self.system.side, "step_length": step_length, "time": schedule.steps * step_length}
        final = path.log_norm()
        arrays |= {"stretch": final - log_norm if final > -math.inf else final, "log_norm": final}
        return arrays | {"jumps": jumps.copy()} | checks.inspect(path, schedule.warmup + schedule.steps)


@dataclass(frozen=True)
class Exponents(_LatticeExperiment, FrameExperiment):
    model = "lattice_spectrum"
    count: int

    def __post_init__(self) -> None:
        check_count(self.count, self.system.dimension, self.system.n)

    def seconds_per_step(self) -> float:
        factorising = factorisation_seconds(self.system.dimension, self.count) / (50 if self.system.dt else 2)
        return 1e-7 + super().seconds_per_step() * self.count + factorising

    def sweep(self) -> float:
        return 1 / (self.system.dt or 1)

    def interval(self) -> int:
        return 1 if self.system.dt is None else 10

    def carrier(self, rng: np.random.Generator, sampled: bool = False, covariant: bool = False) -> Trajectory:
        frame = partial(first_frame, self.system.dimension, self.count, rng, sampled, covariant)
        return checks.begin(self.system, rng, frame)

    def refusal(self) -> str:
        return (
            f"count = {self.count} reaches exponents that are −∞ or lost to rounding in a single step, as "
            f"where a rule cannot be inverted; lower count{', or dt' * bool(self.system.dt)}"
        )

    def inspect(self, carrier: Any, schedule: Schedule, finished: bool) -> Arrays:
        if finished:
            return checks.inspect(carrier, schedule.warmup + schedule.steps)
        checks.refuse_jumps(carrier)
        return {}

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        if self.count > 1:
            return super().measure(rng, schedule)
        arrays = Leading(self.system, interval=10**9).measure(rng, schedule)
        kept = ("steps", "time", "final", "collapsed", "half_step")
        return {name: arrays[name] for name in kept if name in arrays} | {"stretch": [arrays["stretch"]]}
