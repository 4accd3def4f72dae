"""A surface whose roughness is known by construction, on which to calibrate the measurement of the law."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from ..docstrings import shared_arguments
from ..machine.jit import kernel
from ..measure.experiment import Experiment
from ..measure.jumps import BINS, SurfaceRun, count_lattice_jump, measure_surface
from ..measure.watcher import lattice_places, new_watcher, observe
from ..parameters import SWITCH, Number
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule

_STEP = 0.25  # in relaxation times of the shortest wave
_PERIOD, _CHUNK = 150, 1 << 12  # steps for each sample, and between reports of progress


@kernel
def _relax(modes: np.ndarray, kept: np.ndarray, kicks: np.ndarray) -> None:
    for step in range(1, len(modes)):
        for k in range(len(kept)):
            modes[step, k] = kept[k] * modes[step - 1, k] + kicks[k] * modes[step, k]


@kernel
def _count(jumps: np.ndarray, peaks: np.ndarray, n: int) -> None:
    for step in range(1, len(peaks)):
        if peaks[step] != peaks[step - 1]:
            count_lattice_jump(jumps, peaks[step - 1], peaks[step], n, 1)


@dataclass(frozen=True)
class _Gaussian(Experiment):
    model, unit = "surface", "steps"
    n: int
    chi: float
    rivals: bool

    def warmup(self) -> int:
        return 0

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        n, jumps = self.n, np.zeros(BINS + 1, int)
        watcher = new_watcher(lattice_places(n, 1), _PERIOD, beat=int(self.rivals))
        stiffness = np.sin(np.pi * np.arange(1, n // 2 + 1) / n) ** (1 + 2 * self.chi)
        size, kept = stiffness**-0.5, np.exp(-_STEP * stiffness)
        size[-1] *= 2**0.5 if n % 2 == 0 else 1  # that wave has no imaginary part
        kicks, latest = size * np.sqrt(1 - kept**2), size * 0j

        def evolve(count: int) -> None:
            # Every state drawn so is a steady one. Starting afresh spares the wait for the longest wave.
            modes = rng.standard_normal((count + 1, 2 * len(size))).view(complex)
            modes[0] = latest if count == 1 and latest.any() else size * modes[0]
            _relax(modes, kept, kicks)
            film = np.fft.irfft(np.hstack([np.zeros((count + 1, 1)), modes]), n, norm="ortho")
            _count(jumps, film.argmax(axis=1), n)
            latest[:], watcher.heights[:] = modes[-1], film[-1]

        def advance(count: int) -> None:
            wait = watcher.sums["wait"]
            while count:
                steps = min(count, int(wait[0]))
                evolve(steps)
                count -= steps
                wait -= steps
                if not wait[0]:
                    observe(watcher)

        arrays = measure_surface(jumps, watcher, advance, _CHUNK, schedule)
        return arrays | {"side": n, "step_length": 1}


class GaussianRun(SurfaceRun):
    """The result of :func:`simulate_surface`."""

    _title = "Gaussian surface"


@shared_arguments
def simulate_surface(
    n: int,
    steps: int,
    seed: int = 1,
    *,
    chi: float = 0.5,
    rivals: bool = False,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> GaussianRun:
    """A Gaussian surface on a ring of ``n`` sites, with the roughness exponent ``chi`` exactly.

    Each wave is kicked by white noise, and relaxes at a rate ∝ k^(1 + 2χ). At the default it is a Brownian
    bridge at every step.

    Parameters
    ----------
    n : int
        The number of sites, from 4 to 10⁵.
    steps : int
        The steps counted, summed over the replicas; from 2 to 10¹⁵.
    {seed}
    chi : float
        The roughness exponent χ, from 0.05 to 0.95.
    {rivals} {replicas} {execution}

    Returns
    -------
    GaussianRun
        The surface's roughness, and the jumps of its peak.

    Examples
    --------
    >>> width = hopping.simulate_surface(60, 10**5).squared_width
    >>> print(abs(width.value - 2 * (60**2 - 1) / (3 * 60)) < 4 * width.error)
    True
    """
    size, exponent = Number(int, 4, 1e5)("n", n), Number(float, 0.05, 0.95)("chi", chi)
    return _Gaussian(size, exponent, SWITCH("rivals", rivals)).run(
        GaussianRun, steps, seed, 0, replicas, execution
    )
