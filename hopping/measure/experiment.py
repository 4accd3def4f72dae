"""An experiment says what one replica measures. Here it is split into replicas, run, and made a result."""

import contextlib
import dataclasses
import inspect
import math
import traceback
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar, runtime_checkable

import numpy as np

from ..parameters import SEED, SIZE, STEPS, Number, ParameterError
from ..runs.execute import Execution, execute, rounds_needed
from ..runs.replica import Arrays, Schedule
from .rates import unclassified
from .results import Result, refuse_lost_energy
from .settling import unsettled

REPLICAS = 16  # enough for a standard error good to a fifth of itself
REPLICA_COUNT = Number(int, 2, 1e5)
_MAX_STORED_BINS = 25 * 10**6  # replicas × n: the histograms then take under 2 GB
_LONGEST_DEFAULT_WARMUP_HOURS = 1.0
_PACKAGE = str(Path(__file__).parent.parent)
_effort = 1.0

R = TypeVar("R", bound=Result)
T = TypeVar("T")


class RunWarning(UserWarning):
    """A run's own checks found a reason to doubt its result. The message names the cause and the cure."""


def default_warmup(n: int) -> int:
    """The steps that a replica of the channel or the bricks discards: n^1.5 each, and at least 10,000.

    Parameters
    ----------
    n : int
        The number of disks or sites, from 3 to 10⁶.

    Returns
    -------
    int
        The number of collisions or drops.

    Examples
    --------
    >>> hopping.default_warmup(100)
    100000
    """
    return max(10_000, math.isqrt(SIZE("n", n) ** 5 - 1) + 1)  # n^2.5 rounded up, on any machine


def set_effort(factor: float) -> None:
    """Give every later run so many times its replicas, each as long as it would have been.

    This is how the tools make any notebook rough and quick, or more precise at the cost of the difference.
    """
    global _effort
    _effort = factor


def with_effort(replicas: int) -> int:
    return max(2, round(_effort * replicas))


