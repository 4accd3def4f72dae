"""The state of one lattice: how it starts, and reading it back."""

import math

import numpy as np

from ..machine.jit import zeros
from ..measure.jumps import BINS
from ..parameters import ParameterError
from ..vectors.benettin import new_frame
from . import loop
from .definition import Definition


def _stage_steps(system: Definition) -> tuple[int, np.ndarray]:
    fields = system.program.fields
    if system.dt is None:
        return loop.MAP, np.zeros((1, fields))
    if system.symplectic:  # half a kick, a drift, half a kick
        return loop.LEAPFROG, system.dt * np.tile([[0, 0.5], [1, 0], [0, 0.5]], fields // 2)
    return loop.RUNGE_KUTTA, system.dt * np.tile([[0.5], [0.5], [1], [1 / 6]], fields)


class Trajectory:
    """With `count` = 1 it carries the leading vector, and otherwise a frame."""

    def __init__(
        self, system: Definition, rng: np.random.Generator, count: int = 1, interval: int = 1
    ) -> None:
        program, self.system, self._rng, self._interval = system.program, system, rng, interval
        fields, side, reach, dim = program.fields, system.side, program.reach, program.dim
        originals = np.pad(np.arange(system.n).reshape((side,) * dim), reach, "wrap")
        size, row = originals.size, len(originals)
        sites = np.arange(size).reshape(originals.shape)[(slice(reach, reach + side),) * dim].flatten()
        copies = np.setdiff1d(np.arange(size), sites)
        method, steps = _stage_steps(system)
        stage = loop.stage_address(program.leading if count == 1 else program.frame)
        self.layout = loop.Layout(stage, method, fields, count, side, dim, row, size, int(sites[0]))
        values = fields * size * (1 + count)
        self.state = loop.State(
            buffers=zeros(5 * values, float).reshape(5, values),
            extra=np.ones((program.noises + len(program.offsets), size)),
            steps=steps,
            sites=sites,
            halo=np.column_stack([copies, sites[originals.ravel()[copies]]]),
            offsets=np.array([np.dot(offset, (row, 1)[-dim:]) for offset in program.offsets], np.int64),
            scales=zeros(size),
            levels=zeros(size),
            marks=zeros(3),
            jumps=zeros(BINS + 1),
        )
        self.state.marks[2], self._originals = 1, originals.ravel()
        self.chunk = max(1, min(2**22 // (values * len(steps)), 2**20 // (system.n * count)))
        start = system.first_state(rng)
        self.frame = new_frame(system.dimension, count, rng)
        self.place(start, self.frame.vectors)

    def place(self, values: np.ndarray, vectors: np.ndarray) -> None:
        """From values[field, site] and vectors[field × site, vector]."""
        parts = values, vectors.reshape(*values.shape, -1)
        self.state.buffers[0] = np.concatenate([part[:, self._originals].ravel() for part in parts])

    def advance(self, count: int) -> None:
        for start in range(0, count, self.chunk):
            shape = min(self.chunk, count - start), self.system.program.noises, self.system.n
            noise = self._rng.random(shape)
            if self.layout.vectors == 1:
                finite = loop.advance(self.state, self.layout, noise, self._interval)
            else:
                finite = loop.advance_frame(self.state, self.layout, noise, self.frame)
            if not finite and (self.layout.vectors == 1 or np.isfinite(self.frame.stretch).all()):
                smaller = f"try a smaller dt than {self.system.dt:g}, or " if self.system.dt else ""
                fault = f"the trajectory or its tangent blew up by step {self.state.marks[0]}"
                raise ParameterError(f"{fault}: {smaller}check the rule and its start")

    def time(self) -> float:
        return self.state.marks[0] * (self.system.dt or 1.0)

    def _rows(self) -> np.ndarray:
        return self.state.buffers[0].reshape(-1, self.layout.size)[:, self.state.sites]

    def values(self) -> np.ndarray:
        return self._rows()[: self.layout.fields]

    def heights(self) -> np.ndarray:
        """The logarithm of each site's amplitude, never renormalised."""
        with np.errstate(divide="ignore"):
            logarithms = 0.5 * np.log(np.sum(self._rows()[self.layout.fields :] ** 2, axis=0))
        return logarithms + self.state.scales[self.state.sites] * math.log(2)

    def log_norm(self) -> float:
        return float(0.5 * np.logaddexp.reduce(2 * self.heights()))
