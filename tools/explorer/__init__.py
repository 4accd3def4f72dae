"""Controls beside the picture of any notebook, for JupyterLab. What runs is the notebook's own code."""

from functools import cache
from typing import Any


@cache  # so a reloaded page finds its setting, and starts no second worker
def Explorer() -> Any:
    from .panel import Panel  # only this needs ipywidgets

    return Panel().widget
