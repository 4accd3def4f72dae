"""Exponents other than the leading one, from a recorded stretch of trajectory."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np

from .._jit import Rows, inline, kernel
from ..measure.benettin import MAX_GROWTH, Frame, Spectrum, measure_frame, new_frame, orthonormalise
from ..measure.experiment import Experiment
from ..parameters import Number
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from . import tangent
from .channel import Channel, checked
from .events import right_of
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


@inline
def _reflect(sx: float, sy: float, x: float, y: float) -> tuple[float, float]:
    normal = 2 * (sx * x + sy * y)
    return x - normal * sx, y - normal * sy


@kernel
def evolve_covector(covector: Rows[tangent.Component], log: Rows[Collision]) -> None:
    """Apply the inverse transpose of the tangent map, whose leading exponent is −λ(4N).

    A pair's relative coordinates collide by [[S, 0], [−2Q, S]], with S the reflection in σ. Stored as
    (η_p, −η_q), a covector then moves like a vector with Q replaced by S Qᵀ S. Nothing here assumes
    that the map is symplectic, which is the statement that the two are equal.
    """
    for step in range(len(log)):
        hit = log[step]
        left, right = covector[hit.pair], covector[right_of(hit.pair, len(covector))]
        tangent.fly(left, hit.left_flight)
        tangent.fly(right, hit.right_flight)
        xx, xy, yx, yy = tangent.kick_matrix(hit.sx, hit.sy, hit.u, hit.w)
        xx, xy = _reflect(hit.sx, hit.sy, xx, xy)
        yx, yy = _reflect(hit.sx, hit.sy, yx, yy)
        xx, yx = _reflect(hit.sx, hit.sy, xx, yx)
        xy, yy = _reflect(hit.sx, hit.sy, xy, yy)
        tangent.scatter(left, right, hit.sx, hit.sy, (xx, yx, xy, yy))


@dataclass(frozen=True)
class Exponents(Experiment):
    model = "full_spectrum"
    channel: Channel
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


@dataclass(frozen=True)
class _Extremes(Experiment):
    model = "extremes"
    channel: Channel

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        gas, covector, marks = Trajectory(self.channel, rng), tangent.random_vector(self.channel.n, rng), []
        for steps in (schedule.warmup, schedule.steps):
            schedule.run(lambda k: evolve_covector(covector, gas.advance(k, logged=True)), _LOG_CHUNK, steps)
            marks.append(np.array([gas.time(), gas.log_norm(), tangent.log_norm(covector, 0.0)]))
        time, first, last = marks[1] - marks[0]
        return {"steps": schedule.steps, "time": time, "stretch": np.array([first, -last])}


def extreme_exponents(
    channel: Channel,
    collisions: int,
    seed: int = 1,
    *,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> Spectrum:
    """λ(1) and λ(4N) at any size and density, the second from the inverse transpose of the tangent map.

    >>> first, last = hopping.extreme_exponents(hopping.Channel(n=10, d=1e20), 10**5).exponents
    >>> print(f"{last.value / first.value:.2f}")
    -1.00
    """
    result = partial(Spectrum, last=checked(channel).dimension)
    return _Extremes(channel).run(result, collisions, seed, warmup, replicas, execution)
