"""What every notebook's process starts with."""

import atexit
import gc
import importlib
import os
import signal

signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C among the imports would print their traceback
gc.disable()  # imports leave no garbage, and searching for it takes a fifth of their time
for name in ("tools.kernel", "hopping.plotting", "hopping.report", "hopping.disks.simulate"):
    importlib.import_module(name)
gc.freeze()
gc.enable()
atexit.register(os._exit, 0)  # a pipe from `make` stays open until these libraries are taken apart
