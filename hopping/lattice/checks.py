"""A run checks itself: for a collapsed orbit, replicas that are alike, too long a step, and a jump."""

import math
from typing import Any

import numpy as np

from ..measure.estimates import jackknife
from ..parameters import ParameterError
from ..runs.replica import Arrays
from ..vectors.frame import Frame, new_frame
from . import loop
from .definition import Definition
from .tape import CONDITIONS, LEAVES, LOGIC, ROUNDINGS, Node, evaluate
from .trajectory import Trajectory

_LAG = 120  # steps; a multiple of most short periods
_WINDOW = 128  # steps that are taken again at half the length
_SWITCHES = (*CONDITIONS, *LOGIC, *ROUNDINGS)


class _Probe:
    """A copy of a trajectory without its vectors. It uses the stage that is compiled already."""

    def __init__(self, path: Trajectory) -> None:
        bare = None if path.leading else new_frame(np.empty((path.system.dimension, 0)))
        self._path = Trajectory(
            path.system, np.random.default_rng(0), path.values(), bare, dithered=path.dithered
        )
        self._path.state.marks[0] = path.state.marks[0]
        self.place(path.values())

    def place(self, values: np.ndarray) -> None:
        self._path.place(values, np.zeros_like(self._path.frame.vectors))

    def after(self, count: int) -> np.ndarray:
        path = self._path
        for start in range(0, count, path.chunk):
            loop.coast(path.state, path.layout, path.noise(min(path.chunk, count - start)), np.empty((0, 0)))
        return path.values()

    def film(self, count: int) -> np.ndarray:
        """values[step, field, site]."""
        path = self._path
        kept = np.empty((count, path.layout.fields, path.layout.size))
        loop.coast(path.state, path.layout, path.noise(count), kept.reshape(count, -1))
        return kept[:, :, path.state.sites]


def _ties(values: np.ndarray, earlier: np.ndarray) -> np.ndarray:
    """How far each value is from its earlier self, from the next site's, and from the other fields'."""
    others = [earlier, *(np.roll(values, k, axis=0) for k in range(1, min(len(values), 5)))]
    return np.abs(values - np.array(others + [np.roll(values, 1, axis=1)] * (values.shape[1] > 1)))


