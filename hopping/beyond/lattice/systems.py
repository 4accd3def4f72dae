"""A map or a flow: a rule for one site, and the lattice that it runs on."""

import contextlib
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...parameters import COUNT, SWITCH, Number, ParameterError, generator
from ..docstrings import shared_arguments
from .definition import SHORTEST_STEP, Definition
from .experiments import Exponents, trial_run
from .half_step import StepTooLong, step_bias
from .start import begin, first_to_survive
from .step import FIRST_STEP, suitable_step, with_shorter_step
from .trajectory import BlowUp, Escape, Trajectory

INTERVAL = Number(int, 1, 1e9)


class Lattice(Definition):
    def _refuse_unsound(self) -> None:
        """For what has no checks of its own: a flow's trial run finds a jump, or too long a step."""

    @shared_arguments
    def history(
        self, samples: int, interval: int = 1, seed: int = 1, *, warmup: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Follow one trajectory, and keep its state and its leading vector.

        Parameters
        ----------
        samples : int
            The number of samples, from 1 to as many as fit in 1 GB.
        interval : int
            The steps between samples, from 1 to 10⁹.
        {seed} {warmup}

        Returns
        -------
        values : ndarray
            The state, with shape ``(samples, fields, n)``.
        heights : ndarray
            The logarithm of the leading vector's amplitude, relative to the largest, with shape ``(samples,
            n)``.
        """
        samples = Number(int, 1, 2**27 // self.dimension)("samples", samples)
        interval = INTERVAL("interval", interval)
        warmup = self.warmup() if warmup is None else COUNT("warmup", warmup)
        rng = generator(seed)
        self._refuse_unsound()

        def warmed_up() -> Trajectory:
            path = begin(self, rng, interval=interval)
            path.advance(warmup)
            return path

        path, _ = first_to_survive(self, warmup, warmed_up)
        values, heights = [], []
        for _ in range(samples):
            path.advance(interval)
            values.append(path.values())
            heights.append(path.heights())
        with np.errstate(invalid="ignore"):  # NaN where the rule has wiped the vector out
            return np.array(values), heights - np.max(heights, axis=1, keepdims=True)

    def surface(self, rng: np.random.Generator) -> Trajectory:
        self._refuse_unsound()
        return begin(self, rng)

    def spectrum_experiment(self, count: int) -> Exponents:
        return Exponents(self, count)


@shared_arguments
class Map(Lattice):
    """Sites on a ring, each replaced at every step by ``rule(x)``. ``x[k]`` is k sites to its right.

    A bare ``x`` is the site's own value. A rule with ``x[j, k]`` runs on a square. One with several arguments
    has as many fields, and returns a tuple. An argument whose name starts with ``noise`` is drawn anew at
    each step, uniform in (0, 1). A last argument named ``t`` or ``time``, for which nothing is returned, is
    the time. A constant may be an array with a value for each site.

    Parameters
    ----------
    rule : callable
        The next value of one site, written with arithmetic and NumPy's functions.
    {lattice} {start}

    Examples
    --------
    >>> hopping.Map(lambda x: 1 - 1.9 * ((x[-1] + 4 * x + x[1]) / 6) ** 2, n=64).dimension
    64
    """

    def __init__(
        self,
        rule: Callable[..., Any],
        n: int | None = None,
        *,
        start: ArrayLike | None = None,
        spread: float | None = None,
    ) -> None:
        self._define(rule, n, start, spread, is_map=True)
        vars(self).update(dt=None, has_given_step=False)


@shared_arguments
class Flow(Lattice):
    """Sites on a ring, each changing at the rate ``rule(x)``. ``x[k]`` is k sites to its right.

    Parameters
    ----------
    rule : callable
        The time derivative of one site, written as for a :class:`Map` but without noise.
    {lattice}
    dt : float, optional
        The step of fourth-order Runge–Kutta, in the rule's unit of time; from 10⁻¹² to 10¹². One that is too
        long is refused. By default it is 0.01, or less if a trial run needs that. What is left of the step's
        error is in each exponent's error.
    {start}
    symplectic : bool
        Whether to use a leapfrog, which keeps the energy from drifting. The fields must then be q, p, … in
        turn, with each q' a function of the p, and each p' of the q.

    Examples
    --------
    >>> hopping.Flow(lambda x: (x[1] - x[-2]) * x[-1] - x[0] + 8, n=40, dt=0.01).rule
    '(x[1] - x[-2])*x[-1] - x[0] + 8'
    >>> hopping.Flow(lambda x, v, t: (v, x - x**3 - 0.3 * v + 0.5 * np.cos(1.2 * t))).dimension
    2
    """

    def __init__(
        self,
        rule: Callable[..., Any],
        n: int | None = None,
        dt: float | None = None,
        *,
        start: ArrayLike | None = None,
        spread: float | None = None,
        symplectic: bool = False,
    ) -> None:
        if dt is not None:
            vars(self).update(dt=Number(float, SHORTEST_STEP, 1e12)("dt", dt))
        vars(self).update(has_given_step=dt is not None)
        self._define(rule, n, start, spread, is_map=False, symplectic=SWITCH("symplectic", symplectic))

    @cached_property
    def dt(self) -> float:
        """The step. A long run may need a shorter one still, and its ``parameters`` then say so."""
        try:
            return suitable_step(self, FIRST_STEP, trial_run)
        except ParameterError:  # no step mends that, and a run that goes so far will say why
            return FIRST_STEP

    def _refuse_unsound(self) -> None:
        try:
            with contextlib.suppress(Escape):  # a short stretch of such an orbit is sound
                step_bias(self, *trial_run(self))
        except (StepTooLong, BlowUp) as failure:
            with contextlib.suppress(BlowUp):
                with_shorter_step(self, failure, trial_run)
