"""The channel as users hold it: its geometry, and what the functions for any system ask of it."""

from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from ..measure.results import energy_drift, refuse_lost_energy
from ..parameters import ParameterError
from .geometry import Geometry
from .trajectory import Trajectory


class Channel(Geometry):
    """``n`` disks in a periodic box that is ``width`` wide and ``n * width * (1 + d)`` long.

    Parameters
    ----------
    n : int
        The number of disks, from 3 to 10⁶.
    d : float
        The dilution, from 10⁻³ to 10¹⁰⁰. It is about the mean gap between neighbours, in widths.
    width : float
        The channel's width in radii, strictly between 2 and 2√3.

    Examples
    --------
    >>> print(f"{hopping.Channel(n=50, d=1e3).density:.2e}")
    7.85e-04
    """

    rattles = True  # a pair can bounce between two overlapping images

    def surface(self, rng: np.random.Generator) -> Trajectory:
        return Trajectory(self, rng)

    def spectrum_experiment(self, count: int) -> Any:
        # Loaded on demand, since the paper has only the first exponent and the last.
        return import_module("hopping.beyond.channel.spectrum").Exponents(checked(self), count)


@cache
def _try_a_few_collisions() -> None:
    """An edit that breaks them could otherwise cool a long run until it all but stands still."""
    gas = Trajectory(Geometry(n=4, d=1), np.random.default_rng(0))
    gas.advance(20)
    refuse_lost_energy(energy_drift(gas.velocities()))


def checked(channel: Channel) -> Channel:
    if not isinstance(channel, Channel):
        raise ParameterError(
            f"channel must be a Channel, such as Channel(n=50, d=1e3); got {channel!r}. "
            "A Box goes to simulate_box or Particles."
        )
    _try_a_few_collisions()
    return channel
