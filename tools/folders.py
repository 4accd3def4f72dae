"""The build folder: what in it is ours, and replacing or removing only that. It needs nothing installed.

BUILD may be a folder that the user keeps other things in. So all work is done in a temporary folder, and each
folder that the build fills holds a list of its files. Nothing else is ever deleted or overwritten.
"""

import contextlib
import hashlib
import json
import os
import shutil
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HAS_BEYOND = (ROOT / "hopping" / "beyond" / "__init__.py").exists()
MANIFEST = ".made-by-hopping"
_FINISHED = ".finished.json"  # written last: what the folder was made from, and each file's checksum
_SOURCES = ("book", "notebooks", "hopping", "tools", "tests", "docs", "benchmarks")
_PARENTS = ("results", "figures", "sweeps")  # of many folders


class BuildError(Exception):
    """A failure to be reported in a line or two, without a traceback."""


def build_folder(setting: str) -> Path:
    if not setting.strip():
        raise BuildError("BUILD must name a folder; leave it out for _build")
    folder = Path(setting).expanduser()
    for name in _SOURCES:
        if folder.resolve().is_relative_to(ROOT / name):
            raise BuildError(f"BUILD must lie outside {name}/, which the build reads")
    return folder


def site_folder(build: Path, edition: str) -> Path:
    """Where the whole book goes, or the paper alone. A copy that holds only the paper has only that."""
    return build / ("html" if edition == "book" and HAS_BEYOND else "paper")


def checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def _ours(folder: Path) -> "set[str]":
    manifest = folder / MANIFEST
    return set(manifest.read_text(encoding="utf-8").splitlines()) - {""} if manifest.is_file() else set()


def _delete(folder: Path, names: "set[str]") -> None:
    """Some files, and the folders that this empties."""
    paths = [folder / name for name in names if not {"..", folder.anchor} & set(Path(name).parts)]
    for path in paths:
        path.unlink(missing_ok=True)
    parents = {parent for path in paths for parent in path.parents if parent.is_relative_to(folder)}
    for parent in sorted(parents, reverse=True):
        with contextlib.suppress(OSError):
            parent.rmdir()


def remove(folder: Path) -> None:
    _delete(folder, _ours(folder))


def fill(folder: Path, working: Path, stamp: str = "", keep_the_rest: bool = False) -> None:
    """Move the files of a working folder into one that lasts, in place of those that the build put there."""
    new = {path.relative_to(working).as_posix() for path in working.rglob("*") if path.is_file()}
    old = _ours(folder) - {MANIFEST, _FINISHED}
    for name in sorted(new - old):
        if (folder / name).exists():
            raise BuildError(f"{folder / name} was not made by the build; move it, or choose another BUILD")

    def list_as_ours(names: "set[str]") -> None:
        (folder / MANIFEST).write_text("\n".join(sorted({*names, _FINISHED, MANIFEST})), encoding="utf-8")

    folder.mkdir(parents=True, exist_ok=True)
    (folder / _FINISHED).unlink(missing_ok=True)
    list_as_ours(old | new)  # first, so that an interrupted move leaves nothing that looks like the user's
    for name in new:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).unlink(missing_ok=True)
        shutil.move(working / name, folder / name)
    kept = new | old if keep_the_rest else new
    _delete(folder, old - kept)
    list_as_ours(kept)
    files = {name: checksum(folder / name) for name in sorted(kept)}
    (folder / _FINISHED).write_text(json.dumps({"stamp": stamp, "files": files}), encoding="utf-8")


def stamp_of(folder: Path) -> "str | None":
    """What it was filled from, or None if it is unfinished, or a file is missing or damaged."""
    with contextlib.suppress(OSError, ValueError, KeyError):
        finished = json.loads((folder / _FINISHED).read_bytes())
        if all(checksum(folder / name) == expected for name, expected in finished["files"].items()):
            return str(finished["stamp"])
    return None


def prune(parent: Path, keep: "set[Path]", start: str = "") -> None:
    for folder in set(parent.glob("*")) - keep:
        if folder.name.startswith(start):
            remove(folder)


def clean(build: Path, everything: bool = False) -> None:
    for name in ("html", "paper", "verified"):
        remove(build / name)
    for name in _PARENTS:
        prune(build / name, set())
    if (build / "test" / ".hopping.lock").exists():  # the tests' own build
        clean(build / "test", everything=True)
    locks = list(build.glob(".hopping*.lock"))
    if everything:
        run = "runs/*-" + "[0-9a-f]" * 20
        found = [
            *build.glob(f"{run}/[0-9]*.npz"),
            *build.glob(f"{run}/*.partial"),
            *build.glob(f"{run}.lock"),
        ]
        _delete(build, {str(path.relative_to(build)) for path in found + locks})
    for name in (*_PARENTS, ".") if locks else ():
        with contextlib.suppress(OSError):
            (build / name).rmdir()


def serve(build: Path, port: str) -> None:
    """The site that was last built, or found up to date."""
    import http.server  # slow to import, and every command reads this file

    class Handler(http.server.SimpleHTTPRequestHandler):
        def end_headers(self) -> None:
            self.send_header("Cache-Control", "no-cache")  # or a rebuilt site is mixed with the old one
            super().end_headers()

    sites = [site_folder(build, name) for name in ("book", "paper")]
    site = max((site for site in sites if (site / "index.html").exists()), key=os.path.getmtime, default=None)
    if not site:
        raise BuildError("there is no book yet: run `make paper` or `make book` first")
    if not (port.isdecimal() and int(port) < 2**16):
        raise BuildError(f"PORT must be a whole number from 0 to 65535; got {port!r}")
    handler = partial(Handler, directory=str(site))
    with http.server.ThreadingHTTPServer(("127.0.0.1", int(port)), handler) as server:
        print(f"The book is at http://127.0.0.1:{server.server_port}/ until Ctrl-C.", flush=True)
        server.serve_forever()
