"""A map or a flow: a rule for one site, and the lattice that it runs on."""

import contextlib
import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..parameters import COUNT, SWITCH, Number, ParameterError, generator

if TYPE_CHECKING:
    from ..measure.experiment import Experiment
    from ..measure.surface import Surface
    from .program import Program

INTERVAL = Number(int, 1, 1e9)


@dataclass(frozen=True, init=False)
class Lattice:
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

    def history(
        self, samples: int, interval: int = 1, seed: int = 1, *, warmup: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """One trajectory, sampled every ``interval`` steps after the warm-up.

        Returns its values, with shape ``(samples, fields, n)``, and the logarithm of the leading vector's
        amplitude relative to the largest, with shape ``(samples, n)``.
        """
        from .trajectory import Trajectory

        samples = Number(int, 1, 2**27 // self.dimension)("samples", samples)
        interval = INTERVAL("interval", interval)
        path, values, heights = Trajectory(self, generator(seed), interval=interval), [], []
        path.advance(self.warmup() if warmup is None else COUNT("warmup", warmup))
        for _ in range(samples):
            path.advance(interval)
            values.append(path.values())
            heights.append(path.heights() - path.heights().max())
        return np.array(values), np.array(heights)

    def surface(self, rng: np.random.Generator) -> "Surface":
        from .trajectory import Trajectory

        return Trajectory(self, rng)

    def spectrum_experiment(self, count: int) -> "Experiment":
        from .simulate import Exponents

        return Exponents(self, count)


class Map(Lattice):
    """``n`` sites on a ring, each replaced at every step by ``rule(x)``. ``x[k]`` is k sites to its right.

    A rule with ``x[j, k]`` runs on a square of ``n`` sites. One with several arguments has as many fields,
    and returns a tuple. An argument whose name starts with ``noise`` is drawn anew at each step, uniform in
    (0, 1).

    The start is uniform in (0, 1), unless ``start`` gives a number, one for each field, or an array. Each
    replica shifts that at random within ``±spread``, by default by a part in 10⁹, so that they are
    independent.

    >>> hopping.Map(lambda x: (x[-1] + 2 * x[0] + x[1]) % 1, n=64).dimension
    64
    """

    def __init__(
        self, rule: Callable[..., Any], n: int, *, start: Any = None, spread: float | None = None
    ) -> None:
        self._define(rule, n, start, spread, dt=None, symplectic=False)


class Flow(Lattice):
    """As :class:`Map`, but ``rule(x)`` is the time derivative, taken in Runge–Kutta 4 steps of ``dt``.

    With ``symplectic``, the fields are q, p, … in turn, and a leapfrog keeps the energy from drifting.

    >>> hopping.Flow(lambda x: (x[1] - x[-2]) * x[-1] - x[0] + 8, n=40, dt=0.01).rule
    'x[-1]*(-x[-2] + x[1]) - x[0] + 8'
    """

    def __init__(
        self,
        rule: Callable[..., Any],
        n: int,
        dt: float = 0.01,
        *,
        start: Any = None,
        spread: float | None = None,
        symplectic: bool = False,
    ) -> None:
        dt, symplectic = Number(float, 1e-12, 1e12)("dt", dt), SWITCH("symplectic", symplectic)
        self._define(rule, n, start, spread, dt=dt, symplectic=symplectic)
