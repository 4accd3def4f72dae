"""Running replicas on threads, on Dask or on any executor. Where they run never changes a result."""

import contextlib
import math
import os
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Future,
    ThreadPoolExecutor,
    as_completed,
    wait,
)
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from ..machine.cache import cache_folder
from ..parameters import Number, ParameterError, unknown
from .replica import Arrays, Replica, Task, compute, task_version
from .store import Store, StoreWarning

Finished = Generator[tuple[Replica, Arrays], None, None]
_CONNECT_SECONDS, _SECONDS_BETWEEN_LOOKS = 10, 10


class Execution(TypedDict, total=False):
    """Keyword arguments that every simulation takes. None of them changes the result."""

    #: Local threads. The default is one for each core; 1 uses no thread or subprocess.
    workers: int | None
    #: The address of a Dask scheduler. The default is ``$HOPPING_SCHEDULER``.
    scheduler: str | None
    #: A ``concurrent.futures.Executor``, a ``multiprocessing.Pool`` or a Dask ``Client``.
    executor: Any
    #: The folder for finished replicas, or False for none. The default is ``$HOPPING_STORE``, or else
    #: ``runs`` in the user's cache folder.
    store: str | os.PathLike[str] | bool
    #: Whether to show a progress bar. The default is to do so on a terminal and in Jupyter.
    progress: bool | None


def worker_count(options: Execution) -> int:
    if options.get("workers") is not None:
        return Number(int, 1, 4096)("workers", options["workers"])
    from joblib import cpu_count  # unlike os, it knows of a container's quota

    return cpu_count()


def _scheduler(options: Execution) -> str | None:
    return options.get("scheduler") or os.environ.get("HOPPING_SCHEDULER")


def rounds_needed(replicas: int, options: Execution) -> int:
    """How many replicas a worker takes in turn, at least. A cluster may have a worker for each."""
    is_local = options.get("executor") is None and not _scheduler(options)
    return math.ceil(replicas / worker_count(options)) if is_local else 1


def _store(choice: str | os.PathLike[str] | bool) -> Store | None:
    if choice is True and os.environ.get("HOPPING_KEEP") != "0":
        choice = os.environ.get("HOPPING_STORE") or (cache / "runs" if (cache := cache_folder()) else False)
    if not isinstance(choice, str | os.PathLike | bool) or choice == "":
        raise ParameterError(f"store must be a folder, True or False; got {choice!r}")
    return None if isinstance(choice, bool) else Store(Path(os.path.expanduser(choice)))


@contextlib.contextmanager
def _progress(wanted: bool | None, label: str, total: int) -> Iterator[Callable[[int], None]]:
    if wanted is None:
        interactive = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        wanted = interactive and os.environ.get("HOPPING_PROGRESS") != "0"
    if not wanted:
        yield lambda steps: None
        return
    from tqdm import tqdm

    stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr  # Jupyter paints stderr red
    lock = threading.Lock()
    with tqdm(total=total, desc=label, unit="", unit_scale=True, leave=False, file=stream, ncols=80) as bar:

        def tick(steps: int) -> None:
            with lock:
                bar.update(steps)

        yield tick


def _on_threads(replicas: list[Replica], workers: int, tick: Callable[[int], None]) -> Finished:
    if workers == 1:
        for replica in replicas:
            yield compute(replica, tick)
        return
    stopped = threading.Event()

    def tick_or_stop(steps: int) -> None:
        if stopped.is_set():
            raise CancelledError
        tick(steps)

    pool = ThreadPoolExecutor(workers)  # the kernels release the GIL
    try:
        futures = [pool.submit(compute, replica, tick_or_stop) for replica in replicas]
        for future in as_completed(futures):
            yield future.result()
    finally:
        stopped.set()
        pool.shutdown(wait=False, cancel_futures=True)


