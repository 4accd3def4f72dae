"""The state of one gas: how it starts, and what the kernels need of it."""

import math

import numpy as np

from ..machine.distributions import exponentials, normals
from ..machine.jit import zeros
from ..machine.queue import new_queue
from ..measure.hops import new_tally
from . import events, loop, region, tangent
from .geometry import Geometry

# An epoch lasts this many free gaps over the thermal speed, about nine collisions of each disk. Longer
# epochs spread their O(N) cost further but loosen the bounds in region.py.
_EPOCH_IN_GAPS = 8


class Trajectory:
    chunk = 1 << 18  # collisions per kernel call: Python, and so Ctrl-C, gets a turn in between

    def __init__(
        self, channel: Geometry, rng: np.random.Generator, threshold: float = 0.2, sample: str = "after"
    ) -> None:
        self.channel, self.before = channel, sample == "before"
        n, width = channel.n, channel.width
        disks = zeros(n, events.Disk)
        velocity = normals(rng, 2 * n).reshape(2, n)
        velocity -= velocity.mean(axis=1, keepdims=True)
        disks["vx"], disks["vy"] = velocity * math.sqrt(2 * n / np.sum(velocity**2))
        y = rng.random(n)
        offset = np.roll(y, -1) - y
        disks["offset"] = offset - np.rint(offset)
        # Exponential gaps are the equilibrium ones; density waves would take N² collisions each to settle.
        contact = np.sqrt(4 - (disks["offset"] * width) ** 2)
        shares, free_length = exponentials(rng, n), channel.length - contact.sum()
        disks["gap"] = contact + free_length * shares / shares.sum()

        tree, clock = new_queue(n, _EPOCH_IN_GAPS * free_length / n, events.ChannelClock)
        clock["width"], clock["per_width"] = width, 1 / width
        clock["closest"] = math.sqrt(4 - width * width / 4)
        watching = region.Region(zeros(1, region.Watch), zeros(n + 1, region.Entry), zeros(5))
        watching.watch["threshold"] = threshold
        self.state = loop.State(
            disks, tree, clock, tangent.random_vector(n, rng), watching, zeros(n, np.int8)
        )
        self.counts = loop.Counts(new_tally(n), zeros(loop.IMPACT_BINS, loop.ImpactBin))
        self._begin()

    def _begin(self) -> None:
        events.predict_all(self.state.disks, self.state.tree, self.state.clock)
        if self.before:
            loop.approach(self.state)

    def place(self, separations: np.ndarray, velocities: np.ndarray, slower: float = 1.0) -> None:
        """Go on from this state, with the vector taken as of now, and epochs `slower` times as long."""
        disks, clock, watch = self.state.disks, self.state.clock, self.state.region.watch
        disks["gap"], disks["offset"] = separations[:, 0], separations[:, 1] * clock["per_width"]
        disks["vx"], disks["vy"] = velocities.T
        disks["last"] = self.state.vector["time"] = self.now
        self.state.partners[:] = 0
        watch["size"], watch["until"] = 0, -math.inf
        clock["horizon"][:] *= slower
        clock["ticks_per_time"][:] /= slower
        self._begin()

    def reverse(self) -> None:
        vector = self.state.vector
        vector["qx"], vector["qy"] = tangent.displacements(vector, self.now)
        vector["px"], vector["py"] = -vector["px"], -vector["py"]
        self.place(self.separations(), -self.velocities())

    def _run(
        self,
        count: int,
        observe: bool,
        log: np.ndarray = loop.NO_LOG,
        trail: np.ndarray = loop.NO_TRAIL,
        shares: np.ndarray = loop.NO_SHARES,
    ) -> None:
        n = self.channel.n
        for start in range(0, max(count, 1), self.chunk):
            outputs = log[start:], trail[start:], shares[start * n :]
            steps = min(self.chunk, count - start)
            loop.advance(self.state, self.counts, *outputs, steps, self.before, observe)

    def advance(self, count: int, observe: bool = False, logged: bool = False) -> np.ndarray:
        """Carry out collisions; count their hops if `observe`, and return a row for each if `logged`."""
        log = zeros(count * logged, loop.Collision)
        self._run(count, observe, log)
        return log

    def trail(self, count: int, observe: bool = False) -> np.ndarray:
        """The same, with a mark for each."""
        trail = np.empty(count, loop.Mark.dtype)
        self._run(count, observe, trail=trail)
        return trail

    def window(self, count: int, log: np.ndarray = loop.NO_LOG) -> np.ndarray:
        """Carry out collisions. Returns γ[step, disk], whose first row is from before them."""
        gamma = np.empty((count + 1, self.channel.n))
        weights = np.exp(2 * self.heights())
        gamma[0] = weights / weights.sum()
        self._run(count, False, log, shares=gamma[1:].reshape(-1))
        return gamma

    def pairs(self, count: int) -> np.ndarray:
        """Carry out collisions, and return the two disks of each."""
        return (self.advance(count, logged=True)["pair"][:, None] + [0, 1]) % self.channel.n

    @property
    def now(self) -> float:
        """The time within the epoch."""
        return self.state.clock["now"][0]

    def time(self) -> float:
        return float(self.state.clock["epoch"][0] * self.state.clock["horizon"][0] + self.now)

    def velocities(self) -> np.ndarray:
        return np.column_stack([self.state.disks["vx"], self.state.disks["vy"]])

    def flights(self) -> np.ndarray:
        """The time since each disk's last collision."""
        return self.now - self.state.disks["last"]

    def separations(self) -> np.ndarray:
        disks, width, velocities = self.state.disks, self.channel.width, self.velocities()
        flight = self.now - np.maximum(disks["last"], np.roll(disks["last"], -1))
        u, w = (np.roll(velocities, -1, axis=0) - velocities).T
        turns = disks["offset"] + w * flight / width
        return np.column_stack([disks["gap"] + u * flight, (turns - np.rint(turns)) * width])

    def known_separations(self) -> np.ndarray:
        """With NaN for y, if flights go round the channel so often that no double holds their phase."""
        separations = self.separations()
        if self.channel.d > events.TURNS_RESOLVED:  # d is about the number of turns in a flight
            separations[:, 1] = math.nan
        return separations

    def positions(self) -> np.ndarray:
        """From the first disk, and not folded into the channel's width."""
        return np.cumsum(np.vstack([[0, 0], self.known_separations()[:-1]]), axis=0)

    def parts(self) -> tuple[np.ndarray, np.ndarray]:
        vector = self.state.vector
        parts = *tangent.displacements(vector, self.now), vector["px"], vector["py"]
        return np.column_stack(parts), vector["scale"]

    def log_amplitudes(self) -> np.ndarray:
        return tangent.log_amplitudes(self.state.vector, self.now)

    def log_norm(self) -> float:
        return tangent.log_norm(self.state.vector, self.now)

    def heights(self) -> np.ndarray:
        values = self.log_amplitudes()
        return values - values.max()
