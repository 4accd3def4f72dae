"""The clock model: two sites meet, and both take the later of their clocks, plus one."""

from dataclasses import dataclass
from typing import NamedTuple, Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..machine.jit import kernel, zeros
from ..measure.estimates import Estimate
from ..measure.experiment import Experiment
from ..measure.jumps import BINS, SurfaceRun, count_lattice_jump, lattice_phases, measure_surface
from ..parameters import SIZE, SWITCH, Choice, Number, ParameterError, check_fields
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


@kernel
def _add_bias(
    sites: np.ndarray, firsts: np.ndarray, draws: np.ndarray, memory: float, gains: np.ndarray
) -> None:
    """Each site holds a bias and a number of meetings, after which it draws both anew.

    Those numbers have the tail t^(memory − 2), so the bias's correlation falls as t^(memory − 1).
    """
    for step in range(len(firsts)):
        site = sites[firsts[step]]
        if site[1] < 1:
            site[0], site[1] = draws[0, step], site[1] + (1 - draws[1, step]) ** (1 / (memory - 2))
        gains[step] += site[0]
        site[1] -= 1


@dataclass(frozen=True)
class _Clocks(Experiment):
    model, unit = "clocks", "drops"
    extras = "disorder", "memory", "rivals"
    n: int
    dim: int
    partners: str
    noise: float
    disorder: float
    memory: float
    rivals: bool

    def __post_init__(self) -> None:
        check_fields(self, n=SIZE, dim=Number(int, 1, 3), partners=_PARTNERS, noise=NOISE)
        check_fields(self, disorder=Number(float, 0, 0.9), memory=Number(float, 0, 1), rivals=SWITCH)
        if self.memory and not self.disorder:
            raise ParameterError("memory is that of the disorder, which must then be above 0")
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
        if self.disorder:  # what is left of a lifetime in the steady state: for ever, at memory = 1
            left = (2 - self.memory) * (1 - rng.random(n))
            left = np.exp(np.minimum(-np.log(left) / max(1 - self.memory, 1e-9), 100))
            left = np.full(n, np.inf) if self.memory == 1 else left
            biases = np.column_stack([self.disorder * rng.uniform(-1, 1, n), left])

        def advance(count: int) -> None:
            nonlocal floor
            if self.partners == "random":
                firsts = rng.integers(n, size=count, dtype=np.int32)
                seconds = (firsts + rng.integers(1, n, size=count, dtype=np.int32)) % n
            else:
                pick_sites(counter, beside.size, picks := np.empty(count, np.int64))
                firsts, seconds = sites[picks], beside.ravel()[picks]
            gains = rng.uniform(1 - self.noise, 1 + self.noise, count)
            if self.disorder:
                draws = rng.random((2, count))
                draws[0] = self.disorder * (2 * draws[0] - 1)
                _add_bias(biases, firsts, draws, self.memory, gains)
            _meet(state, firsts, seconds, gains)
            floor += (layers := state.clocks.min() // 1)  # keeps the noise's digits
            state.clocks[:] -= layers

        schedule.run(advance, chunk, schedule.warmup)
        start = state.clocks.sum() + n * floor
        arrays = measure_surface(
            state.jumps, lambda: (state.clocks, phases), advance, chunk, schedule, n * self.rivals
        )
        added = state.clocks.sum() + n * floor - start
        return arrays | {"side": self.side, "step_length": 1 / n, "height_sum": added}


class ClockRun(SurfaceRun):
    """The result of :func:`simulate_clocks`."""

    _title = "Clocks"

    @property
    def growth(self) -> Estimate:
        """The growth of the summed clocks ΣK per drop. A clock gains half of it at each of its meetings."""
        return self._ratio("height_sum", "steps")

    def _rows(self) -> list[tuple[str, object]]:
        return [("ΣK per drop", self.growth), *super()._rows()]


@shared_arguments
def simulate_clocks(
    n: int,
    drops: int,
    seed: int = 1,
    *,
    dim: int | None = None,
    partners: str = "neighbours",
    noise: float = 0.0,
    disorder: float = 0.0,
    memory: float = 0.0,
    rivals: bool = False,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> ClockRun:
    """The clock model: two sites meet, and both take the later of their clocks, plus one.

    A meeting is called a drop, as for bricks. Of equal clocks, the first to get there is the peak.

    Parameters
    ----------
    n : int
        The number of sites, from 3 to 10⁶. They must fill a ring, a square or a cube.
    {drops} {seed}
    dim : int, optional
        1, 2 or 3. By default 2 for neighbours, and 1 for random partners.
    partners : {"neighbours", "random"}
        Which sites meet.
    {noise}
    disorder : float
        Each site adds a bias of up to this size to the gains of the meetings that it starts; from 0 to 0.9.
    memory : float
        The bias's correlation falls with time as t^(memory − 1); from 0 to 1, at which it is frozen.
    {rivals} {warmup} {replicas} {execution}

    Returns
    -------
    ClockRun
        The clocks' growth and roughness, and the jumps of their peak.

    Examples
    --------
    >>> print(f"{hopping.simulate_clocks(16**2, 10**7, dim=2).growth.value:.1f}")
    5.6
    """
    dim = (1 if partners == "random" else 2) if dim is None else dim
    return _Clocks(n, dim, partners, noise, disorder, memory, rivals).run(
        ClockRun, drops, seed, warmup, replicas, execution
    )
