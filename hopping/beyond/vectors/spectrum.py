"""The Lyapunov spectrum of any system."""

import functools
from typing import Unpack

from ...measure.spectrum import Spectrum
from ...parameters import STEPS
from ...runs.execute import Execution
from ..docstrings import shared_arguments
from .benettin import HasSpectrum, frame_experiment


@shared_arguments
def lyapunov_spectrum(
    system: HasSpectrum,
    steps: int,
    seed: int = 1,
    *,
    count: int | None = None,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> Spectrum:
    """The first ``count`` Lyapunov exponents of a system, or all of them, by Benettin's method.

    A channel that is too thin for doubles goes on in more digits, at about a millisecond a collision;
    ``parameters`` then has ``digits``. A flow's ``dt`` stands there too.

    Parameters
    ----------
    {system} {steps} {seed} {count} {warmup} {replicas} {execution}

    Returns
    -------
    Spectrum
        Its ``exponents`` have the shape ``(count,)``, and its ``history`` shows how they came about.

    Raises
    ------
    ParameterError
        If rounding would spoil an exponent, and more digits are not offered or would take too long. Also if
        an orbit escapes, or if a flow's given step is too long.

    Examples
    --------
    >>> hopping.lyapunov_spectrum(hopping.Channel(n=4, d=1), 10**4).exponents.shape
    (16,)
    >>> hopping.lyapunov_spectrum(hopping.Box(n=16), 10**4, count=3).exponents.shape
    (3,)
    """
    experiment = frame_experiment(system, count)
    is_whole = experiment.count == system.dimension
    result = functools.partial(Spectrum, last=system.dimension if is_whole else 0)
    steps = STEPS("steps", steps)
    return experiment.run(result, steps, seed, warmup, replicas, execution)
