"""Exponents other than the leading one, from a recorded stretch of trajectory."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..machine.jit import Rows, kernel
from ..measure.experiment import Experiment
from ..parameters import Number
from ..runs.replica import Arrays, Schedule
from ..vectors.benettin import MAX_GROWTH, Frame, measure_frame, new_frame, orthonormalise
from . import tangent
from .events import right_of
from .geometry import Geometry
from .loop import Collision
from .trajectory import Trajectory

_LOG_CHUNK = 1 << 14
_MAX_ENTRIES = 10**6  # of a frame; each factorisation visits them all


@kernel
def evolve_frame(frame: Frame, log: Rows[Collision]) -> None:
    """Benettin's method. Rows 4j..4j+3 of the frame are disk j's (δq, δp), as of its last collision.

    Leaving each disk at its own last collision is a bounded change of coordinates, so the exponents
    are the same.
    """
    vectors, (size, count) = frame.vectors, frame.vectors.shape
    for step in range(len(log)):
        hit = log[step]
        j, k = 4 * hit.pair, 4 * right_of(hit.pair, size // 4)
        kick = tangent.kick_matrix(hit.sx, hit.sy, hit.u, hit.w)
        largest = 0.0
        for m in range(count):
            for axis in range(2):
                vectors[j + axis, m] += hit.left_flight * vectors[j + 2 + axis, m]
                vectors[k + axis, m] += hit.right_flight * vectors[k + 2 + axis, m]
            qx, qy = vectors[k, m] - vectors[j, m], vectors[k + 1, m] - vectors[j + 1, m]
            px, py = vectors[k + 2, m] - vectors[j + 2, m], vectors[k + 3, m] - vectors[j + 3, m]
            change = tangent.exchange(hit.sx, hit.sy, kick, (qx, qy, px, py))
            for axis in range(4):
                vectors[j + axis, m] += change[axis]
                vectors[k + axis, m] -= change[axis]
                largest = max(largest, abs(vectors[j + axis, m]))
        if largest > MAX_GROWTH or step == len(log) - 1:
            orthonormalise(frame)


@dataclass(frozen=True)
class Exponents(Experiment):
    model = "full_spectrum"
    channel: Geometry
    count: int

    def __post_init__(self) -> None:
        if self.count == self.channel.dimension:
            Number(int, 3, 250, why=" for the full spectrum")("n", self.channel.n)
        most = max(1, _MAX_ENTRIES // self.channel.dimension)
        Number(int, 1, most, why=f" for n = {self.channel.n}")("count", self.count)

    @property
    def parameters(self) -> dict[str, Any]:
        return super().parameters if self.count < self.channel.dimension else vars(self.channel).copy()

    def seconds_per_step(self) -> float:
        # A thin gas needs a factorisation at nearly every collision.
        return 1.5e-7 + 1e-8 * self.channel.n * (self.count / 4) ** 2 / (1 if self.channel.d >= 100 else 10)

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        gas, frame = Trajectory(self.channel, rng), new_frame(self.channel.dimension, self.count, rng)
        chunk = max(1, min(_LOG_CHUNK, 2 * 10**9 // (frame.vectors.size * self.count)))
        refusal = (
            f"d = {self.channel.d:g} is too large for the full spectrum: single collisions lose its small "
            "exponents to rounding. Use d up to about 1e4, or extreme_exponents()."
        )

        def advance(count: int) -> None:
            evolve_frame(frame, gas.advance(count, logged=True))

        return measure_frame(frame, gas.time, advance, chunk, schedule, refusal)
