"""The plain facts of a lattice: its compiled rule, its size and its start."""

import copy
import hashlib
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...parameters import Number, ParameterError
from .formula import formula
from .program import Program, write_program
from .term import FORM, refuse
from .trace import Rule, Traced, is_written_for_scipy, trace

SHORTEST_STEP = 1e-12
_DITHER = 2.0**-40  # of each value: far below any physics, and yet 13 fresh bits a step
_DEFAULT_SHIFT = 1e-9  # of a given start: chaos makes the replicas independent within 21 Lyapunov times


def _dithered(traced: Traced) -> Traced:
    """The same map with its last bits made random. They only shrink a value, which so stays in its range."""
    tape, blurred = traced.tape, []
    for number, value in enumerate(traced.values):
        cut = tape.put("multiply", tape.number(_DITHER), tape.put("noise", traced.noises + number, ()))
        blurred.append(tape.put("multiply", value, tape.put("subtract", tape.number(1), cut)))
    return traced._replace(values=blurred, noises=traced.noises + len(blurred))


def _checked_size(traced: Traced, program: Program, n: int | None) -> int:
    arrays = traced.tape.arrays
    if n in (None, program.fields) and is_written_for_scipy(traced):
        refuse(f"seems to be written for SciPy, as f(t, u), but here u[1] is the next site of a ring. {FORM}")
    if n is None and program.reach and not arrays:
        raise ParameterError(f"n must be given for a rule that reads other sites, as x[1] does. {FORM}")
    if n is None:
        n = max((array.size for array in arrays), default=1)
    n = Number(int, 1, 1e6)("n", n)
    side = round(n ** (1 / program.dim))
    if side**program.dim != n:
        raise ParameterError(f"n must be a square, such as {side**2}, for two indices; got {n}")
    for array in arrays:
        if array.shape not in ((n,), (side,) * program.dim) or np.isnan(array).any():
            refuse(f"has an array of shape {array.shape}; it needs n = {n} numbers")
    return n


def _is_separable(traced: Traced) -> bool:
    """Whether the fields are q, p, … with each q' a function of the p alone, and each p' of the q."""
    reads = [traced.tape.reads(value) for value in traced.values]
    alternate = all(read.number % 2 != number % 2 for number, each in enumerate(reads) for read in each)
    return alternate and len(reads) % 2 == 0


@dataclass(frozen=True, init=False)
class Definition:
    #: The rule as a formula. Its operations, and not the Python function, name its stored runs.
    rule: str
    n: int
    dt: float | None
    has_given_step: bool = field(repr=False)
    symplectic: bool
    start: list[list[float]] | None = field(repr=False, hash=False)
    spread: float | None = field(repr=False)
    program: Program = field(repr=False)
    dithered: Program | None = field(repr=False)  # for a map that runs out of bits
    constants: bytes = field(repr=False)  # [array, site]

    def _define(
        self,
        rule: Rule,
        n: int | None,
        start: ArrayLike | None,
        spread: float | None,
        is_map: bool,
        symplectic: bool = False,
    ) -> None:
        traced = trace(rule)
        tape = traced.tape
        dim = max(tape.dims or {min(array.ndim, 2) for array in tape.arrays}, default=1)
        program = write_program(traced, is_map, dim)
        n = _checked_size(traced, program, n)
        if traced.noises and not is_map:
            refuse("must have no noise in a Flow; write one time step of it as a Map")
        if symplectic and not _is_separable(traced):
            raise ParameterError(
                "symplectic needs fields q, p, … with each q' a function of the p, and each p' of the q"
            )
        vars(self).update(  # the way to fill a frozen dataclass
            rule=formula(tape, traced.values, dim),
            n=n,
            symplectic=symplectic,
            spread=None if spread is None else Number(float, 0, 1e100)("spread", spread),
            program=program,
            dithered=write_program(_dithered(traced), is_map, dim) if is_map else None,
            constants=b"".join(array.tobytes() for array in tape.arrays),
        )
        vars(self).update(start=None if start is None else self._checked_start(start))

    def _checked_start(self, start: ArrayLike) -> list[list[float]]:
        """As rows for the fields and columns for the sites, either of which may be one for all."""
        fields, grid = self.program.fields, (self.side,) * self.program.dim
        try:
            array = np.asarray(start, float)
        except (TypeError, ValueError):
            array = np.array(np.nan)
        if np.isfinite(array).all():
            if array.shape in ((), (fields,)):
                return array.reshape(-1, 1).tolist()
            if array.shape in ((self.n,), grid, (fields, self.n), (fields, *grid)):
                return array.reshape(-1, self.n).tolist()
        shape = fields, self.n
        raise ParameterError(f"start must be a number, one for each field, or an array of shape {shape}")

    def with_step(self, dt: float) -> Self:
        """The same flow with another step."""
        other = copy.copy(self)
        vars(other).update(dt=dt)
        return other

    @property
    def side(self) -> int:
        """The number of sites along one side."""
        return round(self.n ** (1 / self.program.dim))

    @property
    def dimension(self) -> int:
        """The number of Lyapunov exponents, which is fields × sites."""
        return self.program.fields * self.n

    @property
    def default_interval(self) -> int:
        return 1 if self.dt is None else 10

    def describe(self) -> dict[str, Any]:
        # What fixes a run, for its store and its title.
        found: dict[str, Any] = {"rule": self.rule, "n": self.n}
        if self.dt is not None:
            found["dt"] = self.dt
        if self.symplectic:
            found["symplectic"] = True
        exactly = repr((type(self).__name__, self.program, self.start, self.spread)).encode() + self.constants
        return found | {"digest": hashlib.sha256(exactly).hexdigest()[:12]}

    def first_state(self, rng: np.random.Generator) -> np.ndarray:
        shifts = rng.uniform(-1, 1, (self.program.fields, self.n))
        if self.start is None:
            return 0.5 + (0.5 if self.spread is None else self.spread) * shifts
        start = np.array(self.start)
        if self.spread is not None or self.is_pinned:
            return start + (self.spread or 0) * shifts
        # A zero moves up, since a population or a logistic map does not survive a negative start.
        unit = min(np.abs(start).max() or 1, 1)
        return start + _DEFAULT_SHIFT * np.where(start, np.abs(start) * shifts, unit * np.abs(shifts))

    @property
    def has_random_start(self) -> bool:
        return self.start is None if self.spread is None else self.spread > 0

    @property
    def is_pinned(self) -> bool:
        # The start is meant exactly: with no spread, or at 0 for a linear rule, lest it blow up.
        at_zero = self.start is not None and self.spread is None and not np.any(self.start)
        return self.spread == 0 or (at_zero and self.program.linear)

    def warmup(self) -> int:
        """The steps that each replica discards by default.

        Returns
        -------
        int
            For a map, side^1.5 on a ring or side^1.6 on a square, and at least 1,000. For a flow ten times
            that, and at least 10,000 steps and 200 time units, if those take no more than 10⁶ steps.
        """
        settling = self.side ** (1.4 + 0.1 * self.program.dim)
        if self.dt is None:
            return int(max(1000, settling))
        return int(max(10_000, 10 * settling, min(200 / self.dt, 1e6)))
