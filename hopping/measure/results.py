"""What a run gives back: its replicas' arrays, read as estimates."""

import math
import sys
from collections.abc import Callable
from typing import Any, Self, Unpack

import numpy as np

from ..parameters import ParameterError
from ..runs.execute import Execution
from ..runs.replica import Arrays
from .estimates import Estimate
from .history import History, block_stretch, shared_error, unresolved_error
from .replicas import Replicas, allowance
from .table import Table

_MOST_ENERGY_DRIFT = 1e-6  # rounding gives a millionth of this in 1e10 collisions


class Result:
    """Prints as a small table, in a terminal and in Jupyter."""

    _title = ""
    _extend: Callable[[int, Execution], Any]  # set by the experiment that made it

    def __init__(self, parameters: dict[str, Any], arrays: dict[str, np.ndarray], stationary: bool) -> None:
        self._parameters = parameters
        self._replicas = Replicas(parameters["seed"], parameters["n"])
        #: False if the warm-up was shorter than the default.
        self.stationary = stationary
        #: What the run's own checks found amiss, one line each.
        self.cautions: list[str] = []
        #: False if the replicas were all alike. The errors are then NaN.
        self.independent = True
        #: How many random starts of a map or a flow escaped to infinity, and were drawn again.
        self.escaped = int(np.sum(arrays.get("escaped", 0)))
        self._arrays = arrays

    @property
    def parameters(self) -> dict[str, Any]:
        """Everything that fixes the result, the seed included."""
        return self._parameters.copy()

    def extend(self, total: int, **execution: Unpack[Execution]) -> Self:
        """Take the run further, by adding replicas of the same length. Only those are computed.

        Parameters
        ----------
        total : int
            The collisions, drops or steps that it is to have in all. It is rounded up to whole replicas.
        **execution : Execution
            Where to run. By default as before, but for an ``executor``, which must be given again.

        Returns
        -------
        Self
            A new result, equal to that of asking for all its replicas at once.
        """
        return self._extend(total, execution)

    def _jackknife(self, statistic: Callable[..., Any], *samples: np.ndarray) -> Estimate:
        found = self._replicas.jackknife(statistic, *samples)
        return found if self.independent else Estimate(found.value, math.nan)

    def _ratio(self, numerator: str, denominator: str) -> Estimate:
        return self._jackknife(np.divide, self._arrays[numerator], self._arrays[denominator])

    def _rows(self) -> list[tuple[str, object]]:
        raise NotImplementedError

    def _table(self) -> Table:
        settings = ", ".join(
            f"{name} = {value:.7g}" if isinstance(value, float) else f"{name} = {value}"
            for name, value in self.parameters.items()
        )
        rows = self._rows()
        if self.escaped:
            rows.append(("note", f"{self.escaped} random starts escaped to infinity, and were drawn again"))
        if "digits" in self.parameters:
            digits = self.parameters["digits"]
            rows.append(("note", f"found in {digits} digits, and checked in part against {2 * digits}"))
        rows += [("warning", caution) for caution in self.cautions]
        if not self.stationary:
            rows.append(("warning", "not stationary: the warm-up was shorter than the default"))
        return Table(["quantity", "value"], rows, f"{self._title}: {settings}")

    def __repr__(self) -> str:
        return repr(self._table())

    def __str__(self) -> str:
        """A pipe on Windows has no Greek letters, so those that it lacks are given by their codes."""
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return repr(self).encode(encoding, "backslashreplace").decode(encoding)

    def _repr_html_(self) -> str:
        return self._table().html()


def replicas_of(result: Result) -> tuple[Replicas, Arrays]:
    """With their arrays, for statistics that join several runs."""
    return result._replicas, result._arrays  # noqa: SLF001


class Stretching(Result):
    """A result with Lyapunov exponents. Their errors include what the run's length and its method leave."""

    def _order(self) -> np.ndarray | slice:
        """That in which the exponents are shown."""
        return slice(None)

    def _stretch(self) -> np.ndarray:
        """[replica, block, exponent]."""
        return block_stretch(self._arrays)[..., self._order()]

    def _shared_error(self, stretch: np.ndarray) -> np.ndarray:
        return shared_error(stretch, self._arrays, self.parameters["warmup"])

    def _exponents_shared_error(self) -> np.ndarray:
        return np.maximum(self._shared_error(self._stretch()), unresolved_error(self._stretch()))

    def _bias(self) -> Estimate:
        """What a finite step, or rounding, may add to each exponent. One cause moves them all."""
        sizes = np.broadcast_to(self._arrays["bias"], self._stretch().shape[2])[self._order()]
        return sizes * allowance(np.ones(()), sizes)

    def _rates(self, stretch: np.ndarray, shared: np.ndarray, bias: Any = 0.0, per: str = "time") -> Estimate:
        """Each column of stretch[replica, block, column], per unit "time" or per one of the "steps"."""
        lengths = self._arrays[per]
        unseen = allowance(shared, stretch) + bias * self._arrays["time"].mean()
        return self._jackknife(np.divide, stretch.sum(axis=1), lengths) + unseen / lengths.mean()

    def _exponents(self, per: str = "time") -> Estimate:
        return self._rates(self._stretch(), self._exponents_shared_error(), self._bias(), per)

    @property
    def history(self) -> History:
        """The running estimate of each exponent, its finite-time values, and each replica's own."""
        stretch, shared = self._stretch(), self._exponents_shared_error()
        if not self.independent:
            shared[:] = math.nan
        durations = self._arrays["block_time"]
        return History(self._replicas, stretch, durations, allowance(shared, stretch), self._bias())


class Timed(Stretching):
    @property
    def mean_free_time(self) -> Estimate:
        """τ, the mean time between successive collisions anywhere in the system.

        A map or a flow has no collisions, and this is the time of one step: 1, or its ``dt``.
        """
        return self._ratio("time", "steps")


def energy_drift(velocities: np.ndarray) -> float:
    return np.sum(velocities**2) / velocities.size - 1


def refuse_lost_energy(drift: np.ndarray | float) -> None:
    worst = np.max(np.abs(drift))
    if not worst < _MOST_ENERGY_DRIFT:
        raise ParameterError(
            f"the collisions do not keep the energy, which changed by {worst:.2g} of itself. If you have "
            "edited them, check `bounce`; with other masses, `energy_drift` must weigh them too"
        )


class GasRun(Timed):
    """What the channel and the box both measure."""

    @property
    def lyapunov(self) -> Estimate:
        """The largest Lyapunov exponent λ, per unit time."""
        return self._exponents()[0]

    @property
    def stretch(self) -> Estimate:
        """Nτλ, or how much the logarithm of the vector's length grows in N collisions."""
        return self._exponents(per="steps")[0] * self.parameters["n"]

    @property
    def energy_drift(self) -> float:
        """The largest relative change of the energy in any replica."""
        return float(np.abs(self._arrays["energy_drift"]).max())

    def _gas_rows(self) -> list[tuple[str, object]]:
        return [("Lyapunov exponent λ", self.lyapunov), ("mean free time τ", self.mean_free_time)]
