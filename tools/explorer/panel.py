"""The explorer as it is seen: the controls, your result, and the book's."""

import os
import shutil
from functools import partial
from html import escape
from itertools import zip_longest
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from hopping.measure.table import Table
from hopping.parameters import ParameterError

from ..figure import books_job, finished_folder, written
from ..folders import BESIDE, ROOT, BuildError
from ..pictures import side_by_side
from ..running.catalogue import notebooks, own_notebooks, readable, show
from ..running.controls import RUN_LENGTHS, controls_of
from ..running.execute import label_of, read_report
from ..running.notebook import Notebook
from .inputs import Input
from .runner import Run, Runner, ladder

_STYLE = """<style>
.jp-Cell:has(.explorer) .jp-Cell-inputWrapper { display: none; }
.explorer .widget-html, .explorer .widget-html-content { margin: 0; line-height: 1.35; min-width: 0; }
.explorer .meaning { font-size: 12px; white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
.explorer .widget-box { overflow: hidden; }
.explorer img { max-height: 455px; width: 100%; object-fit: contain; object-position: top; }
.explorer td, .explorer th { padding: 1px 12px 1px 0; text-align: left; }
.explorer .texts { max-height: 455px; overflow: auto; }
.explorer .problem { color: #d55e00; font-weight: bold; }
.explorer code { user-select: all; }
.explorer .stale img, .explorer .stale .texts { opacity: 0.35; }
</style>"""


def _warnings(lines: list[str]) -> str:
    return "".join(f'<div class="problem">{escape(line)}</div>' for line in dict.fromkeys(lines))


class _Pane:
    def __init__(self, name: str) -> None:
        self._heading, self._status, self._texts = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self._picture = widgets.Image(format="png", layout={"display": "none"})
        parts = [self._heading, self._status, self._picture, self._texts.add_class("texts")]
        self.widget = widgets.VBox(parts, layout={"flex": "1 1 0", "padding": "0 0 0 14px"}).add_class(name)
        self.latest: Run | None = None  # the last that ended well

    def begin(self, heading: str, status: str = "running…") -> None:
        """The old result stays, pale, until there is a new one."""
        self._heading.value, self._status.value, self.latest = f"<b>{escape(heading)}</b>", status, None
        self.widget.add_class("stale")

    def put(self, picture: bytes, texts: list[str], status: str) -> None:
        self._picture.value, self._picture.layout.display = picture, "block" if picture else "none"
        self._texts.value, self._status.value = "" if picture else "".join(texts), status
        self.widget.remove_class("stale")

    def refuse(self, problem: object) -> None:
        self._status.value = f'<span class="problem" role="alert">{escape(str(problem))}</span>'
        self.widget.add_class("stale")

    def show(self, run: Run) -> None:
        if run.error:
            return self.refuse(run.error)
        lengths = [f"{show(value)} {name}" for name, value in run.values.items() if name in RUN_LENGTHS]
        state = "a short run; refining…"
        if run.is_whole:
            state = "done" if run.folder else "finishing…"
        status = ", ".join([*lengths, state]) + _warnings(run.warnings)
        self.put(run.pictures[0] if run.pictures else b"", run.texts, status)
        self.latest = run if run.folder else self.latest


def _listed() -> list[Notebook]:
    return [*notebooks().values(), *filter(readable, own_notebooks().values())]


