"""The package's own kernels, compiled to WebAssembly for the site's live figures."""

import os
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from hopping.machine.cache import cache_folder, kernel_folder
from hopping.machine.version import code_version

from ..folders import ROOT
from ..running.jobs import fingerprint

FILES = ("kernels.wasm", "kernels.json")


class Kernels(NamedTuple):
    files: dict[str, bytes]
    problem: str = ""  # why there are none


def _compile(folder: Path) -> str:
    """In a process of its own, since numba must target no processor, and LLVM aborts where it fails."""
    line = [sys.executable, "-m", "tools.browser.compile", str(folder)]
    with tempfile.TemporaryDirectory() as empty:  # a kernel that comes from a cache has no intermediate code
        settings = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "HOPPING_CACHE": empty}
        done = subprocess.run(
            line, cwd=ROOT, env=os.environ | settings, capture_output=True, text=True, check=False
        )
    return (done.stderr.strip() or "the compiler died").splitlines()[-1] if done.returncode else ""


def kernels_for_browser() -> Kernels:
    """From the cache of compiled kernels, if they are there."""
    compiler = fingerprint(list(Path(__file__).parent.glob("*.py")), [version("numba"), version("llvmlite")])
    with tempfile.TemporaryDirectory() as scratch:
        folder = kernel_folder(
            cache_folder() or Path(scratch), code_version("hopping.disks", "hopping.bricks"), compiler
        )
        if not folder.is_dir():  # a cache that cannot be written
            folder = Path(scratch)
        checksum, files = folder / "checksum", [folder / name for name in FILES]
        if not checksum.exists() or checksum.read_bytes() != fingerprint(files).encode():
            if problem := _compile(folder):
                return Kernels({}, problem)
            checksum.write_text(fingerprint(files))
        return Kernels({name: (folder / name).read_bytes() for name in FILES})
