"""Is a flow's step too long? That biases a run which has settled, so no history can show it.

At the end of a replica we take some more steps, in short windows. Each window is taken twice from the same
state, the second time at half the step, and the vectors' growths are compared. So is the growth of volume:
Runge–Kutta slowly drains a conservative flow, and with few variables the history is too noisy to show that.
"""

import math

import numpy as np

from ...parameters import ParameterError
from ...runs.replica import Arrays
from ..surfaces.watcher import NEVER
from ..vectors.frame import new_frame
from .definition import Definition
from .trajectory import Trajectory

_BATCHES = 8  # of windows; their scatter gives the error, even of a single trajectory
_SHORT_WINDOW, _WINDOW = 32, 128  # steps; in more, the two trajectories would drift apart
_SHARE_OF_THE_RUN, _MOST_STEPS = 0.003, 2**15  # each step costs three, so about 1% of the run
_STEPS_FOR_A_CYCLE, _FREE_UPDATES = 2**13, 2**17  # a small system can afford to see its slow cycle
_FALSE_ALARM = 1e-3
_LEAST_CHANGE = 0.03  # of the exponent, or of the largest; less than this goes into the error bars
_SWING_SHARE = 0.1  # an exponent of 0 is held against this share of its finite-time values
FEW_VARIABLES = 12  # with more, the volume is dear, and the mean over them all is sharp enough
_VOLUME_WINDOWS = 8  # in a batch
_LEAST_LEAK = 0.01  # of the energy, over the warm-up and the run
_RESTORING = 10  # a flow that contracts so many times as fast as it leaks has an attractor to hold it
_WHOLE_OVER_CHANGE = 4 / 3  # halving a leapfrog's step removes 3/4 of its error, and Runge–Kutta's more
_ROOM = 2  # a shorter step aims at so many times less than is allowed
_MOST_SHORTENING = 20  # at a time, since a step that is far too long obeys no power law


def _windows(path: Trajectory, steps: int) -> tuple[int, int]:
    """The number of windows in a batch, and their length."""
    affordable = min(_STEPS_FOR_A_CYCLE, _FREE_UPDATES // path.frame.vectors.size)
    batch = min(max(int(steps * _SHARE_OF_THE_RUN), affordable), _MOST_STEPS) // _BATCHES
    length = _WINDOW if batch >= _WINDOW else _SHORT_WINDOW
    return max(batch // length, 1), length


@np.errstate(invalid="ignore")  # a vector may have died
def _both_ways(path: Trajectory, windows: int, length: int) -> tuple[np.ndarray, np.ndarray]:
    """The finite-time exponents [batch, window, vector] at the whole step, and at half of it."""
    frame = None if path.leading else new_frame(path.frame.vectors.copy())
    rng = np.random.default_rng(0)
    twin = Trajectory(path.system, rng, path.values(), frame, dt=path.dt / 2, interval=NEVER)
    whole, half = [path.stretch()], []
    for _ in range(_BATCHES * windows):
        for name in ("buffers", "extra", "scales", "progress"):
            getattr(twin.state, name)[:] = getattr(path.state, name)
        twin.state.progress["steps"][0] *= 2
        twin.frame.stretch[:] = path.frame.stretch
        path.look(length)
        twin.look(2 * length)
        half.append(twin.stretch() - whole[-1])
        whole.append(path.stretch())
    rates = np.array([np.diff(whole, axis=0), half]) / (length * path.dt)
    at_whole, at_half = np.nan_to_num(rates, posinf=0, neginf=0).reshape(2, _BATCHES, windows, -1)
    return at_whole, at_half


def half_steps(path: Trajectory, steps: int) -> Arrays:
    """What `step_bias` needs of a replica that has taken so many steps."""
    system = path.system
    whole, half = _both_ways(path, *_windows(path, steps))
    found = {"half_step": np.stack([half - whole, np.abs(whole)], axis=1).mean(axis=2)}
    if system.symplectic or system.program.linear or system.dimension > FEW_VARIABLES:
        return found
    full = Trajectory(system, np.random.default_rng(0), path.values(), new_frame(np.eye(system.dimension)))
    full.state.progress["steps"][0] = path.steps
    whole, half = _both_ways(full, _VOLUME_WINDOWS, _SHORT_WINDOW)
    per_pair = np.stack([half - whole, half], axis=1).sum(axis=3) / (system.dimension / 2)
    return found | {"volume": per_pair.mean(axis=2)}


def _mean_and_margin(batches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of [replica, batch, …]: the mean, and how far from the truth chance may take it."""
    from scipy.special import stdtrit  # the quantile of Student's t; slow to import

    samples = np.concatenate(batches)
    error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    return samples.mean(axis=0), error * stdtrit(len(samples) - 1, 1 - _FALSE_ALARM / 2 / error.size)


class StepTooLong(ParameterError):
    """What the step does to the run, and a shorter one to try."""

    def __init__(self, effect: str, shorter: float) -> None:
        super().__init__(effect, shorter)
        self.effect, self.shorter = effect, shorter


def round_down(dt: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    mantissa, power = f"{dt:.6e}".split("e")
    return float(f"{max(first for first in (1, 2, 5) if first <= float(mantissa))}e{power}")


def _too_long(system: Definition, effect: str, excess: float) -> StepTooLong:
    """The effect is `excess` times what is allowed, and falls as a power of the step."""
    order = 2 if system.symplectic else 4
    shortening = np.clip((_ROOM * excess) ** (1 / order), 2, _MOST_SHORTENING)
    return StepTooLong(effect, round_down((system.dt or 1) / shortening))


def _leak(arrays: Arrays, duration: float) -> tuple[float, float]:
    """The share of a conservative flow's energy that the run drains or adds, and its margin of chance."""
    if "volume" not in arrays:
        return 0, 0
    (leak, growth), (leak_margin, growth_margin) = _mean_and_margin(arrays["volume"])
    is_conservative = abs(growth) < growth_margin + _RESTORING * abs(leak)
    return (abs(leak) * duration, leak_margin * duration) if is_conservative else (0, 0)


def step_bias(system: Definition, arrays: Arrays, warmup: int, aim: float = math.inf) -> np.ndarray | float:
    """How far the step has moved each exponent. It is refused if that is beyond chance, and matters.

    A trial run asks for more: that nothing changes by more than the share `aim`.
    """
    exponents = np.atleast_1d(arrays["stretch"].sum(axis=0)) / arrays["time"].sum()
    if system.dt is None or not np.isfinite(exponents).all():
        return 0.0
    change, margin = _mean_and_margin(arrays["half_step"][:, :, 0])
    swing = arrays["half_step"][:, :, 1].mean(axis=(0, 1))
    size = np.maximum(np.maximum(np.abs(exponents), exponents.max()), _SWING_SHARE * swing)
    duration = warmup * system.dt + arrays["time"].mean()
    allowed = np.maximum(min(_LEAST_CHANGE, aim) * size, _LEAST_CHANGE / duration)
    excess = np.where(np.abs(change) > margin, np.abs(change) / allowed, 0)
    if excess.max() > 1:
        k = int(np.argmax(excess))
        raise _too_long(system, f"half of it would change λ({k + 1}) by about {change[k]:+.2g}", excess[k])

    leak, margin_of_leak = _leak(arrays, duration)
    if leak > max(margin_of_leak, min(_LEAST_LEAK, aim)):
        effect = "the flow keeps its volume, but Runge–Kutta does not, and so drains or adds energy"
        raise _too_long(system, effect, leak / min(_LEAST_LEAK, aim))
    return np.copysign(np.hypot(_WHOLE_OVER_CHANGE * change, leak * exponents), change)