class Panel:
    def __init__(self) -> None:
        self._build = Path(os.environ.get("HOPPING_BUILD") or ROOT / "_build")
        os.environ.setdefault("HOPPING_STORE", str(self._build / "runs"))
        self._runner, self._is_resetting = Runner(), False
        self._yours, self._books = _Pane("yours"), _Pane("books")
        self._column = widgets.VBox(layout={"flex": "0 0 330px"})
        self._footer = widgets.HTML().add_class("command")

        choices = [(f"{each.key}  {each.title}", each) for each in _listed()]
        first = next(each for _, each in choices if each.key == "fig03")
        chooser = widgets.Dropdown(options=choices, value=first, layout={"width": "480px"}).add_class(
            "chooser"
        )
        chooser.observe(lambda change: self._choose(change["new"]), "value")
        reset, save = widgets.Button(description="Reset"), widgets.Button(description="Save picture and data")
        reset.on_click(self._reset)
        save.on_click(self._save)
        save.layout.width = "auto"
        self._saved = widgets.HTML(layout={"padding": "6px"})

        top = widgets.HBox([chooser, reset, save, self._saved])
        body = widgets.HBox([self._column, self._yours.widget, self._books.widget])
        self.widget = widgets.VBox([widgets.HTML(_STYLE), top, self._footer, body]).add_class("explorer")
        self._choose(first)

    def _choose(self, listed: Notebook) -> None:
        self._notebook = notebook = listed.reread()
        self._inputs: dict[str, Input] = {}
        self._books_runs: list[Run] = []
        self._books_picture: Path | None = None
        for pane in (self._yours, self._books):
            pane.put(b"", [], "")
        try:
            self._inputs = {control.name: Input(control, self._move) for control in controls_of(notebook)}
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
        job = books_job(notebook, "paper")
        self._usual = job.departures["parameters"] if job else notebook.defaults
        self._books.begin("The book's" if job and notebook.key in notebooks() else "The notebook's own")
        folder = finished_folder(job, self._build) if job else None
        if not folder:
            self._books_runs = ladder(notebook, self._usual, self._show_books)
            return
        report = read_report(folder)
        self._books_picture = next((folder / f"{name}.png" for name in report["figures"]), None)
        tables = [[[cell["text"] for cell in row] for row in table] for table in report["tables"].values()]
        texts = [Table(header, rows).html() for header, *rows in tables]
        self._books.put(
            self._books_picture.read_bytes() if self._books_picture else b"",
            texts,
            "as built, done" + _warnings(report["cautions"]),
        )

    def _show_books(self, run: Run) -> None:
        if run.notebook is self._notebook:
            self._books.show(run)
            if run.folder:
                self._books_runs = [each for each in self._books_runs if each is not run]
                self._books_picture = run.folder / "figure.png"

    def _show_yours(self, values: dict[str, Any], run: Run) -> None:
        if values is self._values:  # and not those of an earlier move
            self._yours.show(run)

    def _read(self) -> dict[str, Any]:
        values = {}
        for name, each in self._inputs.items():
            parameter = self._notebook.parameters[name]
            is_untouched = each.box.value == show(parameter.default)
            values[name] = parameter.default if is_untouched else parameter.read(name, each.box.value)
            each.follow(values[name])
        self._notebook.check_limits(self._notebook.injected(values))
        return values

    def _move(self) -> None:
        if self._is_resetting:
            return
        self._saved.value, self._values = "", {}
        # A run that was cut off starts again.
        books = [Run(run.notebook, run.values, run.is_whole, run.show) for run in self._books_runs]
        self._books_runs = books
        try:
            self._values = values = self._read()
        except (BuildError, ParameterError) as error:
            self._yours.begin("Yours")
            self._yours.refuse(error)
            return self._runner.want(books)
        self._changes = {name: value for name, value in values.items() if value != self._usual.get(name)}
        self._yours.begin(f"Yours: {written(self._changes) or 'nothing changed'}")
        typed = written(self._notebook.injected(values))
        command = f"make figure FIG={self._notebook.key}" + (f' PARAMS="{typed}"' if typed else "")
        self._footer.value = f"In a terminal: <code>{escape(command)}</code>"
        yours = ladder(self._notebook, values, partial(self._show_yours, values))
        self._runner.want([run for turn in zip_longest(yours, books) for run in turn if run])

    def _reset(self, _: object) -> None:
        self._is_resetting = True
        for each in self._inputs.values():
            each.reset()
        self._is_resetting = False
        self._move()

    def _save(self, _: object) -> None:
        run = self._yours.latest
        if not (run and run.folder):
            self._saved.value = "There is no result to save yet."
            return
        changes = {name: value for name, value in run.values.items() if value != self._usual.get(name)}
        folder = self._build / "saved" / f"{run.notebook.name}{label_of(changes)}"
        try:
            shutil.copytree(run.folder, folder, dirs_exist_ok=True)
            for picture in run.pictures[:1]:
                (folder / "figure.png").write_bytes(picture)
                if self._books_picture and self._books_picture.exists():
                    panels = [(self._books_picture, "the book"), (folder / "figure.png", written(changes))]
                    side_by_side(panels, folder / BESIDE)
        except OSError as error:
            self._saved.value = escape(f"Not saved: {error}")
        else:
            self._saved.value = escape(f"Saved in {os.path.relpath(folder, ROOT)}")