def refuse_too_many(replicas: int, n: int) -> None:
    most = int(min(REPLICA_COUNT.high, _MAX_STORED_BINS // n))
    if replicas > most:
        raise ParameterError(f"replicas must be from 2 to {most} for n = {n}; that would take {replicas}")


def _depth_in_package() -> int:
    """The `stacklevel` at which a warning names the user's own line."""
    files = [frame.f_code.co_filename for frame, _ in traceback.walk_stack(inspect.currentframe())]
    return next((depth for depth, file in enumerate(files) if not file.startswith(_PACKAGE)), 1)


@runtime_checkable
class Described(Protocol):
    def describe(self) -> dict[str, Any]: ...


@dataclasses.dataclass(frozen=True)
class Experiment:
    """A subclass's fields are its parameters. One that is a system gives its fields, or its `describe()`."""

    model: ClassVar[str]  # names the run files
    unit: ClassVar[str] = "collisions"  # what a step is called
    extras: ClassVar[tuple[str, ...]] = ("rivals",)  # parameters that are left unsaid while they are 0

    @property
    def parameters(self) -> dict[str, Any]:
        flat: dict[str, Any] = {}
        for name, value in vars(self).items():
            if isinstance(value, Described):
                flat |= value.describe()
            elif dataclasses.is_dataclass(value):
                flat |= vars(value)
            else:
                flat[name] = value
        return {name: value for name, value in flat.items() if value or name not in self.extras}

    def warmup(self) -> int:
        """The steps after which a replica is stationary."""
        return default_warmup(self.parameters["n"])

    def seconds_per_step(self) -> float:
        """A rough cost, used only to warn of a long warm-up."""
        return 1.5e-7

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        raise NotImplementedError

    def context(self) -> contextlib.AbstractContextManager[None]:
        """What must hold in the calling thread while the replicas run."""
        return contextlib.nullcontext()

    def bearable_warmup(self, rounds: int) -> int:
        """The default warm-up, unless so many of them in a row would take hours."""
        needed = self.warmup()
        hours = needed * self.seconds_per_step() * rounds / 3600
        if hours > _LONGEST_DEFAULT_WARMUP_HOURS:
            raise ParameterError(
                f"the default warmup for n = {self.parameters['n']} is {needed:.3g} steps a replica, about "
                f"{hours:,.0f} hours here. Lower n. From Python or the hopping command you can also pass "
                f"warmup={needed} to accept that, or a shorter one, whose result is marked as not stationary."
            )
        return needed

    def refuse_if_too_long(self, steps: int) -> None:
        """A slow method may refuse a run of so many steps, warm-ups included."""

    def bias(self, arrays: Arrays, warmup: int) -> np.ndarray | float:
        """How far the method itself may have moved each exponent. A run that is known to be wrong is refused.

        Like the cautions it comes from the replicas' arrays, and so from the store too.
        """
        return 0.0

    def cautions(self, arrays: Arrays, warmup: int) -> list[str]:
        """Reasons to doubt the result."""
        found = unclassified(arrays["cases"]) if "cases" in arrays else []
        if "block_stretch" in arrays:
            free_time = {"the mean free time": (arrays["block_time"], arrays["block_steps"])}
            found += unsettled(arrays, warmup, free_time, "raise warmup, or run for longer")
        return found

    def are_alike(self, arrays: Arrays) -> bool:
        """Whether the replicas are copies of each other, whose scatter is no error bar."""
        return False

    def refined(self, failure: ParameterError) -> "Experiment":
        """What to run instead after a failure: in more digits, or with a shorter step. Or it is raised."""
        raise failure

    def refining(self, attempt: Callable[[Any], T]) -> T:
        """Try this experiment, and then finer ones for as long as there are any."""
        experiment = self
        while True:
            try:
                return attempt(experiment)
            except ParameterError as failure:
                experiment = experiment.refined(failure)

    def run(
        self,
        result: Callable[[dict[str, Any], Arrays, bool], R],
        steps: int,
        seed: int,
        warmup: int | None,
        replicas: int | None,
        execution: Execution,
    ) -> R:
        seed, steps = SEED("seed", seed), STEPS(self.unit, steps)
        count = min(REPLICAS, steps) if replicas is None else REPLICA_COUNT("replicas", replicas)
        if count > steps:
            raise ParameterError(f"replicas must be from 2 to {self.unit} = {steps}; got {count}")
        each, left_over = divmod(steps, count)
        shares = ([each + 1] * left_over + [each] * (with_effort(count) - left_over))[: with_effort(count)]
        return self.refining(lambda finer: finer.run_replicas(result, shares, seed, warmup, execution))

    def run_replicas(
        self,
        result: Callable[[dict[str, Any], Arrays, bool], R],
        shares: list[int],
        seed: int,
        warmup: int | None,
        execution: Execution,
        done: Arrays | None = None,
    ) -> R:
        """One for each share of the steps. `done` are the arrays of the first ones, if those are at hand."""
        n, count, steps = self.parameters["n"], len(shares), sum(shares)
        refuse_too_many(count, n)
        rounds = rounds_needed(count, execution)
        warmup = self.bearable_warmup(rounds) if warmup is None else Number(int, 0, 1e18)("warmup", warmup)
        self.refuse_if_too_long(steps + count * warmup)
        with self.context():
            measured = execute(self, warmup, shares, seed, execution, done)
        refuse_lost_energy(measured.get("energy_drift", 0.0))
        arrays = measured | {"bias": self.bias(measured, warmup)}

        parameters = self.parameters | {self.unit: steps, "warmup": warmup, "replicas": count, "seed": seed}
        found = result(parameters, arrays, warmup >= self.warmup())
        found.cautions = self.cautions(arrays, warmup)
        found.independent = not self.are_alike(arrays)
        lasting = execution | {"executor": None}  # an executor may have ended, and cannot be pickled
        vars(found)["_extend"] = partial(self._extend, result, shares, seed, warmup, lasting, measured)
        for caution in found.cautions:
            warnings.warn(caution, RunWarning, stacklevel=_depth_in_package())
        return found

    def _extend(
        self,
        result: Callable[[dict[str, Any], Arrays, bool], R],
        shares: list[int],
        seed: int,
        warmup: int,
        execution: Execution,
        done: Arrays,
        total: int,
        changes: Execution,
    ) -> R:
        total = Number(int, sum(shares), STEPS.high, why=", since it is the new total")(self.unit, total)
        further = -((sum(shares) - total) // shares[-1])  # rounded up
        refuse_too_many(len(shares) + further, self.parameters["n"])
        shares = shares + [shares[-1]] * further
        return self.run_replicas(result, shares, seed, warmup, execution | changes, done)
