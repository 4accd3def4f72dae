"""The process of a notebook: ipykernel, with matplotlib's own defaults and a log of warnings.

It may run one notebook after another. A file of settings in its private folder says that the next begins.
"""

import json
import os
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import processes

SETTINGS = "settings.json"


@dataclass(frozen=True)
class Settings:
    """Of one run of a notebook."""

    folder: str  # in which it runs
    environment: dict[str, str]
    effort: float
    style: str


def _log_and_show(message: Any, category: type, *_: Any, **__: Any) -> None:
    from hopping.report import hand_over

    hand_over("warning", category=category.__name__, text=str(message))
    print(f"{category.__name__}: {message}", file=sys.stderr)


def _begin_if_asked(shell: Any, path: Path) -> None:
    if not path.exists():
        return
    from hopping.measure.experiment import set_effort

    settings = Settings(**json.loads(path.read_bytes()))
    path.unlink()
    shell.reset(new_session=False)
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
    os.environ.update(settings.environment)
    os.chdir(settings.folder)
    set_effort(settings.effort)
    if settings.style:
        from hopping import plotting

        plotting.use_style(settings.style)
    # matplotlib times this by the wall clock, so a pause or a busy machine would fail the build.
    warnings.filterwarnings("ignore", 'Creating legend with loc="best" can be slow')


def main(private: Path, parent: int) -> None:
    processes.when_ended(parent, lambda: processes.stop("", 1))
    with open(os.devnull, "w") as nowhere:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(nowhere.fileno(), stream.fileno())
    for unused in ("debugpy", "jedi"):  # for a person at the keyboard; IPython does without
        sys.modules[unused] = None  # type: ignore[assignment]
    import matplotlib
    from ipykernel.kernelapp import IPKernelApp

    matplotlib.rcdefaults()
    warnings.showwarning = _log_and_show
    app: Any = IPKernelApp.instance()
    app.initialize(["-f", str(private / "kernel.json"), "--HistoryManager.enabled=False"])
    app.shell.events.register("pre_run_cell", lambda _: _begin_if_asked(app.shell, private / SETTINGS))
    app.start()


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
