"""What every notebook's process starts with."""

import atexit
import gc
import importlib
import os

gc.disable()  # imports leave no garbage, and searching for it takes a fifth of their time
for name in ("tools.kernel", "hopping.plotting", "hopping.report", "hopping.disks.simulate"):
    importlib.import_module(name)
gc.freeze()
gc.enable()
atexit.register(os._exit, 0)  # a pipe from `make` stays open until these libraries are taken apart
