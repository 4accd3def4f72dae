"""Where results and compiled kernels are kept, and the code version that keys them."""

import hashlib
import os
from functools import cache
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parent.parent
_SHARED = ("parameters.py", "machine/*.py", "runs/*.py", "measure/*.py", "vectors/*.py")


@cache
def code_version(*modules: str) -> str:
    """A hash of these modules' folders and of the shared ones, which is all that they can import."""
    own = (f"{module.split('.')[1]}/*.py" for module in modules if module.startswith("hopping."))
    paths = sorted({path for pattern in (*_SHARED, *own) for path in _PACKAGE.glob(pattern)})
    sources = "".join(path.read_text(encoding="utf-8") for path in paths)
    return hashlib.sha256(sources.encode()).hexdigest()[:16]


def cache_folder() -> Path | None:
    """None for a user who has no home folder."""
    try:
        folder = Path(os.environ.get("HOPPING_CACHE") or platformdirs.user_cache_dir("hopping")).expanduser()
    except (KeyError, RuntimeError, OSError):
        return None
    return folder
