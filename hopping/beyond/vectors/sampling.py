"""One trajectory's vectors, sampled film by film and checked. Every entry point for vectors comes here."""

import contextlib
import copy
import dataclasses
import math
from collections.abc import Callable
from typing import Any, Protocol, cast

import numpy as np

from ...measure.experiment import Experiment
from ...measure.history import Recorder, block_ends
from ...parameters import SWITCH, Number, ParameterError
from ...runs.replica import Arrays, Schedule
from .benettin import Driver, FrameExperiment, HasSpectrum, LostToRounding, frame_experiment
from .blas import one_thread
from .carrier import Carrier, Film, new_film, restart
from .gaps import forward_doubts, gap_doubts, unconverged
from .ginelli import Scout
from .shapes import Shapes

_NUMBERS_IN_CACHE = 1 << 20
_NUMBERS_HELD = 1 << 23  # of a film of covariant vectors: the longer it is, the less the scout has to do
_OF_EACH_VECTOR = ("stretch", "block_stretch", "half_step", "rounding", "doubt", "warmup_doubt")


class Viewer(Protocol):
    """Makes something of one trajectory's vectors."""

    def see(self, film: Film) -> None: ...
    def arrays(self) -> Arrays: ...


@dataclasses.dataclass(frozen=True)
class Sampling(Experiment):
    model, unit = "vectors", "steps"
    base: FrameExperiment
    interval: int
    lookahead: int  # 0 for Gram–Schmidt vectors

    @property
    def covariant(self) -> bool:
        return self.lookahead > 0

    @property
    def parameters(self) -> dict[str, Any]:
        own = {"count": self.base.count, "interval": self.interval, "covariant": self.covariant}
        if self.covariant:
            own["lookahead"] = self.lookahead
        return self.base.parameters | own

    def warmup(self) -> int:
        return self.base.warmup()

    def context(self) -> contextlib.AbstractContextManager[None]:
        return one_thread()

    def seconds_per_step(self) -> float:
        return self.base.seconds_per_step()

    def bearable_warmup(self, rounds: int) -> int:
        return self.base.bearable_warmup(rounds)

    def refuse_if_too_long(self, steps: int) -> None:
        self.base.refuse_if_too_long(steps)

    def refined(self, failure: ParameterError) -> "Sampling":
        if self.covariant and isinstance(failure, LostToRounding):  # the backward pass has only doubles
            raise failure
        return dataclasses.replace(self, base=cast(FrameExperiment, self.base.refined(failure)))

    def bias(self, arrays: Arrays, warmup: int) -> np.ndarray | float:
        return self.base.bias(arrays, warmup)

    def cautions(self, arrays: Arrays, warmup: int) -> list[str]:
        kind = "covariant" if self.covariant else "Gram–Schmidt"
        return [
            *self.base.cautions(arrays, warmup),
            *unconverged(arrays["warmup_doubt"].mean(axis=0), kind, "warmup", warmup),
            *unconverged(arrays["doubt"].mean(axis=0), kind, "lookahead", self.lookahead),
        ]

    def are_alike(self, arrays: Arrays) -> bool:
        return self.base.are_alike(arrays)

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        arrays = self.follow(rng, schedule, lambda carrier: Shapes(carrier, self.base.count))
        intervals = max(schedule.steps // self.interval - 1, 1)  # in which a jump can be seen
        return arrays | {"duration": intervals * self.interval / self.base.sweep()}

    def follow(
        self,
        rng: np.random.Generator,
        schedule: Schedule,
        new_viewer: Callable[[Carrier], Viewer],
        with_states: bool = False,
    ) -> Arrays:
        """Run one trajectory past a viewer. Returns the viewer's arrays, the history and the checks.

        The last vector's gap can only be measured with one vector more. If rounding loses that spare one,
        the gap is vast, and we do without.
        """

        def follow_frame(base: FrameExperiment, rng: np.random.Generator) -> Arrays:
            arrays = base.retrying(lambda: self._pass(base, rng, schedule, new_viewer, with_states), schedule)
            for name in arrays.keys() & _OF_EACH_VECTOR:
                arrays[name] = arrays[name][..., : self.base.count]
            return arrays

        with one_thread():
            wider = self._with_a_spare_vector()
            if wider:
                with contextlib.suppress(LostToRounding):
                    return follow_frame(wider, copy.deepcopy(rng))
            return follow_frame(self.base, rng)

    def _with_a_spare_vector(self) -> FrameExperiment | None:
        try:
            return self.base.with_count(self.base.count + 1)
        except ParameterError:  # the frame is whole already, or as large as fits in memory
            return None

    def _warm_up(self, carrier: Carrier, driver: Driver, steps: int) -> np.ndarray:
        """Returns the doubt that the warm-up leaves about each vector."""
        ends = np.unique(block_ends(steps))
        stretch = []
        for piece in np.diff(ends, prepend=0).tolist():
            driver.walk(carrier, piece)
            stretch.append(carrier.frame.stretch.copy())
        carrier.frame.stretch[:] = 0
        restart(carrier.frame)
        return forward_doubts(gap_doubts(ends, np.array(stretch)), self.covariant)

    def _film_length(self, numbers_in_a_sample: int) -> int:
        if not self.covariant:
            return max(1, _NUMBERS_IN_CACHE // numbers_in_a_sample)
        # With films shorter than the root, the scout's legs would take more memory than a film saves.
        return max(1, _NUMBERS_HELD // numbers_in_a_sample, math.isqrt(self.lookahead // self.interval))

    def _shoot(self, film: Film, carrier: Carrier, driver: Driver, recorder: Recorder) -> None:
        chunk = max(1, self.base.chunk() // self.interval)
        for start in range(0, len(film.times), chunk):
            for samples in recorder.pieces(min(chunk, len(film.times) - start)):
                carrier.shoot(film.part(start, samples), self.interval)
                driver.took(carrier, samples * self.interval)
                start += samples

    def _pass(
        self,
        base: FrameExperiment,
        rng: np.random.Generator,
        schedule: Schedule,
        new_viewer: Callable[[Carrier], Viewer],
        with_states: bool,
    ) -> Arrays:
        carrier = base.carrier(rng, sampled=True, covariant=self.covariant)
        driver = Driver(base, schedule)
        warmup_doubt = self._warm_up(carrier, driver, schedule.warmup)
        base.inspect(carrier, schedule, finished=False)

        samples = schedule.steps // self.interval
        numbers_in_a_sample = carrier.frame.vectors.size + carrier.frame.product.size
        length = min(samples, self._film_length(numbers_in_a_sample))
        whole_film = new_film(carrier, length, with_states)
        recorder = Recorder(carrier.sums, samples)
        unreported = Schedule(driver.done, schedule.steps + self.lookahead, lambda _: schedule.tick(0))
        walk_ahead = Driver(base, unreported, driver.done).walk
        scout = Scout(self.lookahead, length * self.interval, samples * self.interval, walk_ahead)
        viewer, doubt = new_viewer(carrier), np.zeros(base.count)

        for start in range(0, samples, length):
            film = whole_film.part(0, samples - start)
            self._shoot(film, carrier, driver, recorder)
            if self.covariant:
                now = (start + len(film.times)) * self.interval
                doubt = np.maximum(doubt, scout.make_covariant(film, carrier, now))
            self._show(film, viewer, max(1, _NUMBERS_IN_CACHE // numbers_in_a_sample))

        found = recorder.arrays()
        found["steps"] *= self.interval
        found["block_steps"] *= self.interval
        found |= {"warmup_doubt": warmup_doubt, "doubt": doubt}
        return found | viewer.arrays() | base.inspect(carrier, schedule, finished=True)

    def _show(self, film: Film, viewer: Viewer, at_a_time: int) -> None:
        """Hand over the vectors, in parts that fit in the cache. A spare one may follow those asked for."""
        for start in range(0, len(film.times), at_a_time):
            part = film.part(start, at_a_time)
            viewer.see(part._replace(vectors=part.vectors @ part.products) if self.covariant else part)


def sampling(
    system: HasSpectrum, count: int | None, interval: int | None, covariant: bool, lookahead: int | None
) -> Sampling:
    """The experiment for the arguments that a user gave."""
    base = frame_experiment(system, count, SWITCH("covariant", covariant))
    interval = base.interval() if interval is None else Number(int, 1, 1e9)("interval", interval)
    if not SWITCH("covariant", covariant):
        if lookahead is not None:
            raise ParameterError("lookahead is only for covariant vectors; pass covariant=True")
        return Sampling(base, interval, lookahead=0)
    lookahead = base.warmup() if lookahead is None else Number(int, 1, 1e12)("lookahead", lookahead)
    return Sampling(base, interval, lookahead)
