"""The state of one lattice: how it starts, and reading it back."""

from typing import Any

import numpy as np

from ..machine.jit import zeros
from ..measure.jumps import BINS
from ..parameters import ParameterError
from ..vectors.frame import Frame, new_frame
from . import loop
from .definition import Definition


def _stage_steps(system: Definition, dt: float) -> tuple[int, np.ndarray]:
    fields = system.program.fields
    if system.dt is None:
        method, steps, leads = loop.MAP, np.zeros((1, fields)), [0.0]
    elif system.symplectic:  # half a kick, a drift, half a kick
        method, steps, leads = loop.LEAPFROG, np.tile([[0, 0.5], [1, 0], [0, 0.5]], fields // 2), [0, 0.5, 1]
    else:
        method, steps, leads = (
            loop.RUNGE_KUTTA,
            np.tile([[0.5], [0.5], [1], [1 / 6]], fields),
            [0, 0.5, 0.5, 1],
        )
    return method, np.column_stack([dt * steps, leads, leads, np.full(len(leads), dt)])


class Trajectory:
    """It carries a frame if given one, and otherwise the leading vector."""

    def __init__(
        self,
        system: Definition,
        rng: np.random.Generator,
        start: np.ndarray,
        frame: Frame | None = None,
        *,
        interval: int = 1,
        dithered: bool = False,
        dt: float | None = None,
    ) -> None:
        self.program = program = (dithered and system.dithered) or system.program
        self.system, self._rng, self._interval, self.dithered = system, rng, interval, dithered
        fields, self.side, reach, dim = program.fields, system.side, program.reach, program.dim
        originals = np.pad(np.arange(system.n).reshape((self.side,) * dim), reach, "wrap")
        size, row = originals.size, len(originals)
        sites = np.arange(size).reshape(originals.shape)[(slice(reach, reach + self.side),) * dim].flatten()
        copies = np.setdiff1d(np.arange(size), sites)
        self.leading, self.dt = frame is None, dt or system.dt or 1.0
        self.frame = frame or new_frame(rng.normal(0, system.dimension**-0.5, (system.dimension, 1)))
        count, (method, steps) = self.frame.vectors.shape[1], _stage_steps(system, self.dt)
        stage = loop.stage_address(program.leading if self.leading else program.frame)
        self.layout = loop.Layout(stage, method, fields, count, self.side, dim, row, size, int(sites[0]))
        values, constants = fields * size * (1 + count), np.frombuffer(system.constants).reshape(-1, system.n)
        noises, weights = np.ones((program.noises, size)), np.ones((len(program.offsets), size))
        self.state = loop.State(
            buffers=zeros(6 * values, float).reshape(6, values),
            extra=np.ascontiguousarray(np.vstack([noises, constants[:, originals.ravel()], weights])),
            steps=steps,
            sites=sites,
            halo=np.column_stack([copies, sites[originals.ravel()[copies]]]),
            offsets=np.array([np.dot(offset, (row, 1)[-dim:]) for offset in program.offsets], np.int64),
            scales=zeros(size),
            levels=zeros(size),
            marks=zeros(4),
            jumps=zeros(BINS + 1),
        )
        self.state.marks[2], self._originals = 1, originals.ravel()
        self.sites = np.arange(system.dimension).reshape(fields, -1)
        self.chunk = max(1, min(2**22 // (values * len(steps)), 2**20 // system.n))
        self.place(start, self.frame.vectors)

    def place(self, values: np.ndarray, vectors: np.ndarray) -> None:
        """From values[field, site] and vectors[field × site, vector]."""
        parts = values, vectors.reshape(*values.shape, self.layout.vectors)
        self.state.buffers[[0, 5]] = np.concatenate([part[:, self._originals].ravel() for part in parts])

    def noise(self, count: int) -> np.ndarray:
        return self._rng.random((count, self.program.noises, self.system.n))

    def advance(self, count: int, look: bool = False) -> None:
        for start in range(0, max(count, look), self.chunk):
            noise = self.noise(min(self.chunk, count - start))
            if self.leading:
                finite = loop.advance(self.state, self.layout, noise, self._interval)
            else:
                last = look and start + self.chunk >= count
                finite = loop.advance_frame(self.state, self.layout, noise, self.frame, last)
            if not finite and np.isfinite(self.frame.stretch).all():
                smaller = f"try a smaller dt than {self.system.dt:g}, or " if self.system.dt else ""
                fault = f"the trajectory or its tangent blew up by step {self.state.marks[0]}"
                raise ParameterError(f"{fault}: {smaller}check the rule and its start")

    def look(self, count: int) -> None:
        self.advance(count, look=True)

    def time(self) -> float:
        return self.state.marks[0] * self.dt

    def _rows(self) -> np.ndarray:
        return self.state.buffers[0].reshape(-1, self.layout.size)[:, self.state.sites]

    def values(self) -> np.ndarray:
        fields, size = self.layout.fields, self.layout.size
        return self.state.buffers[0, : fields * size].reshape(fields, size)[:, self.state.sites]

    def heights(self) -> np.ndarray:
        """The logarithm of each site's amplitude, never renormalised."""
        loop.read_heights(
            self.state.buffers[0], self.state.scales, self.state.sites, found := np.empty(self.system.n)
        )
        return found

    def log_norm(self) -> float:
        return float(0.5 * np.logaddexp.reduce(2 * self.heights()))

    def coordinates(self) -> np.ndarray:
        """Each field in turn, over all the sites."""
        return self.values().ravel()

    def whereabouts(self) -> None:
        """Sites stay where they are."""

    def levels(self, squares: np.ndarray) -> np.ndarray:
        return squares.sum(axis=1)

    def distances(self, places: list[Any], sample: Any, old: Any, new: Any) -> np.ndarray:
        grid = (self.side,) * self.layout.dim
        apart = np.abs(np.subtract(np.unravel_index(old, grid), np.unravel_index(new, grid)))
        return np.linalg.norm(np.minimum(apart, self.side - apart), axis=0)
