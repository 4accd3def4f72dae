"""Finished replicas on disk, one .npz file each. docs/run-files.md describes the format."""

import contextlib
import hashlib
import json
import os
import uuid
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..machine.lock import hold
from .replica import Replica

FORMAT = 1


class StoreWarning(UserWarning):
    """A run file could not be read or written, or a run waits for workers. The result is not affected."""


def load_replica(path: str | os.PathLike[str]) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Read a run file, and return its description and its arrays.

    Parameters
    ----------
    path : str or path-like
        A ``.npz`` file of the store.

    Returns
    -------
    meta : dict
        Its model, parameters, seed and versions.
    arrays : dict of ndarray
        What the replica measured; docs/run-files.md lists them.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> run = hopping.simulate_bricks(n=5, drops=1600, store=folder)
    >>> meta, arrays = hopping.load_replica(min(folder.glob("*/*.npz")))
    >>> meta["model"], int(arrays["steps"])
    ('bricks', 100)
    """
    with open(path, "rb") as stream, np.load(stream, allow_pickle=False) as file:
        arrays = dict(file)  # reading a member checks its CRC
    meta = json.loads(str(arrays.pop("meta")))
    if meta["format"] != FORMAT:
        raise ValueError(f"{path} has format {meta['format']}, and this hopping reads format {FORMAT}")
    if sorted(arrays) != meta["arrays"]:
        raise ValueError(f"{path} should hold the arrays {meta['arrays']}")
    return meta, arrays


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._warned = False

    def path(self, replica: Replica) -> Path:
        identity = json.dumps(replica.describe() | {"format": FORMAT, "index": None}, sort_keys=True)
        run = f"{replica.task.model}-{hashlib.sha256(identity.encode()).hexdigest()[:20]}"
        return self.folder / run / f"{replica.index:05d}.npz"

    def claim(self, replica: Replica) -> contextlib.AbstractContextManager[Any]:
        """Wait for any other process that is computing this run. Only time is lost if locking fails."""
        with contextlib.suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
        return hold(self.path(replica).parent.with_suffix(".lock"), "another process with the same run")

    def load(self, replica: Replica) -> dict[str, np.ndarray] | None:
        path = self.path(replica)
        if not os.path.exists(path):
            return None
        try:
            meta, arrays = load_replica(path)
            if any(meta[key] != value for key, value in replica.describe().items()):
                raise ValueError("it belongs to another run")
        except Exception as error:  # zip, zlib, json and numpy each have their own
            warnings.warn(f"{path} is damaged ({error}); recomputing it", StoreWarning, stacklevel=2)
            return None
        return arrays

    def save(self, replica: Replica, arrays: dict[str, Any]) -> None:
        path = self.path(replica)
        partial = path.with_suffix(f".{uuid.uuid4().hex}.partial")
        meta = {"format": FORMAT, **replica.describe(), "arrays": sorted(arrays)}
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                np.savez_compressed(file, meta=json.dumps(meta), **arrays)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        except OSError as error:
            if not self._warned:
                message = f"cannot keep replicas in {self.folder} ({error.strerror}); carrying on without"
                warnings.warn(message, StoreWarning, stacklevel=2)
            self._warned = True
        finally:
            with contextlib.suppress(OSError):
                partial.unlink()
