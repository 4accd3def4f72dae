"""The explorer as it is seen: the controls, your result, and that of the book's settings."""

import os
import threading
import time
from collections.abc import Callable
from html import escape
from itertools import zip_longest
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from hopping.parameters import ParameterError

from ..controls import controls_of
from ..figure import FORMATS, ON_THIS_MACHINE, add_comparison, books_job, changes_from
from ..folders import ROOT, BuildError
from ..running import catalogue
from ..running.execute import Result, is_done, run
from ..running.jobs import Job, code_of_all_jobs, job_for
from ..writing import assigned, figure_command, show
from .inputs import Input
from .pane import Pane
from .runner import Request, Runner, ladder

_SECONDS_BETWEEN_LOOKS = 1  # for a reader's edits
_STYLE = """<style>
.jp-Cell:has(.explorer) .jp-Cell-inputWrapper { display: none; }
.explorer .widget-html, .explorer .widget-html-content { margin: 0; line-height: 1.35; min-width: 0; }
.explorer .meaning { font-size: 12px; white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
.explorer .widget-box { overflow: hidden; }
.explorer img { max-height: 420px; width: 100%; object-fit: contain; object-position: top; }
.explorer td, .explorer th { padding: 1px 12px 1px 0; text-align: left; }
.explorer .contents { max-height: 455px; overflow: auto; }
.explorer .problem { color: #d55e00; font-weight: bold; }
.explorer code { user-select: all; }
.explorer .stale .contents { opacity: 0.35; }
</style>"""


def _saved_times(*patterns: str) -> dict[Path, float]:
    paths = [path for pattern in patterns for path in ROOT.glob(pattern) if path.name != "explorer.ipynb"]
    return {path: path.stat().st_mtime for path in paths if path.exists()}


def _choices() -> list[tuple[str, str]]:
    found = catalogue.notebooks() | catalogue.own_notebooks()
    return [(f"{key}  {each.title if catalogue.readable(each) else ''}", key) for key, each in found.items()]


class Panel:
    def __init__(self) -> None:
        self._build = Path(os.environ.get("HOPPING_BUILD") or ROOT / "_build")
        os.environ.setdefault("HOPPING_STORE", str(self._build / "runs"))
        self._runner, self._turn, self._is_setting = Runner(), threading.RLock(), False
        self._inputs: dict[str, Input] = {}
        self._job: Job | None = None  # what Save runs
        self._yours, self._books = Pane("yours"), Pane("books")
        self._column = widgets.VBox(layout={"flex": "0 0 330px"})
        self._footer = widgets.HTML().add_class("command")
        self._saved = widgets.HTML(layout={"padding": "6px"})

        self._chooser = widgets.Dropdown(options=_choices(), value="fig03", layout={"width": "480px"})
        self._chooser.add_class("chooser").observe(lambda _: self._choose({}), "value")
        reset = widgets.Button(description="Reset")
        reset.on_click(lambda _: self._choose({}))
        save = widgets.Button(description="Save picture and data", layout={"width": "auto"})
        save.on_click(lambda _: threading.Thread(target=self._save, daemon=True).start())

        top = widgets.HBox([self._chooser, reset, save, self._saved])
        body = widgets.HBox([self._column, self._yours.widget, self._books.widget])
        self.widget = widgets.VBox([widgets.HTML(_STYLE), top, self._footer, body]).add_class("explorer")
        self._choose({})
        threading.Thread(target=self._follow_edits, daemon=True).start()

    def _follow_edits(self) -> None:
        modules, notebooks = ("hopping/**/*.py", "notebooks/**/*.py"), "notebooks/*.ipynb"
        before = _saved_times(*modules), _saved_times(notebooks)
        while True:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            if (now := (_saved_times(*modules), _saved_times(notebooks))) == before:
                continue
            with self._turn:
                if now[0] != before[0]:  # only a new kernel imports them again
                    threading.Thread(target=self._runner.close).start()
                    self._runner = Runner()
                    code_of_all_jobs.cache_clear()
                catalogue.read_again()
                key, typed, before = self._chooser.value, self._typed(), now
                self._is_setting = True
                self._chooser.options = _choices()
                self._chooser.value = key if key in dict(self._chooser.options).values() else "fig03"
                self._is_setting = False
                self._choose(typed)

    def _typed(self) -> dict[str, str]:
        """The texts that the reader has changed."""
        return {name: x.box.value for name, x in self._inputs.items() if x.box.value != show(x.default)}

    def _choose(self, typed: dict[str, str]) -> None:
        with self._turn:
            if self._is_setting:
                return
            self._inputs, self._books_jobs, self._job = {}, list[Job](), None
            self._yours.clear()
            self._books.clear()
            try:
                self._notebook = catalogue.find(self._chooser.value)
                for control in controls_of(self._notebook):
                    self._inputs[control.name] = Input(control, typed.get(control.name), self._move)
                self._start_books()
            except (BuildError, ParameterError) as error:
                self._runner.want([])
                self._yours.refuse(error)
            else:
                self._move()
            self._column.children = [each.widget for each in self._inputs.values()]

    def _start_books(self) -> None:
        """Show the book's result if a build has made it, and otherwise plan its runs."""
        notebook = self._notebook
        self._book = books_job(notebook)
        self._books.begin(ON_THIS_MACHINE.capitalize() if self._book and notebook.is_ours else "Unchanged")
        if self._book and is_done(self._book, self._build / "results"):
            self._books.show(run(self._book, self._build / "results"))
        else:
            self._books_jobs = ladder(
                notebook, notebook.injected(self._book.parameters) if self._book else {}
            )

    def _show_books(self, result: Result | BuildError) -> None:
        self._books.show(result)
        self._books_jobs = self._books_jobs[1:]  # the others start again if a move cuts them off

    def _read(self) -> dict[str, Any]:
        parameters = self._notebook.parameters
        values = {name: parameters[name].read(name, text) for name, text in self._typed().items()}
        for name, each in self._inputs.items():
            each.follow(values.get(name, each.default))
        return values

    def _move(self) -> None:
        with self._turn:
            self._saved.value, self._job, yours = "", None, []
            try:
                values = self._read()
                yours = ladder(self._notebook, values)
                self._job = job_for(self._notebook, {self._notebook.key: values}, formats=FORMATS)
            except (BuildError, ParameterError) as error:
                self._yours.begin("Yours")
                self._yours.refuse(error)
            else:
                self._yours.begin(
                    f"Yours: {assigned(changes_from(self._book, self._job)) or 'nothing changed'}"
                )
                command = figure_command(self._notebook.key, values)
                self._footer.value = f"In a terminal: <code>{escape(command)}</code>"
            shows: list[Callable[[Any], None]] = [self._yours.show, self._show_books]
            turns = zip_longest(yours, self._books_jobs)
            requests: list[Request] = [x for turn in turns for x in zip(turn, shows, strict=True) if x[0]]
            self._runner.want(requests)

    def _save(self) -> None:
        """What the command gives, at full length. A later move does not cancel it."""
        if not (job := self._job):
            self._saved.value = "There is no result to save."
            return
        self._saved.value = "Saving…"
        try:
            result = run(job, self._build / "saved")
            add_comparison(result, self._build)
        except (BuildError, OSError) as error:
            self._saved.value = escape(f"Not saved: {error}")
        else:
            self._saved.value = escape(f"Saved in {result.outcome.folder}".replace(f"{ROOT}{os.sep}", ""))
