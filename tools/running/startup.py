"""Starts ipykernel for a notebook of the build, with matplotlib's own defaults and a log of warnings."""

import contextlib
import gc
import json
import os
import sys
import warnings
from pathlib import Path
from typing import Any


def _log_and_show(message: Any, category: type, *_: Any, **__: Any) -> None:
    with (Path(os.environ["IPYTHONDIR"]) / "warnings").open("a") as log:
        print(json.dumps([category.__name__, str(message)]), file=log)
    print(f"{category.__name__}: {message}", file=sys.stderr)


if __name__ == "__main__":
    gc.disable()  # imports leave no garbage, and searching for it takes a fifth of their time
    for unused in ("debugpy", "jedi"):  # for a person at the keyboard; IPython does without
        sys.modules[unused] = None  # type: ignore[assignment]
    import matplotlib
    from ipykernel.kernelapp import launch_new_instance

    matplotlib.rcdefaults()
    with contextlib.suppress(Exception):  # the notebook's own import then shows the error, with its line
        import hopping.plotting  # noqa: F401 - every notebook of the book wants it

    gc.freeze()
    gc.enable()
    warnings.showwarning = _log_and_show
    launch_new_instance()
