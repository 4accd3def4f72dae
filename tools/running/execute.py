"""Running one notebook through papermill, unless its results are already there."""

import hashlib
import json
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .. import folders
from ..folders import ROOT, BuildError
from .catalogue import leaders
from .notebook import Notebook

# These cannot change a result, so they are passed on. Any other warning fails a notebook of the book.
_HARMLESS = ("StoreWarning", "VersionMismatchWarning")


def fingerprint(files: Iterable[Path], data: Any) -> str:
    digest = hashlib.sha256(json.dumps(data, sort_keys=True).encode())
    for path in sorted(files):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:12]


def results_folder(
    notebook: Notebook, parameters: dict[str, Any], build: Path, record: Path | None = None
) -> Path:
    """Named after all that the results depend on, so that whatever exists is up to date."""
    sources = [
        ROOT / "requirements.lock",
        *(ROOT / "tools" / "running" / name for name in ("jupyter.py", "preload.py", "startup.py")),
        *(ROOT / "hopping").rglob("*.py"),
        *([record] if record else []),
    ]
    cells = [each.cells for each in (notebook, *leaders(notebook))]
    return build / f"{notebook.name}-{fingerprint(sources, [cells, parameters])}"


def _checksums(folder: Path) -> dict[str, str]:
    ours = ("done.json", folders.MANIFEST)
    return {file.name: fingerprint([file], None) for file in folder.iterdir() if file.name not in ours}


def seconds_taken(folder: Path) -> float | None:
    """How long the notebook ran, or None if its results are missing or damaged."""
    if not folder.exists():
        return None
    try:
        done = json.loads((folder / "done.json").read_text())
        if done["files"].items() <= _checksums(folder).items():
            return float(done["seconds"])
    except (OSError, ValueError, KeyError):
        pass
    print(f"{folder} is damaged; recomputing it")
    return None


def execute(
    notebook: Notebook, parameters: dict[str, Any], folder: Path, strict: bool, record: Path | None
) -> float:
    """Run the notebook into `folder`, which appears only when it is complete. Returns the time taken.

    If `strict`, a warning that could mean a wrong number is an error. A `record` is shown beside the runs.
    """
    from .jupyter import run  # slow to import, and results that exist do without

    partial = folder.with_name(f"{folder.name}.partial")
    folders.begin(partial)
    started = time.monotonic()
    failure, warned = run(notebook.path, partial / notebook.path.name, parameters, record)
    notes = {f"{kind}: {text}": kind for kind, text in warned}
    serious = [note for note, kind in notes.items() if strict and kind not in _HARMLESS]
    if failure or serious:
        raise BuildError(f"{notebook.name} failed: {failure or f'it gave a warning: {serious[0]}'}")
    for note in notes:
        print(f"{notebook.name}: {note}")
    seconds = time.monotonic() - started
    (partial / "done.json").write_text(json.dumps({"seconds": seconds, "files": _checksums(partial)}))
    folders.finish(partial, folder)
    return seconds