def _as_they_finish(futures: list[Future[Any]], client: Any) -> Finished:
    """Dask waits for workers for ever, so say when it has none."""
    waiting, had_workers = set(futures), True
    while waiting:
        finished, waiting = wait(waiting, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
        yield from (future.result() for future in finished)
        has_workers = bool(finished or not client or client.nthreads())
        if had_workers and not has_workers:
            warnings.warn("the scheduler has no workers; waiting for one", StoreWarning, stacklevel=1)
        had_workers = has_workers


def _on_executor(replicas: list[Replica], executor: Any, tick: Callable[[int], None]) -> Finished:
    futures: list[Future[Any]] = []
    if hasattr(executor, "imap_unordered"):
        finished = executor.imap_unordered(compute, replicas)
    elif hasattr(executor, "submit"):
        client = executor if hasattr(executor, "get_executor") else None  # of Dask
        executor = client.get_executor(pure=False) if client else executor
        futures = [executor.submit(compute, replica) for replica in replicas]
        finished = _as_they_finish(futures, client)
    else:
        kinds = "a concurrent.futures.Executor, a multiprocessing.Pool or a Dask Client"
        raise ParameterError(f"executor must be {kinds}; got {executor!r}")
    try:
        for replica, arrays in finished:
            tick(replica.warmup + replica.steps)
            yield replica, arrays
    except (CancelledError, BrokenExecutor) as error:
        raise ConnectionError("the scheduler or its workers went away; finished replicas are kept") from error
    except Exception as error:
        if type(error).__name__ != "KilledWorker":  # by name, since Dask is optional
            raise
        cause = "workers died again and again on one replica, perhaps for lack of memory"
        raise ConnectionError(f"{cause}; finished replicas are kept") from None
    finally:
        for future in futures:
            future.cancel()


def _on_dask(replicas: list[Replica], address: str, tick: Callable[[int], None]) -> Finished:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise ParameterError("scheduler needs Dask: install hopping with its [dask] extra") from None
    try:
        get_address_host_port(address)  # Client hangs on a malformed address
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ParameterError(f"scheduler must be the address of a running Dask scheduler: {error}") from None
    with client:
        yield from _on_executor(replicas, client, tick)


def _computed(replicas: list[Replica], reused: int, workers: int, options: Execution) -> Finished:
    label = f"{replicas[0].task.model.replace('_', ' ')}, N = {replicas[0].task.parameters['n']}"
    if reused:
        label += f", {reused} replicas reused"
    with _progress(options.get("progress"), label, sum(r.warmup + r.steps for r in replicas)) as tick:
        if options.get("executor") is not None:
            yield from _on_executor(replicas, options["executor"], tick)
        elif scheduler := _scheduler(options):
            yield from _on_dask(replicas, scheduler, tick)
        else:
            yield from _on_threads(replicas, workers, tick)


def execute(
    task: Task, warmup: int, shares: list[int], seed: int, options: Execution, done: Arrays | None = None
) -> Arrays:
    """Load or compute a replica for each share of the steps. Their arrays are stacked along axis 0.

    `done` are such arrays of the first replicas, if those are at hand.
    """
    code = task_version(task)
    replicas = [Replica(task, warmup, steps, seed, index, code) for index, steps in enumerate(shares)]
    for name in options.keys() - Execution.__annotations__.keys():
        known = [*Execution.__annotations__, *replicas[0].describe()["parameters"], "replicas", "seed"]
        raise unknown("argument", name, known)
    workers, store = worker_count(options), _store(options.get("store", True))
    with store.claim(replicas[0]) if store else contextlib.nullcontext():
        rows = zip(*(done or {}).values(), strict=True)
        results = {index: dict(zip(done or {}, row, strict=True)) for index, row in enumerate(rows)}
        for replica in replicas[len(results) :]:
            if store and (arrays := store.load(replica)) is not None:
                results[replica.index] = arrays
        if missing := [replica for replica in replicas if replica.index not in results]:
            with contextlib.closing(_computed(missing, len(results), workers, options)) as finished:
                for replica, arrays in finished:
                    results[replica.index] = arrays
                    if replica.libraries != missing[0].libraries:
                        note = f"a worker has {replica.libraries}; its replicas are kept apart from yours"
                        warnings.warn(note, StoreWarning, stacklevel=1)
                    if store:
                        store.save(replica, arrays)
    ordered = [results[replica.index] for replica in replicas]
    return {name: np.stack([arrays[name] for arrays in ordered]) for name in ordered[0]}
