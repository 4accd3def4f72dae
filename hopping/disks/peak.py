"""The channel's peak, followed as in every other system; and a gas that is stirred to lose its memory."""

import math
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..machine.jit import Rows, inline, kernel, to_bits, zeros
from ..measure.experiment import Experiment
from ..measure.jumps import BINS, SurfaceRun, count_lattice_jump, lattice_phases, measure_surface
from ..parameters import SWITCH, Choice, Number
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from . import tangent
from .channel import Channel, checked
from .events import right_of
from .loop import Collision
from .trajectory import Trajectory

_STIRS = Choice(("nothing", "density", "momentum", "energy"))


@inline
def _level(part: tangent.Component) -> float:
    """log₂|δp|², with straight lines between the powers of two."""
    return 2.0 * part.scale + to_bits(part.px**2 + part.py**2) * 2.0**-52


@kernel
def _follow(
    vector: Rows[tangent.Component], levels: np.ndarray, log: Rows[Collision], jumps: np.ndarray
) -> None:
    n, peak = len(levels), int(np.argmax(levels))
    for step in range(len(log)):
        hit, top = log[step], levels[peak]
        i, j = hit.pair, right_of(hit.pair, n)
        tangent.fly(vector[i], hit.left_flight)
        tangent.fly(vector[j], hit.right_flight)
        tangent.scatter(
            vector[i], vector[j], hit.sx, hit.sy, tangent.kick_matrix(hit.sx, hit.sy, hit.u, hit.w)
        )
        levels[i], levels[j] = _level(vector[i]), _level(vector[j])
        new, held = i if levels[i] >= levels[j] else j, peak in (i, j)
        if levels[new] <= top:
            new = int(np.argmax(levels)) if held else peak
        if new != peak and not (held and new in (i, j)):
            count_lattice_jump(jumps, peak, new, n, 1)
        peak = new


def _stir(gas: Trajectory, what: str, rng: np.random.Generator) -> None:
    """Shuffle one conserved quantity along the ring. The equilibrium stays as it is."""
    separations, velocities = gas.separations(), gas.velocities()
    if what == "density":
        separations = rng.permutation(separations)
    elif what == "momentum":
        velocities *= np.where(rng.random(velocities.shape) < 0.5, -1, 1)
    else:
        speeds = np.hypot(*velocities.T)
        velocities *= (rng.permutation(speeds) / speeds)[:, None]
    gas.place(separations, velocities)


@dataclass(frozen=True)
class _Peak(Experiment):
    model = "peak"
    channel: Channel
    stir: str
    period: int
    rivals: bool

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        n, gas, done = self.channel.n, Trajectory(self.channel, rng), 0
        vector, levels, jumps = tangent.random_vector(n, rng), zeros(n, float), zeros(BINS + 1)
        period, phases = 2**62 if self.stir == "nothing" else self.period * n, lattice_phases(n, 1)

        def advance(count: int) -> None:
            nonlocal done
            while steps := min(count, period - done % period):
                _follow(vector, levels, gas.advance(steps, logged=True), jumps)
                count, done = count - steps, done + steps
                if done % period == 0:
                    _stir(gas, self.stir, rng)

        def look() -> tuple[np.ndarray, np.ndarray]:
            scales = vector["scale"] - vector["scale"][0]
            return np.log(np.hypot(vector["px"], vector["py"]) + 1e-300) + scales * math.log(2), phases

        schedule.run(advance, chunk := max(1 << 13, 4 * n), schedule.warmup)
        arrays = measure_surface(jumps, look, advance, chunk, schedule, n * self.rivals)
        return arrays | {"side": n, "step_length": 1 / n}


class PeakRun(SurfaceRun):
    """The result of :func:`simulate_peak`. Heights are ln δp, and lengths are in disks."""

    _title = "The channel's peak"


@shared_arguments
def simulate_peak(
    channel: Channel,
    collisions: int,
    seed: int = 1,
    *,
    stir: str = "nothing",
    period: int = 10,
    rivals: bool = False,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> PeakRun:
    """Count the jumps of the disk with the largest δp, as :func:`simulate_box` does, not the paper's hops.

    Parameters
    ----------
    {channel} {collisions} {seed}
    stir : {"nothing", "density", "momentum", "energy"}
        What to shuffle now and then: the gaps, the signs of the velocities, or the speeds.
    period : int
        The collisions for each disk between stirrings, from 1 to 10⁹.
    {rivals} {warmup} {replicas} {execution}

    Returns
    -------
    PeakRun
        The jumps of the peak, and the roughness of ln δp.

    Examples
    --------
    >>> hopping.simulate_peak(hopping.Channel(n=20), 10**5, stir="energy").jumps.side
    20.0
    """
    options = _STIRS("stir", stir), Number(int, 1, 1e9)("period", period), SWITCH("rivals", rivals)
    return _Peak(checked(channel), *options).run(PeakRun, collisions, seed, warmup, replicas, execution)