def has_collapsed(path: Trajectory) -> bool:
    """Whether rounding holds the orbit on something unstable: values repeat exactly, but not if nudged."""
    if path.system.is_pinned:
        return False
    plain, rng, lag = _Probe(path), np.random.default_rng(0), _LAG * (1 if path.system.dt is None else 5)
    start = values = path.values()
    frozen: Any = True
    for turn in range(12):
        earlier, values = values, plain.after(lag if turn else _LAG)
        if not (frozen := frozen & (_ties(values, earlier) == 0)).any():
            return False
    nudged, values = _Probe(path), start
    for turn in range(18):
        earlier = values
        for _ in range(10):  # often, or the nudged orbit would collapse too
            nudged.place(values + 1e-12 * rng.random(values.shape) * np.where(values, -values, 1))
            values = nudged.after(lag // 10)
        if turn >= 6:
            frozen &= _ties(values, earlier) > 1e-8 * (1 + np.abs(start).max())
    return bool(frozen.any())


def begin(system: Definition, rng: np.random.Generator, frame: Any = None, interval: int = 1) -> Trajectory:
    """A trajectory; `frame` makes its frame. A map that runs out of bits gets new ones at every step."""
    if "_starves" not in vars(system):  # the same for every replica
        trial, bare = np.random.default_rng(0), frame and new_frame(np.empty((system.dimension, 0)))
        pilot = Trajectory(system, trial, system.first_state(trial), bare)
        if system.dt is None:
            pilot.place(_Probe(pilot).after(1200), pilot.frame.vectors)
        vars(system)["_starves"] = system.dt is None and has_collapsed(pilot)
    start = system.first_state(rng)
    return Trajectory(
        system, rng, start, frame and frame(), interval=interval, dithered=vars(system)["_starves"]
    )


def _trial_steps(path: Trajectory, steps: int) -> int:
    """A hundredth of the run, but enough to see a small system's slow cycle."""
    return min(max(steps // 100, min(8192, 2**17 // path.frame.vectors.size)), 256 * _WINDOW)


def refuse_jumps(path: Trajectory) -> None:
    """A flow that crosses a jump of its field needs a correction there, which the tangent map lacks."""
    system, nodes, results = path.system, path.program.nodes, path.program.values
    if system.dt is None or not any(
        n.name in (*_SWITCHES, "where", "remainder", "fmod", "arctan2") for n in nodes
    ):
        return
    count, grid = max(1, min(32768, 2**18 // system.dimension)), (system.side,) * path.program.dim
    states, times = _Probe(path).film(count), path.time() + path.dt * np.arange(1, count + 1)[:, None]
    constants = np.frombuffer(system.constants).reshape(-1, system.n)

    def leaves(fields: np.ndarray) -> dict[Node, np.ndarray]:
        def read(name: str, index: int, offset: tuple[int, ...]) -> np.ndarray:
            if name != "field":
                return np.broadcast_to(times if name == "time" else constants[index], (count, system.n))
            moved = np.roll(
                fields[:, index].reshape(count, *grid), [-k for k in offset], range(1, len(offset) + 1)
            )
            return moved.reshape(count, -1)

        return {n: read(n.name, *n.arguments) for n in nodes if n.name in LEAVES and n.name != "number"}

    def sides(values: list[Any]) -> list[Any]:  # which side of each switch a state is on
        found = [values[k] for k, n in enumerate(nodes) if n.name in _SWITCHES]
        found += [
            np.floor(values[n.inputs[0]] / values[n.inputs[1]])
            for n in nodes
            if n.name in ("remainder", "fmod")
        ]
        return found + [values[n.inputs[0]] < 0 for n in nodes if n.name == "arctan2"]

    # The time stands still on each segment, since a jump in time alone needs no correction.
    values = evaluate(nodes, here := leaves(states))
    rates = np.stack([np.broadcast_to(values[k], (count, system.n)) for k in results], axis=1)
    there = leaves(states + path.dt * rates)
    for switch, (a, b) in enumerate(zip(sides(values), sides(evaluate(nodes, there)), strict=True)):
        crossed = np.flatnonzero(np.broadcast_to(a != b, (count, system.n)))
        crossed = crossed[:: len(crossed) // 200 + 1]
        low, high = ({n: x.flat[crossed] for n, x in end.items()} for end in (here, there))
        for _ in range(45 * bool(len(crossed))):
            middle = {n: (low[n] + high[n]) / 2 for n in low}
            before = sides(evaluate(nodes, middle))[switch] == a.flat[crossed]
            low = {n: np.where(before, middle[n], low[n]) for n in low}
            high = {n: np.where(before, high[n], middle[n]) for n in low}
        ends = evaluate(nodes, low), evaluate(nodes, high)
        for field, k in enumerate(results):
            jump = np.max(np.abs(ends[0][k] - ends[1][k]), initial=0)
            if jump > 1e-4 * np.abs(rates[:, field]).max() + 1e-12:
                raise ParameterError(
                    f"rule has a jump of {jump:.3g} in the rate of field {field + 1}, and the exponents of "
                    "a Flow that crosses one would be wrong. Smooth it, as np.tanh(x / 0.01) does "
                    "np.sign(x), with a dt that resolves it. A kink such as abs is fine."
                )


def _half_steps(path: Trajectory, steps: int) -> Arrays:
    """How much more each vector grows at half the step, over short windows that start from the same state."""
    count, windows = path.layout.vectors, _trial_steps(path, steps) // 32
    length = 32 if windows < 16 else _WINDOW
    frame: Frame | None = None if path.leading else new_frame(path.frame.vectors.copy())
    fine = Trajectory(
        path.system, np.random.default_rng(0), path.values(), frame, dt=path.dt / 2, interval=2**62
    )
    sums = np.zeros((2, count))

    def grown(one: Trajectory) -> Any:
        return one.log_norm() if one.leading else one.frame.stretch.copy()

    latest = grown(path)
    for _ in range(windows := max(windows * 32 // length, 1) if steps >= 640 or windows else 0):
        for name in ("buffers", "extra", "scales", "marks"):
            getattr(fine.state, name)[:] = getattr(path.state, name)
        fine.state.marks[0] *= 2
        fine.frame.stretch[:], before = path.frame.stretch, latest
        path.look(length)
        fine.look(2 * length)
        sums += np.reshape([grown(fine) - (latest := grown(path)), np.abs(latest - before)], sums.shape)
    return {"half_step": np.nan_to_num(sums) / (max(windows, 1) * length * path.dt)}


def inspect(path: Trajectory, steps: int) -> Arrays:
    """What `cautions` needs of a replica that has ended. It takes the trajectory further."""
    refuse_jumps(path)
    found = {
        "final": path.values().ravel()[:: path.system.dimension // 64 + 1],
        "collapsed": has_collapsed(path),
    }
    return found | ({} if path.system.dt is None else _half_steps(path, steps))


def _unstable(arrays: Arrays) -> bool:
    return bool(np.max(arrays["stretch"].mean(axis=0)) > 2 * math.log(1 + arrays["steps"].max()))


def are_alike(system: Definition, arrays: Arrays) -> bool:
    """Whether the replicas are one orbit. On a stable one they should be, and the exponent is exact."""
    if system.program.noises or system.program.linear:
        return False
    groups = [arrays["final"][arrays["steps"] == steps] for steps in np.unique(arrays["steps"])]
    together = all(np.ptp(group, axis=0).max() <= 1e-5 * np.abs(group).max() for group in groups)
    return system.spread == 0 or (together and len(groups) < len(arrays["steps"]) and _unstable(arrays))


def cautions(system: Definition, arrays: Arrays) -> list[str]:
    found = []
    if arrays["collapsed"].any():
        cure = (
            "add a little noise, such as 1e-12 * noise"
            if system.dt is None
            else "break its symmetry a little"
        )
        found.append(
            f"the orbit of {arrays['collapsed'].sum()} replicas has collapsed: rounding holds it on "
            f"something unstable, so the exponents are not the attractor's; {cure}, in the rule"
        )
    elif are_alike(system, arrays) and _unstable(arrays):
        found.append(
            "the replicas all follow one unstable orbit, which need not be typical, and give no error bar; "
            "give start a spread above 0, or a longer warmup"
        )
    if "half_step" in arrays and np.isfinite(arrays["stretch"]).all():
        change, swing = jackknife(lambda mean: mean, arrays["half_step"])
        exponents = np.atleast_1d(arrays["stretch"].sum(axis=0) / arrays["time"].sum())
        size = np.maximum(np.maximum(np.abs(exponents), exponents.max()), 0.1 * swing.value)
        # With few replicas the error is itself uncertain, and a false alarm needs a wider margin.
        noise = (3 + 0.5 * math.log(len(size)) + 12 / (len(arrays["steps"]) - 1) ** 1.5) * change.error
        wrong = np.abs(change.value) > np.maximum(np.maximum(0.03 * size, noise), 1 / arrays["time"].mean())
        if wrong.any():
            k = int(np.argmax(wrong))
            found.append(
                f"dt = {system.dt:g} is too long: half of it would change λ({k + 1}) by about "
                f"{change.value[k]:+.2g}; use a smaller dt"
            )
    return found
