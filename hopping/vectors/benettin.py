"""Benettin's method: a frame of tangent vectors, re-orthonormalised as it goes."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol, Unpack

import numpy as np

from ..machine.jit import inline
from ..measure.estimates import Estimate, jackknife
from ..measure.experiment import Experiment, Timed
from ..parameters import STEPS, Number, ParameterError, renamed
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule, Step

# The frame is re-orthonormalised once an entry has grown this much. Its condition number is about
# the square, so a larger value saves factorisations and costs digits of the small exponents.
MAX_GROWTH = 1e3
# A vector that shrinks by more than this on being orthogonalised has under three good digits left.
_MAX_CANCELLATION = 1e13
# Rounding may spoil a vector at this share of the steps. Each time costs ln R_ii an error of order one.
_TOLERATED_LOSS = 1e-3
_MAX_ENTRIES = 2**22  # of a frame; each factorisation visits them all


class Frame(NamedTuple):
    vectors: np.ndarray  # [coordinate, vector]
    stretch: np.ndarray  # the sum of ln R_ii
    lost: np.ndarray  # how often R_ii was only rounding
    work: np.ndarray


def check_count(count: int, dimension: int, n: int) -> None:
    most = max(1, _MAX_ENTRIES // dimension)
    Number(int, 1, most, why=f" for n = {n}, so that the vectors fit in memory")("count", count)


def new_frame(dimension: int, count: int, rng: np.random.Generator) -> Frame:
    vectors = np.eye(count) if count == dimension else rng.normal(0, dimension**-0.5, (dimension, count))
    return Frame(vectors, np.zeros(count), np.zeros(count, np.int64), np.zeros((2, count)))


def measure_frame(
    frame: Frame, clock: Callable[[], float], advance: Step, chunk: int, schedule: Schedule, refusal: str
) -> Arrays:
    """Warm up and measure. Raises `refusal` once rounding has taken the small exponents."""
    done, planned = 0, schedule.warmup + schedule.steps

    def guarded(count: int) -> None:
        nonlocal done
        advance(count)
        allowed = min(20 + 10 * _TOLERATED_LOSS * (done := done + count), _TOLERATED_LOSS * planned)
        if frame.lost.max() > allowed or not np.isfinite(frame.stretch).all():
            raise ParameterError(refusal)

    for steps in (schedule.warmup, schedule.steps):
        frame.stretch[:], time = 0, clock()
        schedule.run(guarded, chunk, steps)
    return {"steps": schedule.steps, "stretch": frame.stretch, "time": clock() - time}


@inline
def orthonormalise(frame: Frame) -> None:
    """Modified Gram-Schmidt on the columns, arranged so that every inner loop runs along a row."""
    vectors, stretch, lost, work = frame
    size, count = vectors.shape
    lengths2, overlap = work[0], work[1]
    lengths2[:] = 0
    for row in range(size):
        for m in range(count):
            lengths2[m] += vectors[row, m] ** 2
    for column in range(count):
        later = overlap[column:]
        later[:] = 0
        for row in range(size):
            entries = vectors[row, column:]
            first = entries[0]
            for m in range(len(later)):
                later[m] += first * entries[m]
        length = math.sqrt(later[0])
        stretch[column] += math.log(length)
        lost[column] += not lengths2[column] < later[0] * _MAX_CANCELLATION**2
        for row in range(size):
            entries = vectors[row, column:]
            first = entries[0]
            share = first / later[0]
            for m in range(len(later)):
                entries[m] -= share * later[m]
            entries[0] = first / length


class Spectrum(Timed):
    """The result of :func:`lyapunov_spectrum` or :func:`extreme_exponents`."""

    _title = "Lyapunov exponents"

    def __init__(self, parameters: dict[str, Any], arrays: Arrays, stationary: bool, last: int = 0) -> None:
        super().__init__(parameters, arrays, stationary)
        self._last = last  # the number of the system's last exponent, if that is among those computed

    def _order(self) -> np.ndarray:
        return np.argsort(-self._arrays["stretch"].sum(axis=0), kind="stable")

    @property
    def exponents(self) -> Estimate:
        """The exponents in descending order: per unit time, or per step of a map."""
        return self._ratio("stretch", "time")[self._order()]

    @property
    def entropy(self) -> Estimate:
        """The sum of the positive exponents found: the Kolmogorov–Sinai entropy, if that is all of them."""
        stretch = self._arrays["stretch"]
        return jackknife(np.divide, stretch[:, stretch.sum(axis=0) > 0].sum(axis=1), self._arrays["time"])

    @property
    def pair_sums(self) -> Estimate:
        """The first exponent plus the last, the second plus the last but one, and so on; all ideally 0."""
        if not self._last:
            raise ParameterError("count must be left out for pair_sums, which need both ends of the spectrum")
        stretch = self._arrays["stretch"][:, self._order()]
        sums = (stretch + stretch[:, ::-1])[:, : stretch.shape[1] // 2]
        return jackknife(np.divide, sums, self._arrays["time"])

    def _rows(self) -> list[tuple[str, Any]]:
        rows = [(f"λ({number})", exponent) for number, exponent in enumerate(self.exponents, 1)]
        if self._last < 2:
            return rows
        return [*rows[:-1], (f"λ({self._last})", rows[-1][1]), (f"λ(1) + λ({self._last})", self.pair_sums[0])]


class HasSpectrum(Protocol):
    @property
    def dimension(self) -> int: ...
    def spectrum_experiment(self, count: int) -> Experiment: ...


@renamed(channel="system", collisions="steps")
def lyapunov_spectrum(
    system: HasSpectrum,
    steps: int,
    seed: int = 1,
    *,
    count: int | None = None,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> Spectrum:
    """The first ``count`` exponents of a system, or all of them, by Benettin's method.

    A gas's ``steps`` are collisions. The first two arguments also answer to ``channel`` and ``collisions``.
    Raises
    :class:`ParameterError` if rounding would spoil the small exponents, as in a very thin gas.

    >>> hopping.lyapunov_spectrum(hopping.Channel(n=4, d=1), 10**4).exponents.shape
    (16,)
    >>> hopping.lyapunov_spectrum(hopping.Box(n=16), 10**4, count=3).exponents.shape
    (3,)
    """
    if not hasattr(system, "spectrum_experiment"):
        raise ParameterError(f"system must be a Channel, a Box, a Map or a Flow; got {system!r}")
    size, steps = system.dimension, STEPS("steps", steps)
    count = size if count is None else Number(int, 1, size)("count", count)
    result = partial(Spectrum, last=size * (count == size))
    return system.spectrum_experiment(count).run(result, steps, seed, warmup, replicas, execution)
