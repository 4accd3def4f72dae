"""A gas's carrier. The gas runs ahead and logs its collisions, and the frame follows through that log."""

from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from ...machine.jit import Rows, inline, kernel
from ...runs.replica import Arrays
from .carrier import Film, keep
from .frame import Frame
from .gas import FrameOfGas, Hit, collide, look, new_frame_of_gas, push


class _Motion(NamedTuple):
    """The particles during a log. Times count from its start."""

    last: np.ndarray  # [particle]: the time of its last collision
    flights: np.ndarray  # [particle]: the time since then, at a sample
    states: np.ndarray  # [particle, q or p, axis], with q as of the start; empty unless a film wants them


@inline
def _bounce(states: np.ndarray, hit: Hit, now: float) -> None:
    sigma = hit.sx, hit.sy, hit.sz
    impact = hit.sx * hit.u + hit.sy * hit.v + hit.sz * hit.w
    for axis in range(states.shape[2]):
        for i, change in ((hit.first, sigma[axis] * impact), (hit.second, -sigma[axis] * impact)):
            states[i, 0, axis] -= change * now
            states[i, 1, axis] += change


@inline
def _write_state(states: np.ndarray, now: float, coordinates: np.ndarray) -> None:
    n, _, dim = states.shape
    for i in range(n):
        for axis in range(dim):
            q, p = states[i, 0, axis], states[i, 1, axis]
            coordinates[2 * dim * i + axis] = q + p * now
            coordinates[2 * dim * i + dim + axis] = p


@kernel
def _shoot(frame: Frame, gas: FrameOfGas, hits: Rows[Hit], motion: _Motion, film: Film) -> None:
    interval, now = len(hits) // len(film.times), 0.0
    for sample in range(len(film.times)):
        for k in range(sample * interval, (sample + 1) * interval):
            hit = hits[k]
            collide(frame, gas, hit)
            now = motion.last[hit.first] + hit.first_flight
            motion.last[hit.first] = motion.last[hit.second] = now
            if len(motion.states):
                _bounce(motion.states, hit, now)
        for i in range(len(motion.last)):
            motion.flights[i] = now - motion.last[i]
            film.partners[sample, i] = gas.partners[i]
        look(frame, gas, motion.flights)
        keep(frame, film, sample)
        film.times[sample] = hit.time
        _write_state(motion.states, now, film.states[sample])


class GasPath(Protocol):
    def time(self) -> float: ...
    def flights(self) -> np.ndarray: ...
    def positions(self) -> np.ndarray: ...
    def velocities(self) -> np.ndarray: ...


P = TypeVar("P", bound=GasPath)


class GasCarrier(Generic[P]):
    """The peak has the largest δp."""

    distances_need_states = False

    def __init__(self, path: P, frame: Frame, dim: int, sampled: bool) -> None:
        self.path, self.frame, self._sampled = path, frame, sampled
        self.gas = new_frame_of_gas(frame, dim, sampled)
        self.particles, self.first_part_of_peak = len(self.gas.flown), dim
        self.sites = np.arange(len(frame.vectors)).reshape(self.particles, 2 * dim).T

    def hits(self, count: int) -> Rows[Hit]:
        """Carry out collisions."""
        raise NotImplementedError

    def fold(self, positions: np.ndarray) -> None:
        """Bring positions[sample, particle, axis] back into the system."""
        raise NotImplementedError

    def advance(self, count: int) -> None:
        push(self.frame, self.gas, self.hits(count))

    def look(self, count: int) -> None:
        self.advance(count)
        look(self.frame, self.gas, self.path.flights() if self._sampled else np.empty(0))

    def shoot(self, film: Film, interval: int) -> None:
        path, samples, dim = self.path, len(film.times), self.gas.dim
        states = np.empty((0, 2, dim))
        if film.states.size:
            states = np.stack([path.positions(), path.velocities()], axis=1)
        motion = _Motion(-path.flights(), np.empty(self.particles), states)
        _shoot(self.frame, self.gas, self.hits(samples * interval), motion, film)
        if film.states.size:
            self.fold(film.states.reshape(samples, -1, 2, dim)[:, :, 0])

    def sums(self) -> Arrays:
        return {"time": self.path.time(), "stretch": self.frame.stretch.copy()}


def are_partners(film: Film, sample: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """A collision leaves its two particles nearly level, so a move from one to the other is no jump."""
    return (film.partners[sample, old] == new) & (film.partners[sample, new] == old)
