"""Where results and compiled kernels are kept, and the code version that keys them."""

import contextlib
import hashlib
import os
import shutil
import time
from functools import cache
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parent.parent
_SHARED = ("parameters.py", "plain.py", "machine/*.py", "runs/*.py", "measure/*.py", "vectors/*.py")
_KERNEL_FOLDERS = "[0-9a-f]" * 16 + "-" + "[0-9a-f]" * 12
_KEPT_UNUSED_SECONDS = 14 * 24 * 3600  # another checkout that is in use keeps its kernels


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


@cache
def kernel_folder(root: Path, version: str, compiler: str) -> Path:
    """Where to keep compiled kernels. It is marked as in use, and others that have long been idle go."""
    folder = root / "kernels" / f"{version}-{hashlib.sha256(compiler.encode()).hexdigest()[:12]}"
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        for other in folder.parent.glob(_KERNEL_FOLDERS):
            if time.time() - other.stat().st_mtime > _KEPT_UNUSED_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
    return folder
