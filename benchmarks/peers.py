"""Lorenz-96 against three other packages. With them installed, run `python -m benchmarks.peers`."""

import contextlib
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from scipy.integrate import solve_ivp

import hopping

DT = 0.01
Runner = Callable[[float], object]  # follows the tangent vectors for so many time units


@numba.njit
def _slope(t: float, x: np.ndarray, parameters: Any = None) -> np.ndarray:
    out, n = np.empty_like(x), len(x)
    for i in range(n):
        out[i] = (x[i + 1 - n] - x[i - 2]) * x[i - 1] - x[i] + 8
    return out


@numba.njit
def _jacobian(t: float, x: np.ndarray, parameters: Any = None) -> np.ndarray:
    out, n = np.zeros((len(x), len(x))), len(x)
    for i in range(n):
        out[i, i - 2], out[i, i - 1] = -x[i - 1], x[i + 1 - n] - x[i - 2]
        out[i, i], out[i, i + 1 - n] = -1, x[i - 1]
    return out


def _ours(start: np.ndarray, count: int) -> Runner:
    system = hopping.lattice_example("lorenz96", n=len(start), dt=DT)
    return lambda span: hopping.lyapunov_spectrum(
        system, round(span / DT), count=count, warmup=0, replicas=2, workers=1, store=False
    )


def _jitcode(start: np.ndarray, count: int) -> Runner:
    """With the loosest tolerance at which its error after one time unit is no worse than ours."""
    from jitcode import jitcode_lyap, y

    n = len(start)
    rule = [(y((i + 1) % n) - y((i - 2) % n)) * y((i - 1) % n) - y(i) + 8 for i in range(n)]
    ode = jitcode_lyap(rule, n_lyap=count, simplify=False, verbose=False)
    exact = solve_ivp(_slope, (0, 1), start, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    flow = hopping.Flow(lambda x: (x[1] - x[-2]) * x[-1] - x[0] + 8, n, DT, start=start, spread=0)
    allowed = np.linalg.norm(flow.history(1, round(1 / DT), warmup=0)[0].ravel() - exact)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # away from our pyproject.toml
        ode.compile_C()
        module = ode.save_compiled(f"{folder}/")
        for tolerance in 10 ** np.arange(-2, -10, -0.5):
            trial = jitcode_lyap((), n=n, n_lyap=count, module_location=module, verbose=False)
            trial.set_integrator("dopri5", rtol=tolerance, atol=tolerance)
            trial.set_initial_value(start, 0.0)
            if np.linalg.norm(trial.integrate(1.0)[0] - exact) <= allowed:
                break
    return lambda span: [trial.integrate(trial.t + 1) for _ in range(max(1, round(span)))]


def _pynamicalsys(start: np.ndarray, count: int) -> Runner:
    from pynamicalsys import ContinuousDynamicalSystem

    system = ContinuousDynamicalSystem(None, _slope, _jacobian, len(start), number_of_parameters=0)
    system.integrator("rk4", time_step=DT)
    return lambda span: system.lyapunov(start, span, num_exponents=count)


def _lyapynov(start: np.ndarray, count: int) -> Runner:
    from lyapynov import LCE, ContinuousDS

    system = ContinuousDS(start, 0.0, lambda x, t: _slope(t, x), lambda x, t: _jacobian(t, x), DT)
    return lambda span: LCE(system, count, 0, round(span / DT), False)


def _covariant(start: np.ndarray) -> dict[str, Runner]:
    """All covariant vectors, every 0.1 time units. Ours includes its look ahead."""
    from pynamicalsys import ContinuousDynamicalSystem

    ours, every = hopping.lattice_example("lorenz96", n=len(start), dt=DT), round(0.1 / DT)
    theirs = ContinuousDynamicalSystem(None, _slope, _jacobian, len(start), number_of_parameters=0)
    theirs.integrator("rk4", time_step=DT)
    return {
        "ours": lambda span: hopping.vector_history(ours, round(10 * span), every, covariant=True, warmup=0),
        "pynamicalsys": lambda span: theirs.CLV(start, span, qr_time_step=0.1),
    }


def _rate(run: Runner) -> float:
    span, seconds = 0.1, 0.0
    while seconds < 1:
        span *= 4
        started = time.perf_counter()
        run(span)
        seconds = time.perf_counter() - started
    return span / seconds


def main() -> None:
    print("| sites | exponents | package | time units a second | seconds to start |\n|---|---|---|---|---|")
    for n, count in ((40, 40), (1024, 1)):
        start = solve_ivp(_slope, (0, 20), np.random.default_rng(1).random(n)).y[:, -1].copy()
        runners = {}
        for make in (_ours, _jitcode, _pynamicalsys, _lyapynov):
            started = time.perf_counter()
            (run := make(start, count))(0.05)
            runners[make.__name__[1:]] = run, time.perf_counter() - started
        rounds = [{name: _rate(run) for name, (run, _) in runners.items()} for _ in range(3)]
        for name, (_, seconds) in runners.items():
            rate = np.median([rates[name] for rates in rounds])
            print(f"| {n} | {count} | {name} | {rate:,.1f} | {seconds:.1f} |", flush=True)
    rates = {}
    for name, run in _covariant(solve_ivp(_slope, (0, 20), np.linspace(0, 1, 40)).y[:, -1].copy()).items():
        run(1.0)
        rates[name] = np.median([_rate(run) for _ in range(3)])
        print(f"| 40 | 40 covariant vectors | {name} | {rates[name]:,.1f} | |", flush=True)


if __name__ == "__main__":
    main()
