"""The geometry, in the paper's units: R = M = 1 and E = N."""

import math
from dataclasses import dataclass

from ..parameters import SIZE, Choice, Number, check_fields

PAPER_WIDTH = 2 * (1 + 1e-6)
DILUTION = Number(float, 1e-3, 1e100)
_WHY = " (a disk must fit, and beyond 2√3 second neighbours collide, which is not simulated)"
WIDTH = Number(float, 2, 2 * math.sqrt(3), exclusive=True, why=_WHY)
THRESHOLD = Number(float, 0, 0.5, exclusive=True, why=" (two disks must be able to exceed it together)")
SAMPLE = Choice(("after", "before"))


@dataclass(frozen=True)
class Geometry:
    n: int = 50
    d: float = 1e3
    width: float = PAPER_WIDTH

    def __post_init__(self) -> None:
        check_fields(self, n=SIZE, d=DILUTION, width=WIDTH)

    @property
    def length(self) -> float:
        """The length of the box, Lx."""
        return self.n * self.width * (1 + self.d)

    @property
    def density(self) -> float:
        """The area fraction ρ."""
        return math.pi / ((1 + self.d) * self.width**2)

    @property
    def dimension(self) -> int:
        """The number of Lyapunov exponents, 4N."""
        return 4 * self.n
