"""The box as users hold it: its geometry, and what the functions for any system ask of it."""

import numpy as np

from ..parameters import ParameterError
from .geometry import Geometry
from .spectrum import Exponents
from .trajectory import Trajectory


class Box(Geometry):
    """``n`` disks or spheres (``dim`` is 2 or 3) of radius 1, filling a share ``packing`` of a periodic box.

    ``aspect`` is Ly/Lx, and Lz = Ly.

    >>> hopping.Box(n=100, dim=2, packing=0.1).sides.round(1).tolist()
    [56.0, 56.0]
    """

    def surface(self, rng: np.random.Generator) -> Trajectory:
        return Trajectory(self, rng)

    def spectrum_experiment(self, count: int) -> Exponents:
        return Exponents(self, count)


def checked(box: Box) -> Box:
    if not isinstance(box, Box):
        raise ParameterError(f"box must be a Box, such as Box(n=1024, dim=2, packing=0.1); got {box!r}")
    return box
