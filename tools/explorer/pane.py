"""One result in the explorer: all its pictures, tables and warnings."""

import base64
from html import escape

import ipywidgets as widgets

from hopping.measure.table import Table

from .. import evidence
from ..folders import BuildError
from ..running.execute import JobError, Result
from ..writing import show


def _problem(text: object, role: str = "note") -> str:
    return f'<div class="problem" role="{role}">{escape(str(text))}</div>'


def _contents(result: Result) -> str:
    outcome, parts = result.outcome, []
    for name, alt in outcome.figures.items():
        picture = base64.b64encode((outcome.folder / f"{name}.png").read_bytes()).decode()
        parts.append(f'<img src="data:image/png;base64,{picture}" alt="{escape(alt)}">')
    for name, table in outcome.tables.items():
        parts += [table.html(), *map(_problem, outcome.notes.get(name, ()))]
    if outcome.values:
        parts.append(Table(["quantity", "value"], list(outcome.values.items())).html())
    return "".join([*parts, f"<pre>{escape(outcome.printed)}</pre>"])


class Pane:
    def __init__(self, name: str) -> None:
        self._heading, self._status, self._contents = widgets.HTML(), widgets.HTML(), widgets.HTML()
        parts = [self._heading, self._status, self._contents.add_class("contents")]
        self.widget = widgets.VBox(parts, layout={"flex": "1 1 0", "padding": "0 0 0 14px"}).add_class(name)

    def clear(self) -> None:
        self._heading.value = self._status.value = self._contents.value = ""

    def begin(self, heading: str) -> None:
        """The old result stays, pale, until there is a new one."""
        self._heading.value, self._status.value = f"<b>{escape(heading)}</b>", "running…"
        self.widget.add_class("stale")

    def refuse(self, problem: object) -> None:
        self._status.value = _problem(problem.cause if isinstance(problem, JobError) else problem, "alert")
        self.widget.add_class("stale")

    def show(self, result: Result | BuildError) -> None:
        if isinstance(result, JobError) and result.job.is_preview:
            return  # it may only be too short, and the full run will tell
        if not isinstance(result, Result):
            return self.refuse(result)
        job, kinds = result.job, {name: each.kind for name, each in result.job.notebook.parameters.items()}
        lengths = [f"{show(job.parameters[name])} {name}" for name, x in kinds.items() if x and x.preview]
        state = ", ".join([*lengths, "a short run; refining…" if job.is_preview else "done"])
        others = [text for text in result.outcome.warnings if text not in result.outcome.cautions]
        self._status.value = escape(state) + "".join(map(_problem, evidence.of_results([result]) + others))
        self._contents.value = _contents(result)
        self.widget.remove_class("stale")
