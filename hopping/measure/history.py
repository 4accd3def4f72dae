"""The history of a run's exponents: each replica's sums, kept in blocks of time."""

from collections.abc import Callable, Iterator

import numpy as np

from ..runs.replica import Arrays, Step
from .estimates import Estimate, read_only
from .replicas import Replicas, allowance

BLOCKS = 32
_GOLDEN_RATIO = (5**0.5 - 1) / 2
_UNEVENNESS = 0.25  # of a block's length: blocks that are all equal could fall in step with a periodic orbit
_NOISE_SIGMAS = 3  # a wobble of the replicas' mean is their own noise up to so many of its errors
_RESOLVED_SCATTERS = 2  # a gap between exponents is real if it is so many times its scatter among replicas


def block_ends(steps: int, grain: int = 1, filled: int = BLOCKS) -> list[int]:
    """The step at which each block ends. Each half has whole grains in all its blocks but the last.

    If fewer blocks are to be `filled`, a power of 2, each takes the steps of its neighbours.
    """
    numbers = np.arange(1, BLOCKS // 2)
    shifts = (numbers**2 * _GOLDEN_RATIO) % 1 - 0.5
    shares = (numbers + _UNEVENNESS * shifts) / (BLOCKS // 2)
    ends = []
    for start, end in ((0, steps // 2), (steps // 2, steps)):
        ends += [start + int(share * (end - start) / grain) * grain for share in shares]
        ends.append(end)
    together = BLOCKS // filled
    return [ends[block | (together - 1)] for block in range(BLOCKS)]


class Recorder:
    """Reads a replica's running sums at the end of each block. They include `time` and `stretch`."""

    def __init__(self, read: Callable[[], Arrays], steps: int, grain: int = 1, filled: int = BLOCKS) -> None:
        self._read = read
        self._ends = [0, *block_ends(steps, grain, filled)]
        self._done = 0
        self._readings: list[Arrays] = []
        self._read_if_due()

    def _read_if_due(self) -> None:
        due = self._ends.count(self._done)  # a very short run has empty blocks
        if due:
            self._readings += [self._read()] * due

    def pieces(self, count: int) -> Iterator[int]:
        """Cut the next `count` steps at the ends of the blocks. The caller takes the steps of each piece."""
        stop = self._done + count
        while self._done < stop:
            piece = min(stop, self._ends[len(self._readings)]) - self._done
            yield piece
            self._done += piece
            self._read_if_due()

    def recording(self, advance: Step) -> Step:
        """The same as `advance`, but with the readings taken on the way."""

        def advance_and_read(count: int) -> None:
            for piece in self.pieces(count):
                advance(piece)

        return advance_and_read

    def arrays(self) -> Arrays:
        """What each sum gained in each block, and the time and the stretch of the whole replica."""
        found: Arrays = {"steps": self._done, "block_steps": np.diff(self._ends)}
        for name in self._readings[0]:
            sums = np.array([reading[name] for reading in self._readings])
            has_died = np.isneginf(sums)  # a vector that a rule has wiped out
            with np.errstate(invalid="ignore"):
                found[f"block_{name}"] = np.where(has_died[1:], -np.inf, np.diff(sums, axis=0))
                if name in ("time", "stretch"):
                    found[name] = np.where(has_died[-1], -np.inf, sums[-1] - sums[0])
        return found


def block_stretch(arrays: Arrays) -> np.ndarray:
    """[replica, block, exponent], also where a run has only the largest exponent."""
    return np.atleast_3d(arrays["block_stretch"])


def proportional_growth(arrays: Arrays, warmup: int) -> np.ndarray:
    """The stretch, at the end of each block, of a vector that grows in proportion to its age."""
    return np.log1p(np.cumsum(arrays["block_steps"].mean(axis=0)) / (warmup + 1))


def _off_the_chord(sums: np.ndarray, times: np.ndarray) -> np.ndarray:
    """How far sums[…, block, column] are from growing evenly in times[…, block]."""
    shares = times / np.maximum(times[..., -1:], np.finfo(float).tiny)
    return sums - sums[..., -1:, :] * shares[..., None]


def _wobble(stretch: np.ndarray, arrays: Arrays) -> tuple[np.ndarray, np.ndarray]:
    """How far the mean history leaves a straight line, and how much of that may be mere noise."""
    if not np.isfinite(stretch).all():
        return np.zeros(stretch.shape[2]), np.zeros(stretch.shape[2])
    departures = _off_the_chord(np.cumsum(stretch, axis=1), np.cumsum(arrays["block_time"], axis=1))
    noise = departures.std(axis=0, ddof=1).max(axis=0) / np.sqrt(len(stretch))
    return np.abs(departures.mean(axis=0)).max(axis=0), _NOISE_SIGMAS * noise


def in_step_error(stretch: np.ndarray, arrays: Arrays) -> np.ndarray:
    """Replicas that go round a cycle in step all end on the same part of it, so their scatter hides that."""
    wobble, noise = _wobble(stretch, arrays)
    return np.maximum(wobble - noise, 0)


def shared_error(stretch: np.ndarray, arrays: Arrays, warmup: int) -> np.ndarray:
    """The error of a replica's whole stretch that all replicas may share.

    It has two sources, and we take the larger. The replicas may be in step. And a vector may grow as a power
    of its age, as those of a gas's zero exponents do, which bends the history only a little.
    """
    wobble, noise = _wobble(stretch, arrays)
    growth = proportional_growth(arrays, warmup)
    bend = np.abs(_off_the_chord(growth[:, None], np.cumsum(arrays["block_steps"].mean(axis=0)))).max()
    power = np.minimum(wobble / bend, 1) if bend else 1  # an error bar for the first power covers the second
    return np.maximum(wobble - noise, power * growth[-1])


def unresolved_error(stretch: np.ndarray) -> np.ndarray:
    """Half of the gap to a neighbour that may be equal. Sorting equal exponents pushes them apart."""
    if not np.isfinite(stretch).all():
        return np.zeros(stretch.shape[2])
    gaps = np.diff(stretch.sum(axis=1), axis=1)
    sizes = np.abs(gaps.mean(axis=0))
    unresolved = np.where(sizes < _RESOLVED_SCATTERS * gaps.std(axis=0, ddof=1), sizes, 0)
    return np.maximum(np.append(unresolved, 0), np.append(0, unresolved)) / 2


class History:
    """How a run's Lyapunov exponents came about, in 32 blocks of time for each replica.

    Every result that has exponents gives one as its ``history``. The exponents run along the last axis of
    each array, in the result's own order. ``plotting.history(run)`` draws them. A block costs a
    factorisation, so a short run of many vectors leaves some blocks empty, and their exponents are NaN.
    """

    def __init__(
        self, replicas: Replicas, stretch: np.ndarray, durations: np.ndarray, shared: Estimate, bias: Estimate
    ) -> None:
        self._replicas, self._stretch, self._durations = replicas, stretch, durations
        self._shared, self._bias = shared, bias

    def _estimate(self, stretch: np.ndarray, time: np.ndarray, shared: Estimate) -> Estimate:
        with np.errstate(divide="ignore", invalid="ignore"):  # a very short run has empty blocks
            found = self._replicas.jackknife(np.divide, stretch, time)
            return found + shared / time.mean(axis=0) + self._bias

    @property
    def durations(self) -> np.ndarray:
        """The length in time of each block, with shape ``(replicas, blocks)``. They differ a little."""
        return read_only(self._durations)

    @property
    def times(self) -> np.ndarray:
        """The mean time from the end of the warm-up to the end of each block, with shape ``(blocks,)``."""
        return np.cumsum(self.durations.mean(axis=0))

    @property
    def running(self) -> Estimate:
        """The estimate as it stood at each of the :attr:`times`, with shape ``(blocks, exponents)``."""
        times = np.cumsum(self.durations, axis=1)[..., None]
        return self._estimate(np.cumsum(self._stretch, axis=1), times, self._shared)

    @property
    def blocks(self) -> np.ndarray:
        """The finite-time exponents of each block, with shape ``(replicas, blocks, exponents)``."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self._stretch / self.durations[..., None]

    @property
    def replicas(self) -> np.ndarray:
        """Each replica's own exponents, with shape ``(replicas, exponents)``."""
        return self._stretch.sum(axis=1) / self.durations.sum(axis=1, keepdims=True)

    def halves(self) -> tuple[Estimate, Estimate]:
        """The exponents from the first half of every replica, and from the second.

        Returns
        -------
        early : Estimate
            With shape ``(exponents,)``.
        late : Estimate
            The same.
        """

        def of(half: slice) -> Estimate:
            stretch, time = self._stretch[:, half].sum(axis=1), self.durations[:, half, None].sum(axis=1)
            return self._estimate(stretch, time, allowance(self._shared.error, stretch))

        return of(slice(BLOCKS // 2)), of(slice(BLOCKS // 2, None))

    def __repr__(self) -> str:
        replicas, blocks, exponents = self._stretch.shape
        return f"History(replicas={replicas}, blocks={blocks}, exponents={exponents})"
