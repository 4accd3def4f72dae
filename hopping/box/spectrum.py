"""Exponents beyond the first, from a recorded stretch of trajectory."""

from dataclasses import dataclass

import numpy as np

from ..machine.jit import Rows, inline, kernel
from ..machine.simd import Vec, entry, vec
from ..runs.replica import Arrays, Schedule
from ..vectors.benettin import MAX_GROWTH, Frame, check_count, measure_frame, new_frame, orthonormalise
from .experiment import BoxExperiment
from .loop import Collision, exchange
from .trajectory import Trajectory


@inline
def _read(vectors: np.ndarray, row: int, m: int, dim: int) -> Vec:
    return vec(vectors[row, m], vectors[row + 1, m], vectors[row + 2, m] if dim == 3 else 0.0, 0.0)


@kernel
def _evolve(frame: Frame, log: Rows[Collision], dim: int) -> None:
    """Each particle has 2 × dim rows, (δq, δp) as of its last collision, which leaves the exponents alone."""
    vectors = frame.vectors
    for step in range(len(log)):
        hit, largest = log[step], 0.0
        i, j = 2 * dim * hit.first, 2 * dim * hit.second
        sigma, velocity = vec(hit.sx, hit.sy, hit.sz, 0.0), vec(hit.u, hit.v, hit.w, 0.0)
        for m in range(vectors.shape[1]):
            pi, pj = _read(vectors, i + dim, m, dim), _read(vectors, j + dim, m, dim)
            qi = _read(vectors, i, m, dim) + pi * hit.first_flight
            qj = _read(vectors, j, m, dim) + pj * hit.second_flight
            dq, dp = exchange(sigma, velocity, qj - qi, pj - pi)
            for row, part in ((i, qi + dq), (i + dim, pi + dp), (j, qj - dq), (j + dim, pj - dp)):
                for axis in range(dim):
                    vectors[row + axis, m] = entry(part, axis)
                    largest = max(largest, abs(entry(part, axis)))
        if largest > MAX_GROWTH or step == len(log) - 1:
            orthonormalise(frame)


@dataclass(frozen=True)
class Exponents(BoxExperiment):
    model = "box_spectrum"
    count: int

    def __post_init__(self) -> None:
        check_count(self.count, self.box.dimension, self.box.n)

    def seconds_per_step(self) -> float:
        return super().seconds_per_step() + 2e-8 * self.count + 3e-9 * self.count**2

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        gas, frame = Trajectory(self.box, rng), new_frame(self.box.dimension, self.count, rng)
        chunk = max(1, min(gas.chunk, int(0.3 / self.seconds_per_step())))
        refusal = (
            f"packing = {self.box.packing:g} is too low for {self.count} exponents: single collisions lose "
            "the small ones to rounding. Raise packing, or lower count."
        )

        def advance(count: int) -> None:
            _evolve(frame, gas.advance(count, logged=True), self.box.dim)

        return measure_frame(frame, gas.time, advance, chunk, schedule, refusal)
