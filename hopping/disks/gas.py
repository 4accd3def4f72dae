"""One trajectory of the disks, with its leading Lyapunov vector."""

from typing import Any, Self, cast

import numpy as np

from ..docstrings import shared_arguments
from ..machine.jit import zeros
from ..measure.hops import new_tally
from ..measure.listing import count_moves, list_hops, pieces
from ..measure.single import Single
from ..measure.snapshot import fitting, given, refuse_overlap, snapshot
from ..parameters import ParameterError, generator
from . import loop
from .channel import Channel, checked
from .geometry import SAMPLE, THRESHOLD
from .own_region import Region, inside_of
from .trajectory import Trajectory


@shared_arguments
class Gas(Single):
    """A single trajectory of a :class:`Channel`, to be stepped and looked at.

    For averages use :func:`simulate_disks`. The state is always that of the sampling moment. The tangent
    vector starts random, and becomes the leading Lyapunov vector after about :func:`default_warmup`
    collisions.

    Parameters
    ----------
    {channel} {generator} {threshold} {sample}

    Examples
    --------
    >>> gas = hopping.Gas(hopping.Channel(n=10, d=1e3), seed=1).advance(10_000)
    >>> gas.gamma.shape, gas.tangent.shape, len(gas.record(5))
    ((10,), (10, 4), 5)
    """

    _gas: Trajectory

    def __init__(
        self,
        channel: Channel,
        seed: int | np.random.Generator = 1,
        *,
        threshold: float = 0.2,
        sample: str = "after",
    ) -> None:
        self._threshold = THRESHOLD("threshold", threshold)
        self._gas = Trajectory(checked(channel), generator(seed), self._threshold, SAMPLE("sample", sample))

    @classmethod
    @shared_arguments
    def from_state(
        cls,
        channel: Channel,
        positions: Any,
        velocities: Any,
        seed: int | np.random.Generator = 1,
        *,
        threshold: float = 0.2,
        sample: str = "after",
    ) -> Self:
        """Start from a given state.

        Parameters
        ----------
        {channel}
        positions : array_like
            In radii, with shape ``(n, 2)``, in order along the ring and without overlaps.
        velocities : array_like
            With shape ``(n, 2)``. Any energy and momentum will do.
        {generator} {threshold} {sample}

        Returns
        -------
        Gas
            With a random tangent vector.
        """
        n = checked(channel).n
        q, p = given("positions", positions, (n, 2)), given("velocities", velocities, (n, 2))
        x, y = (np.roll(q, -1, axis=0) - q).T
        x, y = x % channel.length, y - channel.width * np.rint(y / channel.width)
        if round(x.sum() / channel.length) != 1:
            raise ParameterError("positions must be apart, and in order along the ring; sort them by x")
        left = int(np.argmin(np.hypot(x, y)))
        refuse_overlap(np.hypot(x[left], y[left]), np.abs(q).max(), left, (left + 1) % n)
        speed = float(np.sqrt(p.var(axis=0).mean()))
        if not (1e-50 < speed < 1e50 and p[:, 0].std() > 1e-6 * speed):
            raise ParameterError("velocities must differ along the channel, so that the disks collide")
        gas: Self = cls(channel, seed, threshold=threshold)
        gas._gas.before = SAMPLE("sample", sample) == "before"
        gas._gas.place(np.column_stack([x, y]), p, 1 / speed)
        return gas

    @snapshot
    def channel(self) -> Channel:
        """The geometry."""
        return cast(Channel, self._gas.channel)

    @snapshot
    def threshold(self) -> float:
        """The γ above which a disk is in the localized region."""
        return self._threshold

    @snapshot
    def sample(self) -> str:
        """The sampling moment, "after" or "before"."""
        return "before" if self._gas.before else "after"

    def record(self, count: int) -> np.ndarray:
        """Carry out some collisions, and keep a log of them.

        Parameters
        ----------
        count : int
            The number of collisions, from 0 to as many as fit in 2 GB.

        Returns
        -------
        ndarray
            A structured array with a row for each. Its fields are ``pair`` (the left disk), ``sx, sy`` (σ),
            ``u, w`` (Δp before), ``impact`` (the size of σ·Δp), ``left_flight, right_flight`` (the time since
            each disk's last collision), ``repeat`` (both last collided with each other), ``gain`` (the log of
            the factor by which the pair's amplitude grew), ``case`` (an index into ``CASES``), ``hop`` (0 if
            unclassified), ``origin`` (the disk that a hop starts from) and ``time`` (since the start).
        """
        return self._gas.advance(fitting(count, loop.Collision.dtype.itemsize), observe=True, logged=True)

    def window(self, count: int) -> np.ndarray:
        """Carry out some collisions, and keep the vector's shape after each.

        Parameters
        ----------
        count : int
            The number of collisions, from 0 to as many as fit in 2 GB.

        Returns
        -------
        ndarray
            Each disk's share γ now and after each collision, with shape ``(count + 1, n)``.
        """
        return self._gas.window(fitting(count, 8 * self.channel.n))

    def hops(self, count: int, region: Region | None = None) -> np.ndarray:
        """Carry out some collisions, and list the hops among them.

        Parameters
        ----------
        count : int
            The number of collisions, from 0 to 10⁸.
        region : callable, optional
            As for :func:`count_hops`; a collision then takes time in proportion to n. By default the
            disks whose γ exceeds the threshold.

        Returns
        -------
        ndarray
            A structured array, which ``pandas.DataFrame`` takes, with a row for each hop. Its fields are
            ``step`` (which of these collisions, from 1), ``time``, ``origin`` and ``target`` (the left disk
            of the pair or triple), ``hop``, ``case``, and ``wait`` (the collisions since the last hop, or
            the call). The region also moves without a hop, so one target need not be the next origin.
        """
        n = self.channel.n
        if region is None:
            logs = (self._gas.advance(steps, observe=True, logged=True) for steps in pieces(count))
            return list_hops(n, ((log, log["time"]) for log in logs))
        counts = new_tally(n)

        def stretch(steps: int) -> tuple[np.ndarray, np.ndarray]:
            log = zeros(steps, loop.Collision)
            inside = inside_of(region, self._gas.window(steps, log))
            return count_moves(inside, counts), log["time"]

        return list_hops(n, map(stretch, pieces(count, n)))

    @snapshot
    def separations(self) -> np.ndarray:
        """The vector from each disk to the nearest image of the next, with shape ``(n, 2)``.

        Beyond a d of about 10¹¹ no double holds its y, which is then NaN.
        """
        return self._gas.known_separations()

    @snapshot
    def positions(self) -> np.ndarray:
        """Shape ``(n, 2)``, with disk 0 at the origin and y from 0 to the width, or NaN as in separations."""
        x, y = self._gas.positions().T
        return np.column_stack([x, y % self.channel.width])
