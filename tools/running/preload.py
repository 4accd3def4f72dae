"""Importing this loads what nearly every notebook needs, with matplotlib's own defaults."""

import contextlib
import gc
import importlib
import os
import signal
import sys

_LIBRARIES = ("ipykernel.kernelapp", "IPython.display", "joblib", "scipy.special")
# Each of these brings in a whole system.
_OURS = ("plotting", "report", "disks", "bricks", "box", "lattice", "vectors.results", "measure.law")

signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the build, which then ends this process
gc.disable()  # imports leave no garbage, and searching for it takes a fifth of their time
for _unused in ("debugpy", "jedi"):  # for a person at the keyboard; IPython does without
    sys.modules[_unused] = None  # type: ignore[assignment]
os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
importlib.import_module("matplotlib").rcdefaults()
for _name in _LIBRARIES:
    importlib.import_module(_name)
for _name in _OURS:
    with contextlib.suppress(Exception):  # the notebook's own import then shows the error, with its line
        importlib.import_module(f"hopping.{_name}")
gc.freeze()
gc.enable()
