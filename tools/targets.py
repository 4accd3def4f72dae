"""What each target installs and runs, for make and for make.py alike. This needs nothing installed."""

import os
import re
import signal
import subprocess
import sys

from . import environment, folders
from .folders import ROOT, BuildError

# Each of make's variables that the tools take as an option, and the targets that have a use for it.
_SITES = ("paper", "book", "pdf")
_OPTIONS = {
    "PROFILE": (*_SITES, "figure"),
    "SCHEDULER": (*_SITES, "figure", "lab"),
    **dict.fromkeys(("PARAMETERS", "REPOSITORY", "STRICT"), _SITES),
    **dict.fromkeys(("PARAMS", "SWEEP", "STYLE", "MORE"), ("figure",)),
    "FIG": ("figure", "figures", "verify"),
}
_OTHER_SETTINGS = ("BUILD", "PORT", "PYTHON", "LAB_OPTIONS")
_ALL_EXTRAS = ["book", "pdf", "lab", "dask", "test"]
_EXTRAS = {"pdf": ["book", "pdf"], "lab": ["book", "lab"], "test-fast": ["book", "test"]}
_EXTRAS |= dict.fromkeys(("test", "lint"), _ALL_EXTRAS)
_LINT_IMPORTS = "from importlinter.cli import lint_imports_command as lint; lint(['--no-cache'])"
_PROGRAMS = {
    "test": [["-m", "pytest", "-n", "2"]],
    "test-fast": [["-m", "pytest", "-n", "2", "-m", "not slow"]],
    "bench": [["-m", "benchmarks"]],
    "lint": [
        ["-m", "ruff", "check", "."],
        ["-m", "ruff", "format", "--check", "."],
        ["-m", "mypy"],
        ["-c", _LINT_IMPORTS],
    ],
}


def _described() -> "dict[str, str]":
    return dict(re.findall(r"(?m)^#   ([a-z-]+) +(.*)", (ROOT / "Makefile").read_text(encoding="utf-8")))


def _tools(target: str, settings: "dict[str, str]", is_the_paper: bool) -> "list[str]":
    """The command line of a target that runs notebooks."""
    line = ["-m", "tools", "book" if target == "paper" else target, f"--parent={os.getppid()}"]
    line += [f"--edition={'paper' if is_the_paper else 'book'}", f"--build={settings.get('BUILD', '_build')}"]
    unused = []
    for name, text in settings.items():
        if target in _OPTIONS.get(name, ()):
            line.append(f"--{name.lower()}={text}")
        elif target == "figure" and name not in (*_OPTIONS, *_OTHER_SETTINGS):
            line.append(f"--set={name}={text}")
        elif text and name not in _OTHER_SETTINGS:
            unused.append(name)
    if unused:
        print(f"`make {target}` has no use for {', '.join(sorted(unused))}.", file=sys.stderr)
    return [*line, f"--lab-options={settings.get('LAB_OPTIONS', '')}"]


def _carry_out(target: str, settings: "dict[str, str]", is_the_paper: bool, is_last: bool) -> None:
    build = folders.build_folder(settings.get("BUILD", "_build"))
    if target == "help":
        print(*(f"  make {name:<10} {text}" for name, text in _described().items()), sep="\n")
    elif target == "serve":
        folders.serve(build, settings.get("PORT", "8000"))
    elif target in ("clean", "distclean"):
        folders.clean(build, everything=target == "distclean")
        if target == "distclean":
            environment.remove(ROOT)
    else:
        uses_dask = settings.get("SCHEDULER") or os.environ.get("HOPPING_SCHEDULER")
        extras = _EXTRAS.get(target, ["book"]) + (["dask"] if uses_dask else [])
        environment.install(ROOT, extras, sys.executable if "PYTHON" in settings else None)
        python = str(environment.python_of(ROOT))
        programs = _PROGRAMS.get(target) or [_tools(target, settings, is_the_paper)]
        for arguments in programs:
            if is_last and len(programs) == 1 and os.name == "posix":  # so that a signal reaches the work
                os.execve(python, [python, *arguments], environment.sealed())
            if status := subprocess.run([python, *arguments], env=environment.sealed()).returncode:
                sys.exit(status)


def main(words: "list[str]") -> None:
    """Targets and NAME=value settings. make passes a setting as NAME= alone with --from-make."""
    from_make = "--from-make" in words
    given = dict(word.split("=", 1) for word in words if "=" in word)
    settings = {name: os.environ[name] for name in (*_OPTIONS, "BUILD", "PORT") if name in os.environ}
    for name, text in given.items():
        settings[name] = os.environ.get(name, "") if from_make else text
    for name in [name for name in settings if name.startswith(("HOPPING_", "NUMBA_"))]:
        os.environ[name] = settings.pop(name)
    targets = [word for word in words if "=" not in word and not word.startswith("--")] or ["help"]
    is_the_paper = "paper" in targets or "--paper" in words

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that pip ends too
    os.chdir(ROOT)
    try:
        for target in set(targets) - _described().keys():
            raise BuildError(f"there is no target {target!r}; `help` lists them")
        for number, target in enumerate(targets, 1):
            _carry_out(target, settings, is_the_paper, is_last=number == len(targets))
    except subprocess.CalledProcessError:
        sys.exit("error: the installation failed; the messages above say why")
    except (BuildError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
