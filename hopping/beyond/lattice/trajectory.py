"""The state of one lattice: how it starts, and reading it back."""

import numpy as np

from ...machine.draws import new_counter, uniform
from ...machine.jit import kernel, zeros
from ...parameters import ParameterError
from ...runs.replica import Arrays
from ..surfaces.jumps import BINS
from ..surfaces.watcher import NEVER, new_watcher
from ..vectors.carrier import Film
from ..vectors.frame import Frame, new_frame, zero_matrix
from . import frames, leading, loop
from .definition import Definition

_UPDATES_IN_A_CHUNK, _SITE_STEPS_IN_A_CHUNK = 2**24, 2**20  # a fraction of a second, and of the memory
_MIDDLING_NOISE = 0.5


class BlowUp(ParameterError):
    """A trajectory left every bound by the given step."""

    def __init__(self, step: int, dt: float | None) -> None:
        super().__init__(step, dt)
        self.step, self._dt = step, dt

    def __str__(self) -> str:
        smaller = f", or try a smaller dt than {self._dt:g}" if self._dt else ""
        fault = "the orbit escapes to infinity, or out of the range in which its rule is defined"
        return f"{fault}: it blew up by step {self.step}; check the rule and its start{smaller}"


class Escape(BlowUp):
    """A trajectory is on its way out of every bound, and no shorter step would hold it."""

    def __str__(self) -> str:
        return (
            "the orbit escapes to infinity, and so has no attractor; check the rule, or give another start. "
            "If it is only on its way to a distant one, raise warmup"
        )


@kernel
def _fill_uniform(counter: np.ndarray, numbers: np.ndarray) -> None:
    for i in range(len(numbers)):
        numbers[i] = uniform(counter)


