"""Runs and estimates as tables of pandas."""

import contextlib
import inspect
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..parameters import ParameterError
from .estimates import Estimate, as_estimate
from .rates import ShortRunError
from .results import Result


def _row(run: Result) -> dict[str, Any]:
    row = run.parameters
    for name, _ in inspect.getmembers(type(run), inspect.isdatadescriptor):
        with contextlib.suppress(ParameterError, ShortRunError):  # what a run cannot give stays empty
            found = None if name.startswith("_") else getattr(run, name)
            if not isinstance(found, Estimate):
                continue
            names = [f"{name}_{k + 1}" for k in range(len(found))] if found.ndim else [name]
            for each, value, error in zip(names, np.ravel(found.value), np.ravel(found.error), strict=True):
                row |= {each: value, f"{each}_error": error}
    return row | {"stationary": run.stationary, "cautions": "; ".join(run.cautions)}


def to_frame(runs: Iterable[Result] | Result | Estimate) -> Any:
    """Make a table of some runs, or of an array of estimates. It needs pandas.

    Parameters
    ----------
    runs : iterable of results, or Estimate
        Results of any simulations, or estimates along one axis.

    Returns
    -------
    pandas.DataFrame
        A row for each run, with its parameters and its numbers, as in ``lyapunov`` and ``lyapunov_error``. An
        array's entries are numbered from 1, as in ``exponents_1``. Estimates give ``value`` and ``error``.

    Examples
    --------
    >>> runs = [hopping.simulate_disks(hopping.Channel(n), 10**5) for n in (10, 12)]
    >>> hopping.to_frame(runs)[["n", "beta", "beta_error", "lyapunov"]].shape
    (2, 4)
    """
    try:
        import pandas
    except ImportError:
        raise ParameterError("to_frame needs pandas: `pip install pandas`") from None

    given: Any = runs if isinstance(runs, Estimate) else [runs] if isinstance(runs, Result) else list(runs)
    if not isinstance(given, Estimate) and all(isinstance(each, Result) for each in given):
        return pandas.DataFrame(map(_row, given))
    found = as_estimate(given)
    if found.ndim > 1:
        raise ParameterError(f"an Estimate must have one axis to make a frame; got the shape {found.shape}")
    return pandas.DataFrame({"value": np.ravel(found.value), "error": np.ravel(found.error)})
