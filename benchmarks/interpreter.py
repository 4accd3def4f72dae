"""How much of a long run is spent outside the kernels, where threads take turns."""

import cProfile
import gc
import pstats
from collections.abc import Callable, Iterator

from numba.extending import is_jitted

import hopping
from hopping import Box, Channel

ALONE: hopping.Execution = {"workers": 1, "store": False, "progress": False}


def _share_outside_kernels(run: Callable[[int], object], steps: int) -> float:
    """NumPy's own work counts as outside, although it lets other threads run."""
    run(steps // 10)  # which compiles
    with cProfile.Profile() as profile:
        run(steps)
    codes = [each.py_func.__code__ for each in gc.get_objects() if is_jitted(each)]
    kernels = {(code.co_filename, code.co_firstlineno, code.co_name) for code in codes}
    own_times = {place: times[2] for place, times in vars(pstats.Stats(profile))["stats"].items()}
    return sum(time for place, time in own_times.items() if place not in kernels) / sum(own_times.values())


def shares() -> Iterator[tuple[str, float]]:
    def simulation(
        simulate: Callable[..., object], system: object, **options: object
    ) -> Callable[[int], object]:
        return lambda steps: simulate(system, steps, replicas=2, **options, **ALONE)

    for label, run, steps in (
        ("disks", simulation(hopping.simulate_disks, Channel(50)), 5 * 10**7),
        (
            "a stirred channel",
            simulation(hopping.simulate_peak, Channel(50), stir="density", rivals=True),
            3 * 10**7,
        ),
        ("bricks", simulation(hopping.simulate_bricks, 50), 5 * 10**8),
        ("clocks", simulation(hopping.simulate_clocks, 256, rivals=True), 3 * 10**8),
        ("a box", simulation(hopping.simulate_box, Box(256, 2, 0.39), rivals=True), 10**7),
        (
            "random matrices",
            simulation(hopping.simulate_lattice, hopping.lattice_example("matrices"), rivals=True),
            3 * 10**6,
        ),
        ("a channel's vectors", simulation(hopping.lyapunov_vectors, Channel(32), count=24), 5 * 10**5),
        ("a Gaussian surface", simulation(hopping.simulate_surface, 128, rivals=True), 10**6),
    ):
        yield label, _share_outside_kernels(run, steps)
