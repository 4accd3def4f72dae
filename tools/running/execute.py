"""Running one notebook through papermill, unless its results are already there."""

import base64
import hashlib
import json
import re
import time
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from .. import folders
from ..folders import ROOT, BuildError
from .beside import helpers
from .catalogue import leaders, show
from .notebook import Notebook

# These cannot change a result, so they are passed on. Any other warning fails a notebook of the book.
_HARMLESS = ("StoreWarning", "VersionMismatchWarning")
_LONGEST_LABEL = 80  # characters of a folder's name


@cache
def _checksum(path: Path, *_size_and_date: int) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def fingerprint(files: Iterable[Path], data: Any) -> str:
    digest = hashlib.sha256(json.dumps(data, sort_keys=True).encode())
    for path in sorted(files):
        if path.is_file() and "__pycache__" not in path.parts:
            state = path.stat()
            digest.update(path.name.encode() + _checksum(path, state.st_size, state.st_ctime_ns))
    return digest.hexdigest()[:12]


def label_of(changes: dict[str, Any]) -> str:
    """Changed values, as part of a file's name that needs no quotes in a shell."""
    words = [f"-{name}={show(value).replace(', ', ',')}" for name, value in changes.items()]
    return re.sub(r"[^\w.,=+-]", "", "".join(words), flags=re.ASCII)[:_LONGEST_LABEL]


def results_folder(
    notebook: Notebook, parameters: dict[str, Any], build: Path, record: Path | None = None
) -> Path:
    """Its name ends in a hash of all that the results depend on, so that whatever exists is up to date."""
    sources = [
        ROOT / "requirements.lock",
        *(ROOT / "tools" / "running" / name for name in ("jupyter.py", "kernel.py", "startup.py")),
        *(ROOT / "hopping").rglob("*.py"),
        *helpers(),
        *([record] if record else []),
        *([ROOT / "book" / "paper.yml"] if "report.published(" in str(notebook.cells) else []),
    ]
    cells = [each.cells for each in (notebook, *leaders(notebook))]
    pasted = [cell.get("attachments") for cell in notebook.contents["cells"]]
    version = fingerprint(sources, [cells, pasted, parameters])
    return build / f"{notebook.name}{label_of(parameters)}-{version}"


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


def read_report(folder: Path) -> dict[str, Any]:
    """What a notebook handed over: its figures, tables, values and notes."""
    path = folder / "report.json"
    empty: dict[str, Any] = {"figures": {}, "tables": {}, "values": {}, "notes": {}, "cautions": []}
    return empty | (json.loads(path.read_bytes()) if path.exists() else {})


def _adopt_pictures(executed: Path, title: str) -> None:
    """If a notebook hands over no figure, those that it merely shows stand in: figure, figure-2 and so on."""
    report = read_report(executed.parent)
    outputs = [
        output for cell in json.loads(executed.read_bytes())["cells"] for output in cell.get("outputs", ())
    ]
    pictures = [output["data"]["image/png"] for output in outputs if "image/png" in output.get("data", {})]
    if report["figures"] or not pictures:
        return
    for number, picture in enumerate(pictures, start=1):
        name = "figure" if number == 1 else f"figure-{number}"
        (executed.parent / f"{name}.png").write_bytes(base64.b64decode("".join(picture)))
        report["figures"][name] = f"A figure of the notebook “{title}”."
    (executed.parent / "report.json").write_text(json.dumps(report))


def execute(
    notebook: Notebook, parameters: dict[str, Any], folder: Path, strict: bool, environment: dict[str, str]
) -> float:
    """Run the notebook into `folder`, which appears only when it is complete. Returns the time taken.

    If `strict`, a warning that could mean a wrong number is an error. A run's own cautions are kept with it.
    """
    from .jupyter import run  # slow to import, and results that exist do without

    partial = folder.with_name(f"{folder.name}.partial")
    folders.begin(partial)
    started = time.monotonic()
    failure, warned = run(notebook, partial / notebook.path.name, parameters, environment)
    notes = {f"{kind}: {text}": kind for kind, text in warned}
    serious = [note for note, kind in notes.items() if strict and kind not in (*_HARMLESS, "RunWarning")]
    if failure or serious:
        raise BuildError(f"{notebook.name} failed: {failure or f'it gave a warning: {serious[0]}'}")
    for note in (note for note, kind in notes.items() if kind != "RunWarning"):
        print(f"{notebook.name}: {note}")
    _adopt_pictures(partial / notebook.path.name, notebook.title)
    cautions = list(dict.fromkeys(text for kind, text in warned if kind == "RunWarning"))
    (partial / "report.json").write_text(json.dumps(read_report(partial) | {"cautions": cautions}))
    seconds = time.monotonic() - started
    (partial / "done.json").write_text(json.dumps({"seconds": seconds, "files": _checksums(partial)}))
    folders.finish(partial, folder)
    return seconds
