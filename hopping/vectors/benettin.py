"""Benettin's method: a frame of tangent vectors, re-orthonormalised as it goes."""

import contextlib
from functools import partial
from typing import Any, Protocol, Unpack

import numpy as np

from ..machine.blas import one_thread
from ..measure.estimates import Estimate, jackknife
from ..measure.experiment import Experiment, Timed
from ..parameters import STEPS, Number, ParameterError, renamed
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from .frame import Frame, new_frame

# Rounding may spoil a vector at this share of the steps. Each time costs ln R_ii an error of order one.
_TOLERATED_LOSS = 1e-3
_MAX_ENTRIES = 2 * 10**7  # of a frame


class Carrier(Protocol):
    """A trajectory that pushes a frame forward. The same generator must give the same trajectory."""

    @property
    def frame(self) -> Frame: ...
    @property
    def sites(self) -> np.ndarray: ...  # [part, site]: the coordinates that belong to each site
    @property
    def side(self) -> float: ...  # the longest
    def time(self) -> float: ...
    def advance(self, count: int) -> None: ...
    def look(self, count: int) -> None: ...  # advance, and leave the frame orthonormal, as of that instant
    def coordinates(self) -> np.ndarray: ...
    def whereabouts(self) -> Any: ...  # what `distances` needs to know of this instant
    def levels(self, squares: np.ndarray) -> np.ndarray: ...  # from [sample, part, site, vector], less `part`
    def distances(self, places: list[Any], sample: Any, old: Any, new: Any) -> np.ndarray: ...  # 0: no jump


