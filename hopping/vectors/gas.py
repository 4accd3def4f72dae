"""A frame carried through the collisions of hard disks or spheres, in the channel or the box.

Each particle has the rows (δq, δp), as of its last collision. That is a bounded change of coordinates, which
leaves the exponents alone, and a collision then touches two particles and no others.
"""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..machine.jit import inline, kernel, seldom, zeros
from .frame import Frame, factorise, record

Triple = tuple[float, float, float]


class Particles(NamedTuple):
    dim: int
    limit: float  # the growth at which the frame is factorised
    growth: np.ndarray  # one entry: the largest since then, or 0 if there has been no collision
    flown: np.ndarray  # [particle]: how far beyond its last collision its rows have been taken
    partners: np.ndarray  # [particle]: in that collision
    rows: np.ndarray  # [4 × dim, vector]: a pair's rows after a collision
    matrices: np.ndarray  # [2, dim, dim]: Θ and Q


@inline
def _after(frame: Frame, gas: Particles, i: int, j: int, flights: tuple[float, float]) -> float:
    """Fill `rows`, and return their size. The first gains (Θ δq, Θ δp + Q δq), and the second loses it."""
    dim, rows, count = gas.dim, gas.rows, frame.vectors.shape[1]
    first, second = frame.vectors[2 * dim * i :], frame.vectors[2 * dim * j :]
    ti, tj = flights[0] - gas.flown[i], flights[1] - gas.flown[j]
    for a in range(dim):
        q, p, squares = rows[a], rows[dim + a], frame.work[2]
        q[:], p[:] = 0, 0
        for b in range(dim):
            theta, kick = gas.matrices[0, a, b], gas.matrices[1, a, b]
            qi, pi, qj, pj = first[b], first[dim + b], second[b], second[dim + b]
            for m in range(count):
                dq = (qj[m] + tj * pj[m]) - (qi[m] + ti * pi[m])
                q[m] += theta * dq
                p[m] += theta * (pj[m] - pi[m]) + kick * dq
        qi, pi, qj, pj = first[a], first[dim + a], second[a], second[dim + a]
        other_q, other_p = rows[2 * dim + a], rows[3 * dim + a]
        for m in range(count):
            other_q[m], q[m] = (qj[m] + tj * pj[m]) - q[m], (qi[m] + ti * pi[m]) + q[m]
        for m in range(count):
            other_p[m], p[m] = pj[m] - p[m], pi[m] + p[m]
        for m in range(count):
            size = (q[m] ** 2 + p[m] ** 2) + (other_q[m] ** 2 + other_p[m] ** 2)
            squares[m] = size + squares[m] if a else size
    total = 0.0
    for m in range(count):
        total += frame.work[2, m]
    return np.sqrt(total)


@seldom
def collide(frame: Frame, gas: Particles, i: int, j: int, s: Triple, v: Triple, flights: Any) -> None:
    """Particles i and j meet along the unit vector `s`, with the relative velocity `v`.

    Θ = s sᵀ, and Q = (s·v / 2) (I + s vᵀ / s·v) (I − v sᵀ / s·v).
    """
    impact, speed2 = s[0] * v[0] + s[1] * v[1] + s[2] * v[2], v[0] ** 2 + v[1] ** 2 + v[2] ** 2
    for a in range(gas.dim):
        for b in range(gas.dim):
            gas.matrices[0, a, b] = theta = s[a] * s[b]
            twist = s[a] * v[b] - v[a] * s[b]
            gas.matrices[1, a, b] = 0.5 * (impact * (a == b) + twist - theta * (speed2 / impact))
    for _ in range(2):
        size = _after(frame, gas, i, j, flights)
        if size <= gas.limit or not gas.growth[0]:
            break
        factorise(frame, False)  # before the collision, which might otherwise take the last digits
        record(frame)
        gas.growth[0] = 0
    gas.growth[0], rows = max(gas.growth[0], size), 2 * gas.dim
    for row in range(2 * rows):
        target = frame.vectors[(i if row < rows else j) * rows + row % rows]
        for m in range(len(target)):
            target[m] = gas.rows[row, m]
    gas.flown[i], gas.flown[j], gas.partners[i], gas.partners[j] = 0.0, 0.0, j, i


@kernel
def _look(frame: Frame, gas: Particles, flights: np.ndarray) -> None:
    """Bring every particle to the present, if `flights` says how long each has flown, and factorise."""
    longest = 0.0
    for i in range(len(flights)):
        longest = max(longest, flights[i] - gas.flown[i])
    if gas.growth[0] * longest > 10 * gas.limit:
        factorise(frame, False)
        record(frame)
    for i in range(len(flights)):
        time, gas.flown[i] = flights[i] - gas.flown[i], flights[i]
        for row in range(2 * gas.dim * i, 2 * gas.dim * i + gas.dim):
            q, p = frame.vectors[row], frame.vectors[row + gas.dim]
            for m in range(len(q)):
                q[m] += time * p[m]
    factorise(frame, True)
    record(frame)
    gas.growth[0] = 0


class GasCarrier:
    """`push` takes the frame through a log of the trajectory's collisions. The peak has the largest δp."""

    def __init__(self, path: Any, push: Callable[..., None], frame: Frame, dim: int, sampled: bool) -> None:
        self.path, self.frame, self._push, self._sampled = path, frame, push, sampled
        self.time, (size, count) = path.time, frame.vectors.shape
        n = size // (2 * dim)
        self.sites = np.arange(size).reshape(n, 2 * dim).T
        # A factorisation costs the last vector as many digits as the growth has, or twice that if the frame
        # also holds the directions that shrink. An exponent can spare ten, and a vector eight.
        limit = (1e8 if sampled else 1e10) ** (0.5 if 2 * count > size else 0.8)
        room = zeros(4 * dim * count, float).reshape(-1, count), zeros(2 * dim**2, float).reshape(2, dim, dim)
        self._gas = Particles(dim, limit, zeros(1, float), zeros(n, float), np.full(n, -1), *room)

    def __deepcopy__(self, memo: dict[int, Any]) -> "GasCarrier":
        memo[id(self._push)] = self._push  # numba copies a kernel by pickling it, which is not thread-safe
        twin = copy.copy(self)
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def advance(self, count: int) -> None:
        self._push(self.frame, self._gas, self.path.advance(count, logged=True))

    def look(self, count: int) -> None:
        self.advance(count)
        _look(self.frame, self._gas, self.path.flights() if self._sampled else np.empty(0))

    def whereabouts(self) -> Any:
        return self._gas.partners.copy()

    def levels(self, squares: np.ndarray) -> np.ndarray:
        return squares[:, self._gas.dim :].sum(axis=1)

    @staticmethod
    def are_partners(partners: np.ndarray, sample: Any, old: Any, new: Any) -> np.ndarray:
        """A collision leaves its two particles nearly level, so a move from one to the other is no jump."""
        return (partners[sample, old] == new) & (partners[sample, new] == old)
