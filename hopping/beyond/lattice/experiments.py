"""What one replica of a lattice measures."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import cast

import numpy as np

from ...measure.experiment import Experiment
from ...measure.history import Recorder
from ...parameters import ParameterError
from ...runs.replica import Arrays, Schedule
from ..surfaces.jumps import measure_surfaces
from ..surfaces.watcher import NEVER, lattice_places, new_watcher
from ..vectors.benettin import FrameExperiment, LostToRounding, check_count
from ..vectors.carrier import Carrier
from ..vectors.frame import factorisation_seconds, first_frame
from . import checks
from .definition import Definition
from .half_step import FEW_VARIABLES
from .start import begin, first_to_survive
from .step import with_shorter_step
from .trajectory import Trajectory

# The surface changes over a warm-up, so it is looked at 50 times in one, but not at under 400 steps.
_LOOKS_IN_A_WARMUP, _FEWEST_STEPS_BETWEEN_LOOKS = 50, 400
_UPDATES_IN_A_TRIAL, _STEPS_IN_A_TRIAL = 10**8, 1000  # the first limits its warm-up to about a second


@dataclass(frozen=True)
class _LatticeExperiment(Experiment):
    unit = "steps"
    system: Definition

    def warmup(self) -> int:
        return self.system.warmup()

    def seconds_per_step(self) -> float:
        return 4e-9 * self.system.dimension

    def bias(self, arrays: Arrays, warmup: int) -> np.ndarray | float:
        return checks.bias(self.system, arrays, warmup)

    def refined(self, failure: ParameterError) -> Experiment:
        return replace(self, system=with_shorter_step(self.system, failure, trial_run))

    def cautions(self, arrays: Arrays, warmup: int) -> list[str]:
        return checks.cautions(self.system, arrays, warmup)

    def are_alike(self, arrays: Arrays) -> bool:
        return checks.are_alike(self.system, arrays)

    def retrying(self, attempt: Callable[[], Arrays], schedule: Schedule) -> Arrays:
        arrays, escaped = first_to_survive(self.system, schedule.warmup, attempt)
        return arrays | {"escaped": escaped}

    def follow_leading(
        self, rng: np.random.Generator, schedule: Schedule, interval: int, rivals: bool | None
    ) -> Arrays:
        """One replica with the leading vector. Its surface is left alone if `rivals` is None."""
        path = begin(self.system, rng, interval=interval)
        schedule.run(path.advance, path.chunk, schedule.warmup)
        checks.inspect_warmup(path)
        recorder = Recorder(path.sums, schedule.steps)
        advance = recorder.recording(path.advance)
        arrays: Arrays = {}
        if rivals is None:
            schedule.run(advance, path.chunk, schedule.steps)
        else:
            places = lattice_places(self.system.side, self.system.program.dim)
            period = max(_FEWEST_STEPS_BETWEEN_LOOKS, self.warmup() // _LOOKS_IN_A_WARMUP)
            path.watcher = new_watcher(places, period, beat=interval if rivals else 0)
            jumps, sparse_jumps = path.state.jumps
            sparse_jumps[:] = 0
            arrays = measure_surfaces(jumps, [path.watcher], advance, path.chunk, schedule)
            arrays |= {"side": self.system.side, "step_length": path.dt, "log_norm": path.log_norm()}
            arrays["sparse_jumps"] = sparse_jumps.copy()
        return arrays | recorder.arrays() | checks.inspect(path, schedule.warmup + schedule.steps)


@dataclass(frozen=True)
class Leading(_LatticeExperiment):
    model = "lattice"
    interval: int
    rivals: bool = False

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        attempt = partial(self.follow_leading, rng, schedule, self.interval, self.rivals)
        arrays = self.retrying(attempt, schedule)
        return arrays | {"stretch": arrays["stretch"][0]}


@dataclass(frozen=True)
class Exponents(_LatticeExperiment, FrameExperiment):
    model = "lattice_spectrum"
    count: int

    def __post_init__(self) -> None:
        check_count(self.count, self.system.dimension, self.system.n)

    def seconds_per_step(self) -> float:
        between = 50 if self.system.dt else 2  # typical steps between factorisations
        factorising = factorisation_seconds(self.system.dimension, self.count) / between
        return 1e-7 + super().seconds_per_step() * self.count + factorising

    def sweep(self) -> float:
        return 1 / (self.system.dt or 1)

    def interval(self) -> int:
        return self.system.default_interval

    def carrier(self, rng: np.random.Generator, sampled: bool = False, covariant: bool = False) -> Trajectory:
        frame = partial(first_frame, self.system.dimension, self.count, rng, sampled, covariant)
        return begin(self.system, rng, frame)

    def refusal(self, carrier: Carrier) -> str:
        return checks.why_lost(cast(Trajectory, carrier))

    def inspect(self, carrier: Carrier, schedule: Schedule, finished: bool) -> Arrays:
        path = cast(Trajectory, carrier)
        if finished:
            return checks.inspect(path, schedule.warmup + schedule.steps)
        checks.inspect_warmup(path)
        return {}

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        if self.count > 1:
            return super().measure(rng, schedule)
        return self.retrying(partial(self.follow_leading, rng, schedule, NEVER, rivals=None), schedule)


@lru_cache(maxsize=16)
def trial_run(system: Definition) -> tuple[Arrays, int]:
    """The arrays of one short replica, and its warm-up. It is the same for every seed."""
    warmup = min(system.warmup(), max(_UPDATES_IN_A_TRIAL // system.dimension, _STEPS_IN_A_TRIAL))
    count = system.dimension if system.dimension <= FEW_VARIABLES else 1
    schedule = Schedule(warmup, _STEPS_IN_A_TRIAL)
    try:
        arrays = Exponents(system, count).measure(np.random.default_rng(0), schedule)
    except LostToRounding:  # the run itself may not want the last exponents
        arrays = Exponents(system, 1).measure(np.random.default_rng(0), schedule)
    return {name: np.asarray(array)[None] for name, array in arrays.items()}, warmup
