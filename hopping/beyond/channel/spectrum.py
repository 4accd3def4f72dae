"""The channel's frame of tangent vectors, carried through a recorded stretch of trajectory."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...disks.events import right_of
from ...disks.geometry import Geometry
from ...disks.loop import Collision
from ...disks.trajectory import Trajectory
from ...machine.jit import Rows, kernel, zeros
from ...parameters import Number
from ..thin.digits import digits_needed
from ..thin.exponents import ThinExponents, ring_jumps
from ..vectors.benettin import check_count
from ..vectors.carrier import Carrier
from ..vectors.frame import factorisation_seconds, first_frame
from ..vectors.gas import Hit
from ..vectors.replay import GasCarrier
from ..vectors.rounding import GasFrames

_THINNEST_IN_DOUBLES = 1e6  # beyond, the rounding of a factorisation buries the foot of the pile
_DEPTH_FOR_SHRINKING = 11  # digits; the last exponent is off by 0.1% at 8, 1% at 12, and 5% at 16
# In a gas that is both thinner and deeper, the growing exponents are off by 1% to 2% of the first, which is
# twice what a run's own check of its rounding finds.
_THINNEST_CHECKED, _DEPTH_FOR_GROWING = 1e3, 30
_DIGITS_OF_ONE_VECTOR = 100  # a single vector has no such floor, only the range of its entries


@kernel
def _translate(log: Rows[Collision], n: int, hits: Rows[Hit]) -> None:
    for step in range(len(log)):
        row, hit = log[step], hits[step]
        hit.time = row.time
        hit.first, hit.second = row.pair, right_of(row.pair, n)
        hit.sx, hit.sy = row.sx, row.sy
        hit.u, hit.v = row.u, row.w
        hit.first_flight, hit.second_flight = row.left_flight, row.right_flight


class _Carrier(GasCarrier[Trajectory]):
    """Distances are counted in disks."""

    @property
    def side(self) -> float:
        return self.path.channel.n

    def hits(self, count: int) -> Rows[Hit]:
        hits = zeros(count, Hit)
        _translate(self.path.advance(count, logged=True), self.particles, hits)
        return hits

    def fold(self, positions: np.ndarray) -> None:
        """They are taken from the first disk."""
        positions -= positions[:, :1].copy()
        positions[..., 1] %= self.path.channel.width

    distances = staticmethod(ring_jumps)


@dataclass(frozen=True)
class Exponents(GasFrames):
    model = "full_spectrum"
    channel: Geometry
    count: int

    def __post_init__(self) -> None:
        if self.count == self.channel.dimension:
            Number(int, 3, 500, why=" for the full spectrum")("n", self.channel.n)
        check_count(self.count, self.channel.dimension, self.channel.n)

    @property
    def dimension(self) -> int:
        return self.channel.dimension

    @property
    def parameters(self) -> dict[str, Any]:
        return super().parameters if self.count < self.channel.dimension else vars(self.channel).copy()

    def seconds_per_step(self) -> float:
        # A thin gas needs a factorisation at nearly every collision.
        between = 1 if self.channel.d >= 100 else max(3, self.channel.n / 20)
        return 3e-7 + 1e-8 * self.count + factorisation_seconds(self.channel.dimension, self.count) / between

    def carrier(self, rng: np.random.Generator, sampled: bool = False, covariant: bool = False) -> _Carrier:
        gas = Trajectory(self.channel, rng)
        frame = first_frame(self.channel.dimension, self.count, rng, sampled, covariant)
        return _Carrier(gas, frame, 2, sampled)

    def _depth(self) -> float:
        """Of the pile, in digits."""
        return math.sqrt(self.channel.n) * math.log10(self.channel.d)

    def doubles_will_do(self) -> bool:
        if self.channel.d > _THINNEST_IN_DOUBLES:
            return self.count == 1 and self._depth() < _DIGITS_OF_ONE_VECTOR
        has_shrinking_vectors = self.count > 2 * self.channel.n + 3
        if has_shrinking_vectors:
            return self._depth() <= _DEPTH_FOR_SHRINKING
        return self.count == 1 or self.channel.d <= _THINNEST_CHECKED or self._depth() <= _DEPTH_FOR_GROWING

    def spoiled(self, share: float) -> str:
        return (
            f"at n = {self.channel.n} and d = {self.channel.d:g}, rounding moves an exponent by {share:.1%} "
            "of the largest. Use a lower d or count, or Gram–Schmidt vectors, which go on in more digits."
        )

    def in_more_digits(self) -> ThinExponents:
        return ThinExponents(
            self.channel, self.count, digits_needed(self.channel.n, self.channel.d, self.count)
        )

    def refusal(self, carrier: Carrier) -> str:
        return (
            f"d = {self.channel.d:g} is too large for {self.count} covariant vectors: rounding loses the "
            "last ones. Use d up to about 1e4, a lower count, or Gram–Schmidt vectors."
        )
