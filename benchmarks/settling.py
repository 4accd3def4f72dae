"""The test of settling and the error bars, measured over many seeds: `python -m benchmarks.settling [seeds]`.

It prints how often sound runs warn, how often an error bar covers an exact exponent, and how small a fault
the test sees.
"""

import math
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import hopping
from hopping import Box, Channel, Flow, Map, lattice_example
from hopping.measure.table import Table

QUIET: hopping.Execution = {"store": False, "progress": False}
SKEW = 0.3
SKEW_TENT_EXPONENT = -SKEW * math.log(SKEW) - (1 - SKEW) * math.log(1 - SKEW)
Run = Callable[[int], Any]  # from a seed to a result


def skew_tent(x: Any, top: Any = SKEW) -> Any:
    return np.where(x < top, x / top, (1 - x) / (1 - top))


def lorenz(x: Any, y: Any, z: Any) -> Any:
    return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z


def van_der_pol(x: Any, v: Any) -> Any:
    return v, (1 - x * x) * v - x


def spectrum(system: Any, steps: int, **options: Any) -> Run:
    return lambda seed: hopping.lyapunov_spectrum(system, steps, seed, **options, **QUIET)


def cycle(seed: int) -> hopping.Spectrum:
    """Replicas that start together share a phase, and so the length must vary for that to."""
    steps = int(np.random.default_rng(seed).integers(50_000, 150_000))
    return hopping.lyapunov_spectrum(Flow(van_der_pol, start=[2, 0]), steps, seed, **QUIET)


def sound_runs() -> dict[str, tuple[Run, dict[int, float]]]:
    """Each with those of its exponents that are known exactly, by their index."""
    henon, ring = Map(lambda x, y: (1 - 1.4 * x * x + y, 0.3 * x)), lattice_example("lorenz96", n=16)
    zeros = dict.fromkeys(range(5, 11), 0.0)
    return {
        "skew tent map": (spectrum(Map(skew_tent), 10**5), {0: SKEW_TENT_EXPONENT}),
        "four of them, uncoupled": (
            spectrum(Map(skew_tent, 4), 10**5),
            dict.fromkeys(range(4), SKEW_TENT_EXPONENT),
        ),
        "logistic map": (spectrum(Map(lambda x: 4 * x * (1 - x)), 10**4), {0: math.log(2)}),
        "random product": (
            spectrum(Map(lambda x, noise: 4 * noise * x, start=0), 10**4),
            {0: math.log(4) - 1},
        ),
        "Hénon, 4 replicas": (spectrum(henon, 10**4, replicas=4), {}),
        "Lorenz-63": (spectrum(Flow(lorenz), 10**5), {1: 0.0}),
        "Lorenz-63, 2 replicas": (spectrum(Flow(lorenz), 10**5, replicas=2), {1: 0.0}),
        "Lorenz-63, one trajectory": (lambda seed: hopping.vector_history(Flow(lorenz), 5000, seed=seed), {}),
        "van der Pol, in step": (cycle, {0: 0.0}),
        "pendulum": (spectrum(Flow(lambda q, p: (p, -np.sin(q)), symplectic=True), 10**5), {0: 0.0, 1: 0.0}),
        "Lorenz-96": (lambda seed: hopping.simulate_lattice(ring, 10**5, seed, **QUIET), {}),
        "channel of 4, all exponents": (spectrum(Channel(4, 1), 10**4, warmup=1000), zeros),
        "box of 4, all exponents": (spectrum(Box(4), 10**4), zeros),
        "channel of 50": (lambda seed: hopping.simulate_disks(Channel(50), 10**5, seed, **QUIET), {}),
        "box of 64": (lambda seed: hopping.simulate_box(Box(64), 10**5, seed, replicas=8, **QUIET), {}),
    }


def sound_row(run: Run, exact: dict[int, float], seeds: int) -> list[object]:
    results = [run(seed) for seed in range(seeds)]
    warned = sum(bool(result.cautions) for result in results)
    if not exact:
        return [warned, "–", "–", "–"]
    found = hopping.Estimate.stack([result.exponents[list(exact)] for result in results])
    misses = np.abs(found.value - list(exact.values())) / found.error
    return [warned, *(f"{np.mean(misses <= errors):.0%}" for errors in (1, 2, 3))]


def faulty_runs() -> dict[str, Run]:
    steps, each = 10**6, 10**6 // 16

    def drifting(change: float) -> Run:
        return spectrum(Map(lambda x, t: skew_tent(x, SKEW + change * t / each)), steps)

    def scattered(spread: float) -> Run:
        """The second field holds each replica's own parameter, which is uniform within ±spread."""
        rule = Map(lambda x, u: (skew_tent(x, SKEW + spread * (2 * u - 1)), u))
        return spectrum(rule, steps, count=1)

    return {
        **{f"skew tent, top drifts by {change}": drifting(change) for change in (0.004, 0.008, 0.016)},
        **{f"skew tent, tops within ±{spread}": scattered(spread) for spread in (0.005, 0.01, 0.02)},
    }


def faulty_row(run: Run, seeds: int) -> list[object]:
    results = [run(seed) for seed in range(seeds)]
    exponents = hopping.Estimate.stack([result.exponents[0] for result in results])
    typical = hopping.Estimate(exponents.value.mean(), exponents.error.mean())
    return [f"{np.mean([bool(result.cautions) for result in results]):.0%}", typical]


def main() -> None:
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    warnings.simplefilter("ignore", hopping.RunWarning)
    rows = [[name, *sound_row(run, exact, seeds)] for name, (run, exact) in sound_runs().items()]
    print(Table(["sound run", f"warned, of {seeds}", "within 1 error", "2", "3"], rows), end="\n\n")
    rows = [[name, *faulty_row(run, max(seeds // 10, 1))] for name, run in faulty_runs().items()]
    print(Table(["fault", "seen", "exponent"], rows))


if __name__ == "__main__":
    main()
