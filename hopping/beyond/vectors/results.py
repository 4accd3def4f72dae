"""Every Lyapunov vector of a system: averages over replicas, or the history of one trajectory."""

import warnings
from functools import partial
from typing import Unpack

import numpy as np

from ...measure.estimates import Estimate
from ...measure.experiment import REPLICA_COUNT, REPLICAS, RunWarning
from ...measure.spectrum import Spectrum
from ...parameters import COUNT, STEPS, Number, ParameterError, generator
from ...runs.execute import Execution
from ...runs.replica import Arrays, Schedule
from ..docstrings import shared_arguments
from ..surfaces.jumps import Jumps
from .benettin import HasSpectrum
from .carrier import Film
from .gaps import CONVERGED
from .sampling import Sampling, sampling

_MOST_HISTORY = 2**28  # numbers: 2 GB


def _converged(arrays: Arrays) -> np.ndarray:
    return np.maximum(arrays["warmup_doubt"].mean(axis=0), arrays["doubt"].mean(axis=0)) < CONVERGED


class Vectors(Spectrum):
    """The result of :func:`lyapunov_vectors`. Everything is in the order of the vectors, counted from 0."""

    _title = "Lyapunov vectors"

    def _order(self) -> slice:
        return slice(None)

    @property
    def widths(self) -> Estimate:
        """W = exp(−Σ ⟨γ ln γ⟩), in particles or sites, with γ each one's share of the squared vector.

        For a gas it adds δq to δp, and so depends on the units: radius 1, mass 1 and kT = 1.
        """
        return self._jackknife(np.exp, self._arrays["entropy"])

    @property
    def jumps(self) -> list[Jumps]:
        """The jumps of each vector's peak, which is the site of largest amplitude, or particle of largest δp.

        Lengths are in sites, in disks along a channel, or in radii. Jumps within one ``interval`` merge.
        """
        duration, side = self._arrays["duration"], float(self._arrays["side"][0])
        by_vector = self._arrays["jumps"].swapaxes(0, 1)
        return [Jumps(counts, duration, side, self._replicas) for counts in by_vector]

    @property
    def converged(self) -> np.ndarray:
        """For each vector, whether it has parted from its neighbours, and so forgotten how it was started."""
        return _converged(self._arrays)

    def _rows(self) -> list[tuple[str, object]]:
        each = zip(self.exponents, self.widths, self.jumps, strict=True)
        return [
            (f"vector {number}", f"λ = {exponent}, width {width}, jump rate {jumps.rate()}")
            for number, (exponent, width, jumps) in enumerate(each, 1)
        ]


