"""The plain facts of a lattice: its compiled rule, its size and its start."""

import contextlib
import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..parameters import Number, ParameterError

if TYPE_CHECKING:
    from .program import Program

_DITHER = 2.0**-40


@dataclass(frozen=True, init=False)
class Definition:
    #: The rule as a formula. Its operations, and not the Python function, name its stored runs.
    rule: str
    n: int
    dt: float | None
    symplectic: bool
    start: Any = field(repr=False, hash=False)
    spread: float | None = field(repr=False)
    program: "Program" = field(repr=False)
    dithered: "Program | None" = field(repr=False)  # a map with its last bits made random at each step
    constants: bytes = field(repr=False)  # [array, site]

    def _define(
        self, rule: Callable[..., Any], n: int | None, start: Any, spread: float | None, **stepping: Any
    ) -> None:
        from .program import write_program  # late, since they import sympy
        from .trace import Traced, formula, trace

        tape, values, noises = traced = trace(rule)
        dim = max(tape.dims or {min(array.ndim, 2) for array in tape.arrays}, default=1)
        program, dithered = write_program(traced, stepping["dt"] is None, dim), None
        if n is None and program.reach and not tape.arrays:
            raise ParameterError("n must be given for a rule that reads other sites, as x[1] does")
        n = Number(int, 1, 1e6)(
            "n", max((array.size for array in tape.arrays), default=1) if n is None else n
        )
        spread = None if spread is None else Number(float, 0, 1e100)("spread", spread)
        vars(self).update(stepping, rule=formula(traced, dim, values), n=n, program=program, spread=spread)
        if self.side**dim != n:
            raise ParameterError(f"n must be a square, such as {self.side**2}, for two indices; got {n}")
        for array in tape.arrays:
            if array.shape not in ((n,), (self.side,) * dim) or np.isnan(array).any():
                raise ParameterError(f"rule has an array of shape {array.shape}; it needs n = {n} numbers")
        if noises and self.dt is not None:
            raise ParameterError("rule must have no noise in a Flow; write one time step of it as a Map")
        uses = [(f, read.arguments[0]) for f, value in enumerate(values) for read in tape.reads(value)]
        if self.symplectic and (program.fields % 2 or any(f % 2 == read % 2 for f, read in uses)):
            raise ParameterError(
                "symplectic needs fields q, p, … with each q' a function of the p, and each p' of the q"
            )
        if self.dt is None:
            draws = [tape.put("noise", noises + f, ()) for f in range(len(values))]
            cuts = [tape.put("multiply", tape.number(_DITHER), draw) for draw in draws]
            shares = [tape.put("subtract", tape.number(1), cut) for cut in cuts]
            blurred = [tape.put("multiply", *pair) for pair in zip(values, shares, strict=True)]
            dithered = write_program(Traced(tape, blurred, noises + len(values)), True, dim)
        vars(self).update(dithered=dithered, constants=b"".join(array.tobytes() for array in tape.arrays))
        vars(self).update(start=None if start is None else self._checked_start(start))

    def _checked_start(self, start: Any) -> list[Any]:
        fields, grid = self.program.fields, (self.side,) * self.program.dim
        with contextlib.suppress(TypeError, ValueError):
            array = np.asarray(start, float)
            widths = {(self.n,): self.n, grid: self.n, (fields, self.n): self.n, (fields, *grid): self.n}
            widths |= {(): 1, (fields,): 1}
            if array.shape in widths and np.isfinite(array).all():
                return array.reshape(-1, widths[array.shape]).tolist()
        shape = fields, self.n
        raise ParameterError(f"start must be a number, one for each field, or an array of shape {shape}")

    @property
    def side(self) -> int:
        """The number of sites along one side."""
        return round(self.n ** (1 / self.program.dim))

    @property
    def dimension(self) -> int:
        """The number of Lyapunov exponents: fields × sites."""
        return self.program.fields * self.n

    def describe(self) -> dict[str, Any]:
        """What fixes a run, for its store and its title."""
        found = {"rule": self.rule, "n": self.n, "dt": self.dt, "symplectic": self.symplectic or None}
        exactly = repr((self.program, self.start, self.spread)).encode() + self.constants
        digest = hashlib.sha256(exactly).hexdigest()[:12]
        return {name: value for name, value in found.items() if value is not None} | {"digest": digest}

    def first_state(self, rng: np.random.Generator) -> np.ndarray:
        shifts = rng.uniform(-1, 1, (self.program.fields, self.n))
        if self.start is None:
            return 0.5 + (0.5 if self.spread is None else self.spread) * shifts
        if self.spread is not None or self.is_pinned:
            return self.start + (self.spread or 0) * shifts
        # A zero moves up, since a population or a logistic map does not survive a negative start.
        unit = min(np.abs(self.start).max() or 1, 1)
        return self.start + 1e-9 * np.where(self.start, np.abs(self.start) * shifts, unit * np.abs(shifts))

    @property
    def is_pinned(self) -> bool:
        """Whether the start is meant exactly: with no spread, or at 0 for a linear rule, lest it blow up."""
        at_zero = self.start is not None and self.spread is None and not np.any(self.start)
        return self.spread == 0 or (at_zero and self.program.linear)

    def warmup(self) -> int:
        """The steps that a replica discards: side^1.5 on a ring, and for a flow ten times that."""
        settling = self.side ** (1.4 + 0.1 * self.program.dim)
        return int(max(10_000, 10 * settling, min(200 / self.dt, 1e6)) if self.dt else max(1000, settling))
