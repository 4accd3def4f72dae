"""Benettin's method: a frame of tangent vectors, re-orthonormalised as it goes."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from ...measure.experiment import Experiment
from ...measure.history import BLOCKS, Recorder
from ...parameters import Number, ParameterError
from ...runs.replica import Arrays, Schedule
from .blas import one_thread
from .carrier import Carrier
from .frame import factorisation_seconds

# Rounding may spoil a vector at this share of the steps. Each time costs ln R_ii an error of order one.
_TOLERATED_LOSS = 1e-3
# A run is refused early once it has lost a vector this often, and at so many times the tolerated rate.
_EARLY_LOSSES, _EARLY_RATE = 20, 10
_MAX_ENTRIES = 2 * 10**7  # of a frame
_CHUNK_SECONDS, _LONGEST_CHUNK = 0.2, 1 << 14  # Ctrl-C gets a turn between chunks; a gas logs each one
# What the history's factorisations may cost. The share is low, as seconds_per_step may be ten times too high.
_SHARE_FOR_BLOCKS, _SECONDS_FOR_BLOCKS = 0.02, 0.02


class LostToRounding(ParameterError):
    """The digits cannot hold the last vectors of the frame."""


class FrameExperiment(Experiment):
    """What a system gives to have a spectrum and vectors: a carrier, and what to say if rounding wins."""

    count: int

    def carrier(self, rng: np.random.Generator, sampled: bool = False, covariant: bool = False) -> Carrier:
        raise NotImplementedError

    def refusal(self, carrier: Carrier) -> str:
        raise NotImplementedError

    def context(self) -> AbstractContextManager[None]:
        return one_thread()

    def with_count(self, count: int) -> "FrameExperiment":
        """The same experiment with another number of vectors."""
        return type(self)(**vars(self) | {"count": count})

    def doubles_will_do(self) -> bool:
        """False where they would be wrong, although no vector need be seen to be lost."""
        return True

    def in_more_digits(self) -> "FrameExperiment | None":
        """What to run instead if rounding wins, or None if the system has nothing."""
        return None

    def refined(self, failure: ParameterError) -> Experiment:
        finer = self.in_more_digits() if isinstance(failure, LostToRounding) else None
        return finer or super().refined(failure)

    def sweep(self) -> float:
        """The steps in the unit of time of a rate of jumps."""
        return self.parameters["n"]

    def interval(self) -> int:
        """The default number of steps between samples."""
        return max(1, self.parameters["n"] // 4)

    def inspect(self, carrier: Carrier, schedule: Schedule, finished: bool) -> Arrays:
        """Check the trajectory, after the warm-up and at the end."""
        return {}

    def retrying(self, attempt: Callable[[], Arrays], schedule: Schedule) -> Arrays:
        """Run a replica. A system whose random start may escape tries again."""
        return attempt()

    def chunk(self) -> int:
        return max(1, min(_LONGEST_CHUNK, int(_CHUNK_SECONDS / self.seconds_per_step())))

    def _blocks(self, carrier: Carrier, schedule: Schedule) -> int:
        """Each block of the history ends in a factorisation, so a short run of a large frame has fewer."""
        seconds = self.seconds_per_step() * (schedule.warmup + schedule.steps)
        allowed = max(_SHARE_FOR_BLOCKS * seconds, _SECONDS_FOR_BLOCKS)
        blocks = BLOCKS
        while blocks > 1 and blocks * factorisation_seconds(*carrier.frame.vectors.shape) > allowed:
            blocks //= 2
        return blocks

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        def attempt() -> Arrays:
            carrier = self.carrier(rng)
            driver = Driver(self, schedule)
            driver.walk(carrier, schedule.warmup)
            self.inspect(carrier, schedule, finished=False)
            carrier.frame.stretch[:] = 0
            recorder = Recorder(carrier.sums, schedule.steps, filled=self._blocks(carrier, schedule))
            for steps in recorder.pieces(schedule.steps):
                driver.walk(carrier, steps)
            return recorder.arrays() | self.inspect(carrier, schedule, finished=True)

        with one_thread():
            return self.retrying(attempt, schedule)


@dataclass
class Driver:
    """Takes a replica's steps in chunks. After each it reports progress, and stops if rounding has won."""

    experiment: FrameExperiment
    schedule: Schedule
    done: int = 0

    def took(self, carrier: Carrier, steps: int) -> None:
        self.done += steps
        planned = self.schedule.warmup + self.schedule.steps
        allowed = min(_EARLY_LOSSES + _EARLY_RATE * _TOLERATED_LOSS * self.done, _TOLERATED_LOSS * planned)
        if carrier.frame.lost.max() > allowed or not np.isfinite(carrier.frame.stretch).all():
            raise LostToRounding(self.experiment.refusal(carrier))
        self.schedule.tick(steps)

    def walk(self, carrier: Carrier, steps: int) -> None:
        """Take some steps, of which the last leaves the frame orthonormal."""
        chunk = self.experiment.chunk()
        while steps > chunk:
            carrier.advance(chunk)
            self.took(carrier, chunk)
            steps -= chunk
        carrier.look(steps)
        self.took(carrier, steps)


def check_count(count: int, dimension: int, n: int) -> None:
    most = min(dimension, max(1, _MAX_ENTRIES // dimension))
    Number(int, 1, most, why=f" for n = {n}, so that the vectors fit in memory")("count", count)


@runtime_checkable
class HasSpectrum(Protocol):
    @property
    def dimension(self) -> int: ...
    def spectrum_experiment(self, count: int) -> FrameExperiment: ...


def frame_experiment(system: HasSpectrum, count: int | None, covariant: bool = False) -> FrameExperiment:
    if not isinstance(system, HasSpectrum):
        raise ParameterError(f"system must be a Channel, a Box, a Map or a Flow; got {system!r}")
    size = system.dimension
    experiment = system.spectrum_experiment(size if count is None else Number(int, 1, size)("count", count))
    if experiment.doubles_will_do():
        return experiment
    finer = None if covariant else experiment.in_more_digits()
    if finer is None:
        raise ParameterError(
            "covariant vectors are found only in doubles, whose rounding spoils them in so thin a gas; "
            "use a lower d or count, or Gram–Schmidt vectors"
        )
    return finer
