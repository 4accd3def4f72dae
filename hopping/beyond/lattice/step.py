"""Finding a flow's step: a short trial run is repeated with shorter steps, until halving changes nothing."""

from collections.abc import Callable

import numpy as np

from ...parameters import ParameterError
from ...runs.replica import Arrays
from .definition import SHORTEST_STEP, Definition
from .half_step import StepTooLong, round_down, step_bias
from .trajectory import BlowUp, Escape

Trial = Callable[[Definition], tuple[Arrays, int]]  # one short replica's arrays, and its warm-up

FIRST_STEP = 0.01  # which suits a rule whose rates are of order 1 to 10
_AIM = 1e-3  # of an exponent, for what the step may change
_AFTER_A_BLOW_UP = 5  # the step is divided by this
_BLOW_UPS_OF_AN_ESCAPE = 2  # an unstable step blows up sooner when it is shortened, and an escape does not


def suitable_step(system: Definition, dt: float, trial: Trial) -> float:
    """The first that will do, from `dt` down."""
    escapes, latest = 0, np.inf
    while dt >= SHORTEST_STEP:
        flow = system.with_step(dt)
        try:
            step_bias(flow, *trial(flow), aim=_AIM)
            return dt
        except StepTooLong as error:
            dt = error.shorter
        except BlowUp as error:
            escapes = escapes + 1 if error.step * dt > latest / 2 else 0
            if escapes == _BLOW_UPS_OF_AN_ESCAPE or isinstance(error, Escape):
                raise Escape(error.step, dt) from None
            latest, dt = error.step * dt, round_down(dt / _AFTER_A_BLOW_UP)
    raise ParameterError(f"rule is too fast for any dt down to {SHORTEST_STEP:g}; rescale its time")


def with_shorter_step(system: Definition, failure: ParameterError, trial: Trial) -> Definition:
    """After a run has failed: the flow to run instead, if its step was the cause and not the user's."""
    if system.dt is None or isinstance(failure, Escape) or not isinstance(failure, StepTooLong | BlowUp):
        raise failure
    dt = suitable_step(system, failure.shorter if isinstance(failure, StepTooLong) else system.dt, trial)
    if dt == system.dt:
        raise failure
    if system.has_given_step:
        effect = failure.effect if isinstance(failure, StepTooLong) else "the integration blew up"
        raise ParameterError(f"dt = {system.dt:g} is too long: {effect}; dt = {dt:g} would do") from None
    return system.with_step(dt)
