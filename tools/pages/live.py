"""What the live version of one of the paper's results needs: its controls, and the book's data."""

import dataclasses
import math
from functools import cache
from typing import Any

from hopping.parameters import SIZE

from ..browser.compile import MOST_SITES
from ..controls import Control, controls_of
from ..running.catalogue import usual
from ..running.jobs import Job
from ..running.notebook import Notebook
from ..running.outcome import Series

_DIGITS = 5
_LEAST_SHARE = 0.02  # a smaller γ cannot be seen, and would be nine tenths of a map's file
_controls = cache(controls_of)


def _rule(notebook: Notebook, name: str) -> Any:
    """Of the parameter, or of each entry if it is a list."""
    kind: Any = notebook.parameters[name].kind
    return getattr(kind.rule, "item", kind.rule)


def _reach(notebook: Notebook, control: Control) -> tuple[float, float]:
    """The least and greatest value that an address may give."""
    rule = _rule(notebook, control.name)
    low, *_, high = control.stops or (rule.low, rule.high)
    return low, min(high, MOST_SITES) if rule == SIZE else high


def settings(job: Job) -> dict[str, Any]:
    notebook, controls = job.notebook, []
    for control in _controls(notebook):
        if control.name not in notebook.about.still:
            ends = () if control.is_choice else _reach(notebook, control)
            controls.append(
                dataclasses.asdict(control) | {"reach": ends, "is_whole": {*map(type, ends)} == {int}}
            )
    return {"key": notebook.key, "built": job.parameters, "controls": controls}


def why_still(job: Job) -> str:
    """Empty if the browser can run it."""
    if job.is_edited:
        return "its notebook has been edited"
    for name in job.parameters.keys() - usual(job.notebook).keys():
        return f"the browser knows nothing of {name}"
    for control in _controls(job.notebook):
        if not (control.is_choice or control.is_length):
            built, (low, high) = job.parameters[control.name], _reach(job.notebook, control)
            if not all(low <= value <= high for value in (built if isinstance(built, list) else [built])):
                return f"its {control.name} is beyond the browser's range"
    return ""


def books_data(data: list[Series]) -> dict[str, dict[str, list[float | None]]]:
    """By series and column."""
    found = {}
    for series in data:
        shares = series.columns.get("gamma") or [1] * len(series.rows())
        kept = [k for k, share in enumerate(shares) if share >= _LEAST_SHARE or k == len(shares) - 1]
        found[series.name] = {name: [_number(x[k], name) for k in kept] for name, x in series.columns.items()}
    return found


def _number(number: float, name: str) -> float | None:
    if not math.isfinite(number):
        return None
    is_exact = isinstance(number, int) or name in ("x", "y")  # a place is subtracted from others
    return number if is_exact else float(f"{number:.{_DIGITS}g}")