@shared_arguments
def lyapunov_vectors(
    system: HasSpectrum,
    steps: int,
    seed: int = 1,
    *,
    count: int | None = None,
    covariant: bool = False,
    interval: int | None = None,
    lookahead: int | None = None,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> Vectors:
    """The exponents, widths and jumps of the first ``count`` Lyapunov vectors, or of all.

    Parameters
    ----------
    {system} {steps} {seed} {count} {covariant} {interval} {lookahead}
    {warmup} {replicas} {execution}

    Returns
    -------
    Vectors
        Its ``exponents``, ``widths`` and ``converged`` have the shape ``(count,)``, and its ``jumps`` are a
        list of that length. For the vectors themselves use :func:`vector_history`.

    Raises
    ------
    ParameterError
        If rounding would spoil the small exponents, and more digits are not offered or would take hours.

    Examples
    --------
    >>> found = hopping.lyapunov_vectors(hopping.Channel(n=8, d=1e3), 10**4, count=2, replicas=4)
    >>> print(f"{found.widths[0].value:.0f}", len(found.jumps))
    2 2
    """
    experiment = sampling(system, count, interval, covariant, lookahead)
    steps = STEPS("steps", steps)
    least = experiment.interval * (REPLICAS if replicas is None else REPLICA_COUNT("replicas", replicas))
    if steps < least:
        raise ParameterError(
            f"steps must be at least {least}, so that each replica has a sample; got {steps}"
        )
    is_whole = experiment.base.count == system.dimension
    result = partial(Vectors, last=system.dimension if is_whole else 0)
    return experiment.run(result, steps, seed, warmup, replicas, execution)


class VectorHistory(tuple[np.ndarray, np.ndarray]):
    """The result of :func:`vector_history`. It is also the pair ``states, vectors``."""

    #: The time of each sample since the start of the warm-up, with shape ``(samples,)``.
    times: np.ndarray
    #: The logarithm of each vector's growth from one sample to the next: shape ``(samples - 1, count)``.
    growth: np.ndarray
    #: For each vector, whether it has forgotten how it was started.
    converged: np.ndarray
    #: What the run's own checks found amiss, one line each.
    cautions: list[str]
    #: How many random starts of a map or a flow escaped to infinity, and were drawn again.
    escaped: int
    #: The digits in which a very thin channel was followed, or None for doubles.
    digits: int | None

    @property
    def states(self) -> np.ndarray:
        """The state at each sample, with shape ``(samples, dimension)``."""
        return self[0]

    @property
    def vectors(self) -> np.ndarray:
        """The unit vectors at each sample, with shape ``(samples, count, dimension)``."""
        return self[1]


class _Keeper:
    """A viewer that keeps every sample."""

    def __init__(self, samples: int, count: int, dimension: int) -> None:
        self._seen, self._count = 0, count
        self._kept = {
            "states": np.empty((samples, dimension)),
            "vectors": np.empty((samples, count, dimension)),
            "times": np.empty(samples),
            "growth": np.empty((samples, count)),
        }

    def see(self, film: Film) -> None:
        rows = slice(self._seen, self._seen + len(film.times))
        self._kept["states"][rows] = film.states
        self._kept["vectors"][rows] = film.vectors.mT[:, : self._count]
        self._kept["times"][rows] = film.times
        self._kept["growth"][rows] = film.grown[:, : self._count]
        self._seen = rows.stop

    def arrays(self) -> Arrays:
        return self._kept


def _history(
    experiment: Sampling, samples: int, dimension: int, warmup: int | None, rng: np.random.Generator
) -> VectorHistory:
    warmup = experiment.bearable_warmup(1) if warmup is None else COUNT("warmup", warmup)
    schedule = Schedule(warmup, samples * experiment.interval)
    experiment.refuse_if_too_long(schedule.warmup + schedule.steps)
    count = experiment.base.count
    found = experiment.follow(rng, schedule, lambda _: _Keeper(samples, count, dimension), with_states=True)
    as_one_replica = {name: np.asarray(array)[None] for name, array in found.items()}
    experiment.bias(as_one_replica, warmup)  # which refuses a run that is known to be wrong

    history = VectorHistory((found["states"], found["vectors"]))
    history.times = found["times"]
    history.growth = found["growth"][1:]
    history.converged = _converged(as_one_replica)
    history.cautions = experiment.cautions(as_one_replica, warmup)
    history.escaped = found.get("escaped", 0)
    history.digits = experiment.parameters.get("digits")
    return history


@shared_arguments
def vector_history(
    system: HasSpectrum,
    samples: int,
    interval: int | None = None,
    seed: int = 1,
    *,
    count: int | None = None,
    covariant: bool = False,
    lookahead: int | None = None,
    warmup: int | None = None,
) -> VectorHistory:
    """Follow one trajectory, and keep its state and its Lyapunov vectors at every sample.

    A gas's coordinates are each particle's position and then its velocity, so ``reshape(n, 2, dim)`` sorts
    them; the channel's positions are taken from its first disk. A lattice's are ``reshape(fields, n)``.

    Parameters
    ----------
    {system}
    samples : int
        The number of samples, from 1 to as many as fit in 2 GB.
    {interval} {seed} {count} {covariant} {lookahead} {warmup}

    Returns
    -------
    VectorHistory
        The pair ``states, vectors``, with shapes ``(samples, dimension)`` and ``(samples, count,
        dimension)``. It also has their ``times``, and each vector's ``growth`` between samples.

    Examples
    --------
    >>> states, vectors = hopping.vector_history(hopping.Box(n=16), samples=5, count=3, warmup=10**4)
    >>> states.shape, vectors.shape
    ((5, 64), (5, 3, 64))
    """
    experiment = sampling(system, count, interval, covariant, lookahead)
    dimension = system.dimension
    most = _MOST_HISTORY // (dimension * (experiment.base.count + 1))
    samples = Number(int, 1, most, why=", to fit in 2 GB")("samples", samples)
    rng = generator(seed)
    history = experiment.refining(lambda each: _history(each, samples, dimension, warmup, rng))
    for caution in history.cautions:
        warnings.warn(caution, RunWarning, stacklevel=2)
    return history
