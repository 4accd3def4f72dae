"""The clock model: two sites meet, and both take the later of their clocks, plus one."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Unpack

import numpy as np

from ..machine.jit import kernel, zeros
from ..measure.estimates import Estimate
from ..measure.experiment import Experiment
from ..measure.jumps import BINS, SurfaceRun, count_lattice_jump, lattice_phases, measure_surface
from ..parameters import SIZE, Choice, Number, ParameterError, check_fields
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from .pile import NOISE, pick_sites

_PARTNERS = Choice(("neighbours", "random"))


class _State(NamedTuple):
    clocks: np.ndarray
    peak: np.ndarray  # one entry
    jumps: np.ndarray
    side: int
    dim: int


@kernel
def _meet(state: _State, firsts: np.ndarray, seconds: np.ndarray, gains: np.ndarray) -> None:
    clocks, peak = state.clocks, state.peak[0]
    top = clocks[peak]
    for step in range(len(firsts)):
        i, j = np.uint64(firsts[step]), np.uint64(seconds[step])
        clocks[i] = clocks[j] = later = max(clocks[i], clocks[j]) + gains[step]
        if later > top:
            if peak != firsts[step] and peak != seconds[step]:
                count_lattice_jump(state.jumps, peak, firsts[step], state.side, state.dim)
            peak, top = firsts[step], later
    state.peak[0] = peak


@dataclass(frozen=True)
class _Clocks(Experiment):
    model, unit = "clocks", "drops"
    n: int
    dim: int
    partners: str
    noise: float

    def __post_init__(self) -> None:
        check_fields(self, n=SIZE, dim=Number(int, 1, 3), partners=_PARTNERS, noise=NOISE)
        if self.side**self.dim != self.n:
            full = max(self.side, 2) ** self.dim
            raise ParameterError(f"n must fill a lattice of dim = {self.dim}, as {full} does; got {self.n}")

    @property
    def side(self) -> int:
        return round(self.n ** (1 / self.dim))

    def warmup(self) -> int:
        # A surface settles in a time side**z, with z = 3/2 on a ring and about 1.6 and 1.7 in 2D and 3D.
        each = np.log(self.n) ** 2 * 4 if self.partners == "random" else self.side ** (1.4 + 0.1 * self.dim)
        return max(10_000, int(self.n * each))

    def seconds_per_step(self) -> float:
        return 1e-8

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        n, chunk = self.n, max(1 << 14, 4 * self.n)
        counter, floor = rng.integers(2**64, size=1, dtype=np.uint64), 0.0
        state = _State(zeros(n, float), zeros(1), zeros(BINS + 1), self.side, self.dim)
        grid = np.arange(n, dtype=np.int32).reshape((self.side,) * self.dim)
        beside = np.array([np.roll(grid, way, axis).ravel() for axis in range(self.dim) for way in (1, -1)])
        sites, phases = np.tile(grid.ravel(), len(beside)), lattice_phases(self.side, self.dim)

        def advance(count: int) -> None:
            nonlocal floor
            if self.partners == "random":
                firsts = rng.integers(n, size=count, dtype=np.int32)
                seconds = (firsts + rng.integers(1, n, size=count, dtype=np.int32)) % n
            else:
                pick_sites(counter, beside.size, picks := np.empty(count, np.int64))
                firsts, seconds = sites[picks], beside.ravel()[picks]
            _meet(state, firsts, seconds, rng.uniform(1 - self.noise, 1 + self.noise, count))
            floor += (layers := state.clocks.min() // 1)  # keeps the noise's digits
            state.clocks[:] -= layers

        schedule.run(advance, chunk, schedule.warmup)
        start = state.clocks.sum() + n * floor
        arrays = measure_surface(state.jumps, lambda: (state.clocks, phases), advance, chunk, schedule)
        added = state.clocks.sum() + n * floor - start
        return arrays | {"side": self.side, "step_length": 1 / n, "height_sum": added}


class ClockRun(SurfaceRun):
    """The result of :func:`simulate_clocks`."""

    _title = "Clocks"

    @property
    def growth(self) -> Estimate:
        """The growth of the summed clocks ΣK per drop. A clock gains half of it at each of its meetings."""
        return self._ratio("height_sum", "steps")

    def _rows(self) -> list[tuple[str, Any]]:
        return [("ΣK per drop", self.growth), *super()._rows()]


def simulate_clocks(
    n: int,
    drops: int,
    seed: int = 1,
    *,
    dim: int | None = None,
    partners: str = "neighbours",
    noise: float = 0.0,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> ClockRun:
    """The clock model on ``n`` sites of a ring, a square or a cubic lattice: ``dim`` is 1, 2 or 3.

    ``partners`` is ``"neighbours"``, by default on a square, or ``"random"``, by default on a ring, which
    takes any ``n``. ``noise`` varies each gain, as for :class:`Pile`. Of equal clocks, the first to get there
    is the peak.

    >>> print(f"{hopping.simulate_clocks(16**2, 10**7, dim=2).growth.value:.1f}")
    5.6
    """
    dim = (1 if partners == "random" else 2) if dim is None else dim
    return _Clocks(n, dim, partners, noise).run(ClockRun, drops, seed, warmup, replicas, execution)
