"""How far does rounding move a gas's exponents? That leaves no trace in a history, so each run measures it.

Rounding puts a floor under the small amplitudes of every vector but the first. A particle that lies on that
floor may later rise to the top, and so the growing exponents come out too large. At the end of a replica we
carry two copies of the frame through some more collisions, and blur the last digits of one. Against hundreds
of digits, the difference between them is about as large as the error in doubles. The shrinking exponents need
no copy, since each must be minus a growing one.
"""

import math
from typing import Any, cast

import numpy as np

from ...machine.draws import new_counter, uniform
from ...machine.jit import Rows, kernel
from ...runs.replica import Arrays, Schedule
from .benettin import FrameExperiment, LostToRounding
from .carrier import Carrier
from .frame import Frame, new_frame
from .gas import FrameOfGas, Hit, collide, look, new_frame_of_gas
from .replay import GasCarrier

_BLUR = 1e-11  # losing five digits of sixteen about doubles the error
_SHARE_OF_THE_RUN, _LEAST_SWEEPS = 0.03, 60  # a blur takes some tens of sweeps to rise to the top
_BATCHES = 4  # their scatter gives the error; one more comes first, while the blur rises
_TOLERATED = 0.01  # of the largest exponent; less than this goes into the error bars
_SIGMAS = 2
_END_EFFECT = 10  # in a pair's sum of stretches, from where in their flights the particles are at the ends


@kernel
def _push(frame: Frame, gas: FrameOfGas, hits: Rows[Hit], blur: float, counter: np.ndarray) -> None:
    each = 2 * gas.dim
    for k in range(len(hits)):
        collide(frame, gas, hits[k])
        for particle in (hits[k].first, hits[k].second):
            for row in frame.vectors[particle * each : (particle + 1) * each]:
                for m in range(len(row)):
                    row[m] *= 1 + blur * (2 * uniform(counter) - 1)


def _changes(carrier: GasCarrier[Any], count: int, batch: int, schedule: Schedule) -> np.ndarray:
    """[batch, vector]: what a blur adds to the stretch of the first `count` vectors, for each collision."""
    counter, copies = new_counter(np.random.default_rng(0)), []
    for blur in (0.0, _BLUR):
        frame = new_frame(carrier.frame.vectors[:, :count].copy())
        gas = new_frame_of_gas(frame, carrier.gas.dim, sampled=True)
        gas.flown[:] = carrier.gas.flown
        copies.append((frame, gas, blur))

    def advance(collisions: int) -> None:
        hits = carrier.hits(collisions)
        for frame, gas, blur in copies:
            _push(frame, gas, hits, blur, counter)

    differences = []
    unreported = Schedule(0, 0, lambda _: schedule.tick(0))
    for _ in range(_BATCHES + 1):
        unreported.run(advance, carrier.particles, batch)
        for frame, gas, _ in copies:
            look(frame, gas, np.empty(0))
        usual, blurred = (frame.stretch for frame, _, _ in copies)
        differences.append(blurred - usual)
    return np.diff(differences, axis=0) / batch


def _mean_and_margin(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    scatter = samples.std(axis=0, ddof=1) if len(samples) > 1 else np.zeros(samples.shape[1])
    return samples.mean(axis=0), _SIGMAS * scatter / math.sqrt(len(samples))


class GasFrames(FrameExperiment):
    """The frame of a channel or a box, in doubles."""

    @property
    def dimension(self) -> int:
        raise NotImplementedError

    def spoiled(self, share: float) -> str:
        """What to say if rounding moves an exponent by this share of the largest."""
        raise NotImplementedError

    def inspect(self, carrier: Carrier, schedule: Schedule, finished: bool) -> Arrays:
        growing = min(self.count, self.dimension // 2)
        changes = np.zeros((_BATCHES, self.count))
        if finished and growing > 1:
            steps = schedule.warmup + schedule.steps
            length = max(_SHARE_OF_THE_RUN * steps, min(_LEAST_SWEEPS * carrier.particles, steps / 4))
            batch = math.ceil(length / (_BATCHES + 1))
            changes[:, :growing] = _changes(cast(GasCarrier[Any], carrier), growing, batch, schedule)
        return {"rounding": changes}

    def bias(self, arrays: Arrays, warmup: int) -> np.ndarray:
        steps = arrays["steps"].mean()
        growth = arrays["stretch"] / arrays["steps"][:, None]  # [replica, vector], for each collision
        bias, margin = _mean_and_margin(np.concatenate(arrays["rounding"]))

        order = np.argsort(-growth.mean(axis=0), kind="stable")
        ranks = np.arange(self.dimension // 2, len(order))
        shrinking, partners = order[ranks], order[self.dimension - 1 - ranks]
        sums, scatter = _mean_and_margin(growth[:, shrinking] + growth[:, partners])
        bias[shrinking], margin[shrinking] = sums, scatter + _END_EFFECT / steps

        largest = np.abs(growth.mean(axis=0)).max()
        if not np.all(np.abs(bias) - margin <= _TOLERATED * largest):
            raise LostToRounding(self.spoiled(np.abs(bias).max() / largest))
        return bias * steps / arrays["time"].mean()
