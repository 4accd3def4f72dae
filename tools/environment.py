"""Keeping .venv up to date, and the user's own settings out of it. This needs nothing installed."""

import ast
import contextlib
import hashlib
import itertools
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .folders import BuildError

FURTHER_PACKAGES = "notebooks/requirements.txt"  # for a reader's own notebooks
# Of pip's settings, only those that say how to reach the packages are followed.
_WAYS_TO_PACKAGES = (
    *("index-url", "extra-index-url", "no-index", "find-links", "cache-dir"),
    *("trusted-host", "proxy", "cert", "client-cert", "timeout", "default-timeout", "retries"),
)


def python_of(root: Path) -> Path:
    return root / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _stamp(root: Path) -> Path:
    return root / ".venv" / "hopping.json"


def _read_stamp(root: Path) -> "dict[str, Any]":
    try:
        return dict(json.loads(_stamp(root).read_bytes()))
    except (OSError, ValueError):
        return {}


def _installed(root: Path) -> "set[str]":
    folders = [*root.glob(".venv/lib/python*/site-packages"), *root.glob(".venv/Lib/site-packages")]
    return {name for folder in folders for name in os.listdir(folder)} - {"__pycache__"}


def sealed() -> "dict[str, str]":
    """The environment, without what would give Python other packages or other behaviour."""
    harmless = ("PYTHONIOENCODING", "PYTHONUNBUFFERED", "PYTHONDONTWRITEBYTECODE")
    return {name: x for name, x in os.environ.items() if not name.startswith("PYTHON") or name in harmless}


def _for_pip(python: Path) -> "dict[str, str]":
    listed = subprocess.check_output([python, "-m", "pip", "config", "list"], env=sealed(), text=True)
    given = dict(line.split("=", 1) for line in listed.splitlines() if "=" in line)
    environment = {name: x for name, x in sealed().items() if not name.upper().startswith("PIP_")}
    for section in ("global", "install", ":env:"):  # the last wins
        for name in _WAYS_TO_PACKAGES:
            if text := given.get(f"{section}.{name}"):
                environment["PIP_" + name.upper().replace("-", "_")] = ast.literal_eval(text)
    return environment | {"PIP_CONFIG_FILE": os.devnull}


def plan(root: Path, extras: "list[str]", python: "str | None" = None) -> "tuple[bool, dict[str, str]]":
    """Whether .venv must be made anew, and the extras to install, each with the version wanted.

    `python` is the interpreter that the user named, if any.
    """
    stamp = _read_stamp(root)
    # An environment holds absolute paths, so a moved or copied one runs the original's code, or none.
    is_moved = stamp.get("root") != str(root)
    is_another = python is not None and os.path.realpath(python) != os.path.realpath(python_of(root))
    is_damaged = not python_of(root).exists() or not set(stamp.get("installed", ())) <= _installed(root)
    anew = is_moved or is_another or is_damaged
    sources = [root / name for name in ("pyproject.toml", "requirements.lock", FURTHER_PACKAGES)]
    wanted = hashlib.sha256(b"".join(path.read_bytes() for path in sources if path.exists())).hexdigest()
    return anew, {extra: wanted for extra in extras if anew or stamp.get(extra) != wanted}


def remove(root: Path) -> None:
    """Only one that was made here."""
    venv = root / ".venv"
    if _stamp(root).exists() and venv.is_symlink():
        venv.unlink()
    elif _stamp(root).exists():
        shutil.rmtree(venv)


def _create(root: Path) -> None:
    venv = root / ".venv"
    remove(root)
    if venv.is_symlink() or (venv.exists() and (venv.is_file() or any(venv.iterdir()))):
        raise BuildError(f"{venv} was not made by this project, which needs that name; move it away")
    venv.mkdir(exist_ok=True)
    _stamp(root).write_text("{}", encoding="utf-8")  # first, so that an unfinished one is known as ours
    # The base interpreter, since this one may belong to the environment that has just gone.
    base = getattr(sys, "_base_executable", sys.executable)
    subprocess.run([base, "-m", "venv", str(venv)], env=sealed(), check=True)


@contextlib.contextmanager
def _turn(root: Path) -> Iterator[None]:
    """filelock is not installed yet, and SQLite's is the one lock that Python has on every system."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(sqlite3.OperationalError):  # a folder that is read-only, or has no locks
            lock = held.enter_context(contextlib.closing(sqlite3.connect(root / ".venv.lock", timeout=0.2)))
            for attempt in itertools.count():
                try:
                    lock.execute("BEGIN EXCLUSIVE")
                    break
                except sqlite3.OperationalError as error:
                    if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                        raise
                    if not attempt:
                        print("Waiting for another command, which is installing into .venv.", file=sys.stderr)
        yield


def install(root: Path, extras: "list[str]", named: "str | None") -> None:
    with _turn(root), contextlib.ExitStack() as meanwhile:
        anew, missing = plan(root, extras, named)
        if not missing:
            return
        if anew:
            _create(root)
        print(f"Installing into .venv: {', '.join(missing)}.", flush=True)
        stamp = _read_stamp(root) | {"root": str(root), "installed": []}  # an upgrade takes old names away
        _stamp(root).write_text(json.dumps(stamp), encoding="utf-8")
        python, environment = python_of(root), _for_pip(python_of(root))
        pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        pip += ["--constraint", "requirements.lock"]
        if anew:
            subprocess.run([*pip, "--editable", "."], cwd=root, env=environment, check=True)
            line = [str(python), "-m", "tools.precompile"]
            compiler = subprocess.Popen(line, cwd=root, env=sealed(), stderr=subprocess.DEVNULL)
            meanwhile.enter_context(compiler)
            meanwhile.callback(compiler.terminate)  # what is left is compiled when it is needed
        if (root / FURTHER_PACKAGES).exists():
            pip += ["--requirement", FURTHER_PACKAGES]
        subprocess.run([*pip, "--editable", f".[{','.join(missing)}]"], cwd=root, env=environment, check=True)
        stamp |= missing | {"installed": sorted(_installed(root))}
        _stamp(root).write_text(json.dumps(stamp), encoding="utf-8")
