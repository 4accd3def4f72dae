"""The plain facts of a lattice: its compiled rule, its size and its start."""

import contextlib
import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..parameters import Number, ParameterError

if TYPE_CHECKING:
    from .program import Program


@dataclass(frozen=True, init=False)
class Definition:
    #: The rule as sympy read it. This, and not the Python function, names its stored runs.
    rule: str
    n: int
    dt: float | None
    symplectic: bool
    start: Any = field(repr=False, hash=False)
    spread: float | None = field(repr=False)
    program: "Program" = field(repr=False)

    def _define(
        self, rule: Callable[..., Any], n: int, start: Any, spread: float | None, **stepping: Any
    ) -> None:
        from .program import write_program
        from .trace import trace

        n, traced = Number(int, 1, 1e6)("n", n), trace(rule)
        program = write_program(traced, is_map=stepping["dt"] is None)
        text = "; ".join(map(str, traced.expressions))
        text = re.sub(r"\d+\.\d+(e[-+]\d+)?", lambda number: repr(float(number[0])), text)
        spread = None if spread is None else Number(float, 0, 1e100)("spread", spread)
        vars(self).update(stepping, rule=text, n=n, program=program, spread=spread)
        if self.side**program.dim != n:
            raise ParameterError(f"n must be a square, such as {self.side**2}, for two indices; got {n}")
        if program.noises and self.dt is not None:
            raise ParameterError("rule must have no noise in a Flow; write one time step of it as a Map")
        reads = traced.reads
        uses = [(f, reads[s].argument) for f, e in enumerate(traced.expressions) for s in e.free_symbols]
        if self.symplectic and (program.fields % 2 or any(f % 2 == read % 2 for f, read in uses)):
            raise ParameterError(
                "symplectic needs fields q, p, … with each q' a function of the p, and each p' of the q"
            )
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
        # The digest covers a long start, and how this sympy arranged the arithmetic.
        digest = hashlib.sha256(repr((self.program, self.start, self.spread)).encode()).hexdigest()[:12]
        return {name: value for name, value in found.items() if value is not None} | {"digest": digest}

    def first_state(self, rng: np.random.Generator) -> np.ndarray:
        shifts = rng.uniform(-1, 1, (self.program.fields, self.n))
        if self.start is None:
            return 0.5 + (0.5 if self.spread is None else self.spread) * shifts
        return self.start + (1e-9 * np.abs(self.start) if self.spread is None else self.spread) * shifts

    def warmup(self) -> int:
        """The steps that a replica discards: side^1.5 on a ring, and for a flow ten times that."""
        settling = self.side ** (1.4 + 0.1 * self.program.dim)
        return int(max(10_000, 10 * settling, min(200 / self.dt, 1e6)) if self.dt else max(1000, settling))
