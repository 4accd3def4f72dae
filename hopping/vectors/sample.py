"""Every Lyapunov vector of a system: how wide it is, how its peak jumps, and its history."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np

from ..machine.blas import one_thread
from ..measure.estimates import Estimate, jackknife
from ..measure.experiment import REPLICA_COUNT, REPLICAS, Experiment, RunWarning
from ..measure.jumps import BINS, Jumps, jump_bins
from ..parameters import COUNT, STEPS, SWITCH, Number, ParameterError, generator
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from .benettin import Carrier, FrameExperiment, HasSpectrum, Spectrum, frame_experiment
from .ginelli import Block, sample_vectors

_CONVERGED = 0.01  # the mean distance between the unit vectors that two guesses of the future lead to
_MOST_HISTORY = 2**28  # numbers: 2 GB


def _unconverged(doubt: np.ndarray, lookahead: int) -> list[str]:
    numbers = np.flatnonzero(~(doubt < _CONVERGED)) + 1
    if not len(numbers):
        return []
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    listed = ", ".join(f"{run[0]}" + f"–{run[-1]}" * (len(run) > 1) for run in runs)
    return [
        f"covariant vectors {listed} did not converge in a lookahead of {lookahead} steps; raise lookahead, "
        "unless their exponents are equal, when only the space that they span has a meaning"
    ]


@dataclass(frozen=True)
class _Vectors(Experiment):
    model, unit = "vectors", "steps"
    uses_blas = True
    base: FrameExperiment
    interval: int
    lookahead: int  # 0 for Gram–Schmidt vectors

    @property
    def parameters(self) -> dict[str, Any]:
        own = {"count": self.base.count, "interval": self.interval, "covariant": self.lookahead > 0}
        return self.base.parameters | own | ({"lookahead": self.lookahead} if self.lookahead else {})

    def warmup(self) -> int:
        return self.base.warmup()

    def seconds_per_step(self) -> float:
        return self.base.seconds_per_step()

    def cautions(self, arrays: Arrays) -> list[str]:
        return self.base.cautions(arrays) + _unconverged(arrays["doubt"].mean(axis=0), self.lookahead)

    def are_alike(self, arrays: Arrays) -> bool:
        return self.base.are_alike(arrays)

    def start(self, rng: np.random.Generator, schedule: Schedule) -> Carrier:
        carrier = self.base.carrier(rng, sampled=True, covariant=self.lookahead > 0)
        self.base.run_frame(carrier, schedule, schedule.warmup)
        self.base.inspect(carrier, schedule, finished=False)
        carrier.frame.stretch[:] = 0
        return carrier

    def blocks(
        self, carrier: Carrier, schedule: Schedule, note: Callable[[], Any], hold: bool = False
    ) -> Iterator[Block]:
        done = schedule.warmup

        def pause(steps: int) -> None:
            nonlocal done
            self.base.check(carrier.frame, done := done + steps, schedule.warmup + schedule.steps)
            schedule.tick(steps)

        return sample_vectors(
            carrier, schedule.steps // self.interval, self.interval, self.lookahead, note, pause, hold
        )

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        count, samples, seen = self.base.count, schedule.steps // self.interval, 0
        entropy, doubt, jumps, last = np.zeros(count), np.zeros(count), np.zeros((count, BINS), int), None
        with one_thread():
            carrier = self.start(rng, schedule)
            start = carrier.time()
            for vectors, places, unsure in self.blocks(carrier, schedule, carrier.whereabouts):
                squares = np.square(vectors, out=vectors)[:, carrier.sites]
                gamma = np.maximum(squares.sum(axis=1), 1e-300)
                entropy -= np.einsum("ijk,ijk->k", gamma, np.log(gamma))
                doubt += unsure * len(places) / samples
                peaks = carrier.levels(squares).argmax(axis=1)
                before, last = np.vstack([peaks[0] if last is None else last, peaks[:-1]]), peaks[-1]
                sample, vector = np.nonzero(peaks != before)
                lengths = carrier.distances(places, sample, before[sample, vector], peaks[sample, vector])
                np.add.at(
                    jumps, (vector[lengths > 0], jump_bins(lengths[lengths > 0], carrier.side, seen)), 1
                )
                seen += int(np.count_nonzero(lengths))
            found = {"stretch": carrier.frame.stretch.copy(), "time": carrier.time() - start}
            found |= self.base.inspect(carrier, schedule, finished=True)
        found |= {
            "steps": samples * self.interval,
            "duration": max(samples - 1, 1) * self.interval / self.base.sweep(),
        }
        return found | {"entropy": entropy / samples, "doubt": doubt, "jumps": jumps, "side": carrier.side}


class Vectors(Spectrum):
    """The result of :func:`lyapunov_vectors`. Everything is in the order of the vectors, counted from 0."""

    _title = "Lyapunov vectors"

    def _order(self) -> np.ndarray:
        return np.arange(self.parameters["count"])

    @property
    def widths(self) -> Estimate:
        """W = exp(−Σ ⟨γ ln γ⟩), in particles or sites, with γ each one's share of the squared vector.

        For a gas it adds δq to δp, and so depends on the units: radius 1, mass 1 and kT = 1.
        """
        return self._checked(jackknife(np.exp, self._arrays["entropy"]))

    @property
    def jumps(self) -> list[Jumps]:
        """The jumps of each vector's peak: the site of largest amplitude, or the particle of largest δp.

        Lengths are in sites, in disks along a channel, or in radii. Jumps within one ``interval`` merge.
        """
        duration, side = self._arrays["duration"], float(self._arrays["side"][0])
        return [Jumps(counts, duration, side) for counts in self._arrays["jumps"].swapaxes(0, 1)]

    @property
    def converged(self) -> np.ndarray:
        """For each covariant vector, whether the backward pass forgot how it was started."""
        return self._arrays["doubt"].mean(axis=0) < _CONVERGED

    def _rows(self) -> list[tuple[str, Any]]:
        each = enumerate(zip(self.exponents, self.widths, self.jumps, strict=True), 1)
        return [(f"vector {k}", f"λ = {x}, width {w}, jump rate {j.rate()}") for k, (x, w, j) in each]


def _experiment(system: HasSpectrum, count: Any, interval: Any, covariant: Any, lookahead: Any) -> _Vectors:
    base = frame_experiment(system, count)
    interval = base.interval() if interval is None else Number(int, 1, 1e9)("interval", interval)
    if not SWITCH("covariant", covariant):
        if lookahead is not None:
            raise ParameterError("lookahead is only for covariant vectors; pass covariant=True")
        return _Vectors(base, interval, 0)
    return _Vectors(
        base, interval, base.warmup() if lookahead is None else Number(int, 1, 1e12)("lookahead", lookahead)
    )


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

    They are Gram–Schmidt vectors unless ``covariant``. They are sampled after every ``interval`` steps: by
    default N/4 collisions, one step of a map, or ten of a flow. A covariant vector also depends on the
    future, of which it sees at least ``lookahead`` steps, by default as many as the default warm-up has.

    >>> found = hopping.lyapunov_vectors(hopping.Channel(n=8, d=1e3), 10**4, count=2, replicas=4)
    >>> print(f"{found.widths[0].value:.0f}", len(found.jumps))
    2 2
    """
    experiment, steps = _experiment(system, count, interval, covariant, lookahead), STEPS("steps", steps)
    if steps < (
        least := experiment.interval * (REPLICAS if replicas is None else REPLICA_COUNT("replicas", replicas))
    ):
        raise ParameterError(
            f"steps must be at least {least}, so that each replica has a sample; got {steps}"
        )
    result = partial(Vectors, last=system.dimension * (experiment.base.count == system.dimension))
    return experiment.run(result, steps, seed, warmup, replicas, execution)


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
) -> tuple[np.ndarray, np.ndarray]:
    """One trajectory's states ``(samples, dimension)``, and its unit vectors ``(samples, count, dimension)``.

    A gas's coordinates are each particle's position and then its velocity, so ``reshape(n, 2, dim)`` sorts
    them; the channel's positions are taken from its first disk. A lattice's are ``reshape(fields, n)``. The
    other arguments are as for :func:`lyapunov_vectors`.

    >>> states, vectors = hopping.vector_history(hopping.Box(n=16), samples=5, interval=10, count=3)
    >>> states.shape, vectors.shape
    ((5, 64), (5, 3, 64))
    """
    experiment = _experiment(system, count, interval, covariant, lookahead)
    count, size = experiment.base.count, system.dimension
    samples = Number(int, 1, _MOST_HISTORY // (size * (count + 1)), why=", to fit in 2 GB")(
        "samples", samples
    )
    warmup = experiment.bearable_warmup(1) if warmup is None else COUNT("warmup", warmup)
    states, vectors, doubt = np.empty((samples, size)), np.empty((samples, count, size)), np.zeros(count)
    schedule, done = Schedule(warmup, samples * experiment.interval), 0
    with one_thread():
        carrier = experiment.start(generator(seed), schedule)
        for block in experiment.blocks(carrier, schedule, carrier.coordinates, hold=vectors.size <= 2**25):
            rows = slice(done, done := done + len(block.notes))
            states[rows], vectors[rows] = block.notes, block.vectors.swapaxes(1, 2)
            doubt += block.doubt * len(block.notes) / samples
    for caution in _unconverged(doubt, experiment.lookahead):
        warnings.warn(caution, RunWarning, stacklevel=2)
    return states, vectors
