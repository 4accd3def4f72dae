"""The Makefile's targets, on any system: `python make.py paper STRICT=1`. Only Python is needed."""

import os
import sys

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what tells an older Python so
        sys.exit("hopping needs Python 3.11 or later; with make, name one with PYTHON=")
    if not sys.flags.isolated:  # so that a PYTHONPATH cannot replace what follows
        sys.path = [
            path for path in sys.path if path not in os.environ.get("PYTHONPATH", "").split(os.pathsep)
        ]
    sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))

    from tools.targets import main

    main(sys.argv[1:])