def _stages(system: Definition, dt: float) -> tuple[int, np.ndarray]:
    """The method, and the `steps` of its state."""
    fields = system.program.fields
    if system.dt is None:
        method, leads = loop.MAP, [0.0]
        shares = np.zeros((1, fields))
    elif system.symplectic:  # half a kick, a drift, half a kick
        method, leads = loop.LEAPFROG, [0, 0.5, 1]
        shares = np.tile([[0, 0.5], [1, 0], [0, 0.5]], fields // 2)
    else:
        method, leads = loop.RUNGE_KUTTA, [0, 0.5, 0.5, 1]
        shares = np.tile([[0.5], [0.5], [1], [1 / 6]], fields)
    times = np.zeros(len(leads))
    return method, np.column_stack([dt * shares, times, leads, np.full(len(leads), dt)])


def _padded(side: int, dim: int, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """The site of which each place holds the value, and the place of each site."""
    originals = np.pad(np.arange(side**dim).reshape((side,) * dim), reach, "wrap")
    inner = (slice(reach, reach + side),) * dim
    places = np.arange(originals.size).reshape(originals.shape)[inner]
    return originals.ravel(), places.flatten()


class Trajectory:
    """It carries a frame if given one, and otherwise the leading vector."""

    particles, first_part_of_peak, distances_need_states = 0, 0, False

    def __init__(
        self,
        system: Definition,
        rng: np.random.Generator,
        start: np.ndarray,
        frame: Frame | None = None,
        *,
        interval: int = 1,
        dithered: bool = False,
        dt: float | None = None,
    ) -> None:
        self.system, self.side, self.dithered = system, system.side, dithered
        self._interval = interval
        self.program = program = system.dithered if dithered and system.dithered else system.program
        self.dt = dt or system.dt or 1.0
        self._counter = new_counter(rng) if program.noises else zeros(1, np.uint64)
        self.leading = frame is None
        self.frame = frame or new_frame(rng.normal(0, system.dimension**-0.5, (system.dimension, 1)))
        self.sites = np.arange(system.dimension).reshape(program.fields, -1)
        self._originals, places = _padded(system.side, program.dim, program.reach)
        method, steps = _stages(system, self.dt)
        self.layout = loop.Layout(
            stage=loop.stage_address(program.leading if self.leading else program.frame),
            method=method,
            fields=program.fields,
            vectors=self.frame.vectors.shape[1],
            side=system.side,
            dim=program.dim,
            row=system.side + 2 * program.reach,
            size=len(self._originals),
            first=int(places[0]),
        )
        self.state = self._new_state(steps, places)
        self._gauge = self._new_gauge()
        self.watcher = new_watcher(np.empty((1, 0)), period=1)  # idle, until an experiment brings its own
        updates = self.state.buffers.shape[1] * len(steps)
        self.chunk = max(1, min(_UPDATES_IN_A_CHUNK // updates, _SITE_STEPS_IN_A_CHUNK // system.n))
        self.place(start, self.frame.vectors)

    def _new_state(self, steps: np.ndarray, places: np.ndarray) -> loop.State:
        program, shape = self.program, self.layout
        noises = np.full((program.noises, shape.size), _MIDDLING_NOISE)
        constants = np.frombuffer(self.system.constants).reshape(-1, self.system.n)[:, self._originals]
        weights = np.ones((len(program.offsets), shape.size))
        copies = np.setdiff1d(np.arange(shape.size), places)
        strides = (shape.row, 1)[-shape.dim :]
        progress = zeros(1, loop.Progress)
        progress["group"] = 1
        progress["next_gauging"] = NEVER if program.linear else 0  # its exponents do not depend on its state
        return loop.State(
            buffers=zero_matrix(len(loop.BUFFERS), shape.fields * shape.size * (1 + shape.vectors)),
            extra=np.ascontiguousarray(np.vstack([noises, constants, weights])),
            steps=steps,
            sites=places,
            halo=np.column_stack([copies, places[self._originals[copies]]]),
            offsets=np.array([np.dot(offset, strides) for offset in program.offsets], np.int64),
            scales=zeros(shape.size),
            levels=zeros(shape.size),
            progress=progress,
            peaks=zeros(2),
            jumps=zeros(2 * (BINS + 1)).reshape(2, -1),
        )

    def _new_gauge(self) -> loop.Gauge:
        fields = self.layout.fields
        vector = np.random.default_rng(0).normal(size=self.sites.shape)[:, self._originals].ravel()
        source, base, target = zero_matrix(3, 2 * len(vector))
        source[len(vector) :] = vector
        return loop.Gauge(source, base, target, self.state.extra.copy(), np.ones(fields + 1), zeros(3, float))

    def place(self, values: np.ndarray, vectors: np.ndarray) -> None:
        """From values[field, site] and vectors[field × site, vector]."""
        parts = values, vectors.reshape(*values.shape, self.layout.vectors)
        padded = np.concatenate([part[:, self._originals].ravel() for part in parts])
        self.state.buffers[[loop.NOW, loop.CHECKPOINT]] = padded

    def noise(self, *counts: int) -> np.ndarray:
        noise = np.empty((*counts, self.program.noises, self.system.n))
        _fill_uniform(self._counter, noise.ravel())
        return noise

    def _require(self, is_finite: bool) -> None:
        if not is_finite and np.isfinite(self.frame.stretch).all():  # a dead vector has a refusal of its own
            raise BlowUp(self.steps, self.system.dt)

    def _take(self, count: int, look: bool) -> None:
        given = self.state, self.layout, self._gauge, self.noise(count)
        if self.leading:
            self._require(leading.advance(*given, self._interval, self.watcher))
        else:
            self._require(frames.advance(*given, self.frame, look))

    def advance(self, count: int) -> None:
        for start in range(0, count, self.chunk):
            self._take(min(self.chunk, count - start), look=False)

    def look(self, count: int) -> None:
        last = (count - 1) % self.chunk + 1 if count else 0
        self.advance(count - last)
        self._take(last, look=True)

    def shoot(self, film: Film, interval: int) -> None:
        last = min(interval, self.chunk)  # of an interval's steps, those that the film's own kernel takes
        at_a_time = self.chunk // last
        for start in range(0, len(film.times), at_a_time):
            part = film.part(start, at_a_time)
            self.advance(interval - last)
            noise = self.noise(len(part.times), last)
            self._require(frames.shoot(self.state, self.layout, self._gauge, noise, self.frame, part))

    @property
    def steps(self) -> int:
        return int(self.state.progress["steps"][0])

    def time(self) -> float:
        return self.steps * self.dt

    def stretch(self) -> np.ndarray:
        """The logarithm of each vector's growth so far."""
        return np.array([self.log_norm()]) if self.leading else self.frame.stretch.copy()

    def sums(self) -> Arrays:
        readings, values, slopes = self._gauge.sums
        gauged = {"readings": readings, "squared_values": values, "squared_slopes": slopes}
        if not self.program.linear:  # whose exponents do not depend on its state
            gauged["log_size"] = np.log1p(self.size())
        return {"time": self.time(), "stretch": self.stretch(), **gauged}

    def size(self) -> float:
        return np.abs(self.values()).max()

    def values(self) -> np.ndarray:
        """[field, site]."""
        fields, size = self.layout.fields, self.layout.size
        return self.state.buffers[loop.NOW, : fields * size].reshape(fields, size)[:, self.state.sites]

    def heights(self) -> np.ndarray:
        """The logarithm of each site's amplitude, never renormalised."""
        heights = np.empty(self.system.n)
        leading.read_heights(self.state.buffers[loop.NOW], self.state.scales, self.state.sites, heights)
        return heights

    def log_norm(self) -> float:
        return float(0.5 * np.logaddexp.reduce(2 * self.heights()))

    def distances(self, film: Film, sample: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
        grid = (self.side,) * self.layout.dim
        apart = np.abs(np.subtract(np.unravel_index(old, grid), np.unravel_index(new, grid)))
        return np.linalg.norm(np.minimum(apart, self.side - apart), axis=0)


class Probe:
    """A copy of a trajectory without its vectors, to try things on. It needs no further compiling."""

    def __init__(self, path: Trajectory) -> None:
        rng, start = np.random.default_rng(0), path.values()
        frame = None if path.leading else new_frame(np.empty((path.system.dimension, 0)))
        self._path = Trajectory(path.system, rng, start, frame, dithered=path.dithered)
        self._path.state.progress["steps"][0] = path.steps
        self.place(start)

    def place(self, values: np.ndarray) -> None:
        self._path.place(values, np.zeros_like(self._path.frame.vectors))

    def after(self, count: int) -> np.ndarray:
        """values[field, site] after some more steps."""
        path = self._path
        for start in range(0, count, path.chunk):
            loop.coast(path.state, path.layout, path.noise(min(path.chunk, count - start)), np.empty((0, 0)))
        return path.values()

    def each_of(self, count: int) -> np.ndarray:
        """values[step, field, site] over some more steps."""
        path = self._path
        kept = np.empty((count, path.layout.fields, path.layout.size))
        loop.coast(path.state, path.layout, path.noise(count), kept.reshape(count, -1))
        return kept[:, :, path.state.sites]
