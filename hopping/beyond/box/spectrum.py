"""The box's frame of tangent vectors, carried through a recorded stretch of trajectory."""

from dataclasses import dataclass

import numpy as np

from ...machine.jit import Rows, kernel, zeros
from ..vectors.benettin import check_count
from ..vectors.carrier import Carrier, Film
from ..vectors.frame import factorisation_seconds, first_frame
from ..vectors.gas import Hit
from ..vectors.replay import GasCarrier, are_partners
from ..vectors.rounding import GasFrames
from .experiment import BoxExperiment
from .loop import Collision
from .trajectory import Trajectory


@kernel
def _translate(log: Rows[Collision], hits: Rows[Hit]) -> None:
    for step in range(len(log)):
        row, hit = log[step], hits[step]
        hit.time = row.time
        hit.first, hit.second = row.first, row.second
        hit.sx, hit.sy, hit.sz = row.sx, row.sy, row.sz
        hit.u, hit.v, hit.w = row.u, row.v, row.w
        hit.first_flight, hit.second_flight = row.first_flight, row.second_flight


class _Carrier(GasCarrier[Trajectory]):
    distances_need_states = True

    @property
    def side(self) -> float:
        return self.path.box.sides.max()

    def hits(self, count: int) -> Rows[Hit]:
        hits = zeros(count, Hit)
        _translate(self.path.advance(count, logged=True), hits)
        return hits

    def fold(self, positions: np.ndarray) -> None:
        positions %= self.path.box.sides

    def distances(self, film: Film, sample: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
        box = self.path.box
        positions = film.states.reshape(-1, box.n, 2, box.dim)[:, :, 0]
        apart = (positions[sample, new] - positions[sample, old] + box.sides / 2) % box.sides - box.sides / 2
        return np.where(are_partners(film, sample, old, new), 0, np.linalg.norm(apart, axis=1))


@dataclass(frozen=True)
class Exponents(BoxExperiment, GasFrames):
    model = "box_spectrum"
    count: int

    def __post_init__(self) -> None:
        check_count(self.count, self.box.dimension, self.box.n)

    @property
    def dimension(self) -> int:
        return self.box.dimension

    def seconds_per_step(self) -> float:
        between = max(1, self.box.n / (4 + self.box.free_path))
        factorising = factorisation_seconds(self.box.dimension, self.count) / between
        return super().seconds_per_step() + 1e-8 * self.count + factorising

    def carrier(self, rng: np.random.Generator, sampled: bool = False, covariant: bool = False) -> _Carrier:
        gas = Trajectory(self.box, rng)
        frame = first_frame(self.box.dimension, self.count, rng, sampled, covariant)
        return _Carrier(gas, frame, self.box.dim, sampled)

    def spoiled(self, share: float) -> str:
        half = self.dimension // 2
        mirror = f" The exponents beyond count={half} are minus the others." if self.count > half else ""
        return (
            f"packing = {self.box.packing:g} is too low for {self.count} exponents: rounding moves one by "
            f"{share:.1%} of the largest. Raise packing, or lower count.{mirror}"
        )

    def refusal(self, carrier: Carrier) -> str:
        return (
            f"packing = {self.box.packing:g} is too low for {self.count} exponents: single collisions lose "
            "the small ones to rounding. Raise packing, or lower count."
        )
