"""The spectrum and vectors of a channel that is too thin for doubles."""

import dataclasses
from typing import cast

import numpy as np

from ...disks.geometry import Geometry
from ...disks.trajectory import Trajectory
from ...measure.experiment import default_warmup
from ...parameters import ParameterError
from ...runs.replica import Arrays, Schedule
from ..vectors.benettin import FrameExperiment, LostToRounding
from ..vectors.carrier import Carrier, Film, keep
from ..vectors.frame import first_frame
from ..vectors.replay import are_partners
from . import digits

_MOST_DOUBLINGS = 3
_ALWAYS_RUN, _MOST_MINUTES = 32, 5  # more disks are refused if they would take longer
_LONGEST_GAS_WARMUP = 10**7  # collisions of the fast simulator, which is about a second
_SWEEPS_TO_SETTLE, _SHARE_OF_WARMUP = 40, 0.3  # the pile has its full roughness by 0.3 of the usual warm-up
_CHECKED_SHARE, _CHECKED_SWEEPS = 0.02, (4, 32)  # of a replica, and the least and most; each costs about four
_AGREEMENT = 1e-3  # of a stretch with twice the digits. Too few digits make errors of order ln d


def ring_jumps(film: Film, sample: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """The distance in disks of each move of a peak, or 0 if it stays with its partner."""
    apart = abs(new - old)
    distances = np.minimum(apart, film.partners.shape[1] - apart)
    return np.where(are_partners(film, sample, old, new), 0, distances)


class ThinCarrier:
    distances_need_states, first_part_of_peak = False, 2
    distances = staticmethod(ring_jumps)

    def __init__(self, gas: Trajectory, start: np.ndarray, number_of_digits: int, sampled: bool) -> None:
        self._digits, self._sampled = number_of_digits, sampled
        with digits.precision(number_of_digits):
            self._path = digits.Path(gas)
            self._vectors = digits.LongFrame(start, gas.channel.d)
        self.frame = self._vectors.frame
        self.side = self.particles = gas.channel.n
        self.sites = np.arange(gas.channel.dimension).reshape(-1, 4).T
        self._partners = np.full(self.particles, -1)
        self.pairs: list[tuple[int, int]] | None = None  # a log of the collisions, if it is made a list

    def advance(self, count: int) -> None:
        with digits.precision(self._digits):
            for _ in range(count):
                hit = self._path.collide()
                self._vectors.scatter(hit)
                self._partners[[hit.left, hit.right]] = hit.right, hit.left
                if self.pairs is not None:
                    self.pairs.append((hit.left, hit.right))

    def look(self, count: int) -> None:
        self.advance(count)
        with digits.precision(self._digits):
            if self._sampled:
                self._vectors.bring_to_present(self._path.flights())
            self._vectors.factorise()

    def shoot(self, film: Film, interval: int) -> None:
        for sample in range(len(film.times)):
            self.look(interval)
            self.frame.vectors[:] = self._vectors.in_doubles()
            keep(self.frame, film, sample)
            film.times[sample] = self._path.time()
            film.partners[sample] = self._partners
            if film.states.size:
                with digits.precision(self._digits):
                    film.states[sample] = self._path.coordinates()

    def sums(self) -> Arrays:
        return {"time": self._path.time(), "stretch": self.frame.stretch.copy()}

    def has_enough_digits(self, collisions: int) -> bool:
        change = digits.change_with_twice_the_digits(self._path, self._vectors, self._digits, collisions)
        return change < _AGREEMENT


@dataclasses.dataclass(frozen=True)
class ThinExponents(FrameExperiment):
    model = "thin_spectrum"
    channel: Geometry
    count: int
    digits: int

    def __post_init__(self) -> None:
        if self.count > self.channel.dimension:
            raise ParameterError(f"count must be at most {self.channel.dimension}; got {self.count}")

    def warmup(self) -> int:
        """That of the frame. The gas has had its own, in the fast simulator."""
        n = self.channel.n
        return max(_SWEEPS_TO_SETTLE * n, int(_SHARE_OF_WARMUP * n**2.5))

    def bearable_warmup(self, rounds: int) -> int:
        return self.warmup()  # `refuse_if_too_long` counts the whole run

    def seconds_per_step(self) -> float:
        product = 3e-7 + 1e-6 * (self.digits / 1000) ** 1.6
        n, count = self.channel.n, self.count
        between = max(1, n / 5 * digits.growth_digits(self.channel.d) / np.log10(10 + self.channel.d))
        return 1e-4 + product * (100 + 2 * n + 20 * count + 4 * n * count**2 / between)

    def refuse_if_too_long(self, steps: int) -> None:
        minutes = steps * self.seconds_per_step() / 60
        if self.channel.n <= _ALWAYS_RUN or minutes <= _MOST_MINUTES:
            return
        time = f"{minutes / 60:,.0f} hours" if minutes > 120 else f"{minutes:.0f} minutes"
        half = self.channel.dimension // 2
        mirror = f" The exponents beyond count={half} are minus the others." if self.count > half else ""
        raise ParameterError(
            f"n = {self.channel.n} at d = {self.channel.d:g} needs {self.digits} digits against rounding, "
            f"and {steps:.3g} collisions with their warm-up would take about {time}. Use n up to "
            f"{_ALWAYS_RUN}, a lower d, fewer steps, replicas or vectors, or extreme_exponents().{mirror}"
        )

    def carrier(
        self, rng: np.random.Generator, sampled: bool = False, covariant: bool = False
    ) -> ThinCarrier:
        gas = Trajectory(self.channel, rng)
        gas.advance(min(default_warmup(self.channel.n), _LONGEST_GAS_WARMUP))
        frame = first_frame(self.channel.dimension, self.count, rng, sampled=True, covariant=False)
        return ThinCarrier(gas, frame.vectors, self.digits, sampled)

    def refusal(self, carrier: Carrier) -> str:
        return f"d = {self.channel.d:g} loses the small exponents to rounding even with {self.digits} digits"

    def inspect(self, carrier: Carrier, schedule: Schedule, finished: bool) -> Arrays:
        if finished:
            sweeps = np.clip(_CHECKED_SHARE * schedule.steps / self.channel.n, *_CHECKED_SWEEPS)
            if not cast(ThinCarrier, carrier).has_enough_digits(int(sweeps * self.channel.n)):
                raise LostToRounding(self.refusal(carrier))
        return {}

    def in_more_digits(self) -> FrameExperiment | None:
        first_choice = digits.digits_needed(self.channel.n, self.channel.d, self.count)
        if self.digits >= first_choice * 2**_MOST_DOUBLINGS:
            return None
        return dataclasses.replace(self, digits=2 * self.digits)