class FrameExperiment(Experiment):
    """What a system gives to have a spectrum and vectors: a carrier, and what to say if rounding wins."""

    uses_blas = True
    count: int

    def carrier(self, rng: np.random.Generator, sampled: bool = False, covariant: bool = False) -> Carrier:
        raise NotImplementedError

    def refusal(self) -> str:
        raise NotImplementedError

    def sweep(self) -> float:
        """The steps in the unit of time of a rate of jumps."""
        return self.parameters["n"]

    def interval(self) -> int:
        """The default number of steps between samples."""
        return max(1, self.parameters["n"] // 4)

    def inspect(self, carrier: Any, schedule: Schedule, finished: bool) -> Arrays:
        """Check the trajectory, after the warm-up and at the end."""
        return {}

    def check(self, frame: Frame, done: int, planned: int) -> None:
        allowed = min(20 + 10 * _TOLERATED_LOSS * done, _TOLERATED_LOSS * planned)
        if frame.lost.max() > allowed or not np.isfinite(frame.stretch).all():
            raise ParameterError(self.refusal())

    def chunk(self) -> int:
        return max(1, min(1 << 14, int(0.2 / self.seconds_per_step())))

    def run_frame(self, carrier: Carrier, schedule: Schedule, steps: int, done: int = 0) -> None:
        """Take some steps, of which the last leaves the frame orthonormal."""
        end = done + steps

        def guarded(count: int) -> None:
            nonlocal done
            (carrier.look if (done := done + count) == end else carrier.advance)(count)
            self.check(carrier.frame, done, schedule.warmup + schedule.steps)

        schedule.run(guarded, self.chunk(), steps) if steps else carrier.look(0)

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        with one_thread():
            carrier = self.carrier(rng)
            self.run_frame(carrier, schedule, schedule.warmup)
            self.inspect(carrier, schedule, finished=False)
            carrier.frame.stretch[:], start = 0, carrier.time()
            self.run_frame(carrier, schedule, schedule.steps, schedule.warmup)
            found = {"stretch": carrier.frame.stretch.copy(), "time": carrier.time() - start}
            return {"steps": schedule.steps} | found | self.inspect(carrier, schedule, finished=True)


def check_count(count: int, dimension: int, n: int) -> None:
    most = max(1, _MAX_ENTRIES // dimension)
    Number(int, 1, most, why=f" for n = {n}, so that the vectors fit in memory")("count", count)


def first_frame(
    dimension: int, count: int, rng: np.random.Generator, sampled: bool, covariant: bool
) -> Frame:
    """A whole frame leaves the generator alone. If sampled it is turned, so that it falls into order."""
    if count < dimension:
        return new_frame(rng.normal(0, dimension**-0.5, (dimension, count)), covariant)
    turned = np.linalg.qr(np.random.default_rng(0).normal(size=(count, count)))[0] if sampled else None
    return new_frame(np.eye(count) if turned is None else np.ascontiguousarray(turned), covariant)


def factorisation_seconds(dimension: int, count: int) -> float:
    return 1e-9 * dimension * count * (3 + count / 15)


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
    def growth(self) -> Estimate:
        """The same per step or collision: for a gas, τλ."""
        return self._ratio("stretch", "steps")[self._order()]

    @property
    def entropy(self) -> Estimate:
        """The sum of the positive exponents found: the Kolmogorov–Sinai entropy, if that is all of them."""
        stretch = self._arrays["stretch"]
        positive = stretch[:, stretch.sum(axis=0) > 0].sum(axis=1)
        return self._checked(jackknife(np.divide, positive, self._arrays["time"]))

    @property
    def kaplan_yorke(self) -> Estimate:
        """The Kaplan–Yorke dimension: how many exponents it takes, with a fraction, for their sum to be 0."""
        stretch = self._arrays["stretch"][:, self._order()]
        if not self._last and stretch.sum() >= 0 or len(stretch.T) < self._last:
            raise ParameterError("count must reach far enough for the exponents' sum to be negative")
        # A sum that is 0, as for a gas or a flow's cycle, comes out of a finite run with either sign.
        slack = min(3.0, 0.01 * np.abs(stretch.mean(axis=0)).max())

        def dimension(mean: np.ndarray) -> float:
            sums = np.cumsum(mean)
            whole = np.count_nonzero(np.maximum.accumulate(sums[::-1]) >= -slack)
            return whole + (max(sums[whole - 1], 0) / -mean[whole] if 0 < whole < len(mean) else 0.0)

        return self._checked(jackknife(dimension, stretch))

    @property
    def pair_sums(self) -> Estimate:
        """The first exponent plus the last, the second plus the last but one, and so on; all ideally 0."""
        if not self._last:
            raise ParameterError("count must be left out for pair_sums, which need both ends of the spectrum")
        stretch = self._arrays["stretch"][:, self._order()]
        sums = (stretch + stretch[:, ::-1])[:, : stretch.shape[1] // 2]
        return self._checked(jackknife(np.divide, sums, self._arrays["time"]))

    def _rows(self) -> list[tuple[str, Any]]:
        rows = [(f"λ({number})", exponent) for number, exponent in enumerate(self.exponents, 1)]
        if self._last > 1:
            rows[-1:] = (f"λ({self._last})", rows[-1][1]), (f"λ(1) + λ({self._last})", self.pair_sums[0])
        with contextlib.suppress(ParameterError):
            rows.append(("Kaplan–Yorke dimension", self.kaplan_yorke))
        return rows


class HasSpectrum(Protocol):
    @property
    def dimension(self) -> int: ...
    def spectrum_experiment(self, count: int) -> FrameExperiment: ...


def frame_experiment(system: HasSpectrum, count: int | None) -> FrameExperiment:
    if not hasattr(system, "spectrum_experiment"):
        raise ParameterError(f"system must be a Channel, a Box, a Map or a Flow; got {system!r}")
    size = system.dimension
    return system.spectrum_experiment(size if count is None else Number(int, 1, size)("count", count))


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
    Raises :class:`ParameterError` if rounding would spoil the small exponents, as in a very thin gas.

    >>> hopping.lyapunov_spectrum(hopping.Channel(n=4, d=1), 10**4).exponents.shape
    (16,)
    >>> hopping.lyapunov_spectrum(hopping.Box(n=16), 10**4, count=3).exponents.shape
    (3,)
    """
    experiment = frame_experiment(system, count)
    result = partial(Spectrum, last=system.dimension * (experiment.count == system.dimension))
    return experiment.run(result, STEPS("steps", steps), seed, warmup, replicas, execution)
