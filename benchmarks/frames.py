"""`python -m benchmarks.frames`: whole spectra against the first release with them, and their memory."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

RELEASE = "9d7c789"
# Each is timed at two lengths, so that starting up and compiling cancel.
_TIMED = """
import time, warnings, hopping
warnings.simplefilter("ignore")  # runs with no warm-up have not settled
from hopping import Box, Channel, lattice_example
def seconds(steps):
    started = time.perf_counter()
    hopping.lyapunov_spectrum({system}, steps, warmup=0, replicas=2, workers=1, store=False, progress=False)
    return time.perf_counter() - started
seconds(4)
print((seconds(3 * {steps}) - seconds({steps})) / (2 * {steps}))
"""
_HALF = """
import resource, warnings, hopping
warnings.simplefilter("ignore")
from hopping import Box, Channel
hopping.lyapunov_spectrum({system}, 4000, count=2000, warmup=0, replicas=2, workers=1, store=False)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20)
"""
SPECTRA = (  # the system, steps for the release, and the target
    ("Channel(200, 3)", 60, 10),
    ("Box(256, 2, 0.39)", 1000, 5),
    ("lattice_example('lorenz96', n=512)", 200, 6),
)


def measure(script: str, folder: Path) -> float:
    one_core = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, "-c", script], cwd=folder, env=one_core))


def main() -> None:
    here = Path(__file__).parent.parent
    print("| work | measured | target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", RELEASE, "hopping"], cwd=here)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(old, filter="data")
        for system, steps, target in SPECTRA:
            before = measure(_TIMED.format(system=system, steps=steps), Path(old))
            now = measure(_TIMED.format(system=system, steps=5 * steps * target), here)
            times = f"{now * 1e3:.2f} ms a step against {before * 1e3:.1f}"
            print(f"| `{system}` | {before / now:.1f}× ({times}) | {target}× |", flush=True)
    for system in ("Channel(1000, 10)", "Box(1000, 2, 0.39)"):
        peak = measure(_HALF.format(system=system), here)
        print(f"| half the spectrum of `{system}` | {peak:.2f} GB | 2 GB |", flush=True)


if __name__ == "__main__":
    main()
