"""`make figure SWEEP=…`: one notebook on a grid of settings, summed up in a table and a plot."""

import itertools
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hopping.measure.table import Table
from hopping.parameters import ParameterError

from . import folders
from .folders import BuildError
from .running import catalogue, overrides, processes
from .running.execute import JobError, Result, as_they_finish
from .running.jobs import Job, fingerprint, job_for
from .running.notebook import Notebook
from .running.outcome import Value, table_tex
from .writing import assigned, show, write_csv

_MOST_SETTINGS = 1000
_MOST_PRINTED = 4  # of the values; the file has them all
_PANELS_IN_A_ROW, _PANEL_INCHES = 2, 1.9
_DECADES_FOR_LOG = 1.5


@dataclass(frozen=True)
class Sweep:
    notebook: Notebook
    settings: list[dict[str, Any]]  # of the parameters that are swept
    jobs: list[Job | ParameterError]  # for each; its limits may refuse one


@dataclass(frozen=True)
class _Row:
    setting: dict[str, Any]
    values: dict[str, Value]
    remark: str  # why it failed, or its warnings
    folder: str = ""


def read_grid(text: str) -> dict[str, list[str]]:
    pairs = overrides.assignments(text, "SWEEP")
    grid = {name: overrides.items_of(f"SWEEP: {name}", written) for name, written in pairs}
    if len(grid) < len(pairs):
        raise ParameterError("SWEEP names a parameter twice")
    if (count := math.prod(map(len, grid.values()))) > _MOST_SETTINGS:
        raise ParameterError(f"SWEEP has {count:,} settings, and the limit is {_MOST_SETTINGS:,}")
    return grid


def planned(
    notebook: Notebook, fixed: list[tuple[str, str]], grid: dict[str, list[str]], profile: str, options: Any
) -> list[Sweep]:
    """One for the notebook and for each continuation that has any of the parameters."""
    points = [list(zip(grid, texts, strict=True)) for texts in itertools.product(*grid.values())]
    givens = [overrides.from_assignments(notebook, fixed + point) for point in points]

    def job(member: Notebook, given: catalogue.Overrides) -> Job | ParameterError:
        try:
            return job_for(member, given, profile, **options)
        except ParameterError as refusal:
            return refusal

    sweeps = []
    for member in catalogue.family(notebook):
        if names := [name for name in grid if name in member.parameters]:
            settings = [{name: given[member.key][name] for name in names} for given in givens]
            sweeps.append(Sweep(member, settings, [job(member, given) for given in givens]))
    return sweeps


def _row(setting: dict[str, Any], found: Result | JobError | ParameterError) -> _Row:
    if not isinstance(found, Result):
        return _Row(setting, {}, f"failed: {getattr(found, 'cause', found)}")
    notes = [*found.outcome.cautions, *found.outcome.notes.get("values", ())]
    return _Row(setting, found.outcome.values, "; ".join(notes), str(found.outcome.folder))


def _write_table(path: Path, rows: list[_Row], names: list[str], measured: list[str]) -> None:
    def cells(values: dict[str, Value], name: str) -> list[object]:
        pair: list[object] = [values[name].value, values[name].error] if name in values else ["", ""]
        return pair if name in measured else pair[:1]

    header = [each for name in names for each in ([name, f"{name}_error"] if name in measured else [name])]
    lines: list[list[object]] = [[*rows[0].setting, *header, "remark", "folder"]]
    for row in rows:
        numbers = [cell for name in names for cell in cells(row.values, name)]
        lines.append([*row.setting.values(), *numbers, row.remark, Path(row.folder).name])
    write_csv(path, lines)


def _plot(folder: Path, rows: list[_Row], names: list[str]) -> None:
    """Each value against the first parameter, with a curve for each setting of the others."""
    from hopping import Estimate, plotting  # slow to import

    first, *others = rows[0].setting
    places = [row.setting[first] for row in rows]
    is_numeric = all(type(place) in (int, float) for place in places)
    curves: dict[str, list[_Row]] = {}
    for row in sorted(rows, key=lambda row: row.setting[first]) if is_numeric else rows:
        curves.setdefault(assigned({name: row.setting[name] for name in others}), []).append(row)

    across = min(len(names), _PANELS_IN_A_ROW)
    down = math.ceil(len(names) / across)
    fig, axes = plotting.figure(down, across, height=1.2 + _PANEL_INCHES * down, squeeze=False)
    for ax, name in itertools.zip_longest(axes.flat, names):
        if name is None:
            ax.remove()
            continue
        for series, (label, own) in enumerate(curves.items()):
            own = [row for row in own if name in row.values and row.values[name].is_a_number]
            x = [row.setting[first] if is_numeric else _literal(show(row.setting[first])) for row in own]
            y = Estimate([row.values[name].value for row in own], [row.values[name].error for row in own])
            plotting.points(ax, x, y, series, _literal(label) or None, ls="-", lw=0.7)
        ax.set(xlabel=_literal(first), ylabel=_literal(name))
        if is_numeric and min(places) > 0 and math.log10(max(places) / min(places)) > _DECADES_FOR_LOG:
            ax.set(xscale="log")
    if others:
        fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=across)
    for form in ("png", "pdf"):
        (folder / f"sweep.{form}").write_bytes(plotting.rendered(fig, form))


def _literal(text: str) -> str:
    """For matplotlib, which takes dollar signs for mathematics."""
    return text.replace("$", r"\$")


def carry_out(sweep: Sweep, build: Path) -> Path:
    """Returns the folder of its files. Each setting's own are among those of `make figure`."""
    jobs = [job for job in sweep.jobs if isinstance(job, Job)]
    found = dict(as_they_finish(jobs, build / "figures"))
    outcomes = [found[job.name] if isinstance(job, Job) else job for job in sweep.jobs]
    rows = list(map(_row, sweep.settings, outcomes))
    names = list(dict.fromkeys(name for row in rows for name in row.values if name not in row.setting))
    measured = [name for name in names if any(row.values.get(name, Value(0)).error for row in rows)]
    drawn = measured or [
        name for name in names if any(row.values.get(name, Value("")).is_a_number for row in rows)
    ]

    def table(shown: list[str]) -> Table:
        cells = [
            [*map(Value, row.setting.values()), *(row.values.get(x, Value("–")) for x in shown)]
            for row in rows
        ]
        return Table([*rows[0].setting, *shown], cells)

    working, swept = processes.scratch(), "-".join(rows[0].setting)
    _write_table(working / "sweep.csv", rows, names, measured)
    (working / "sweep.tex").write_text(table_tex(table(drawn)), encoding="utf-8")
    if drawn:
        _plot(working, rows, drawn)
    # Its name stays when the code or the statistics change, so that a manuscript can point to it.
    version = fingerprint([], [sweep.settings, [job.parameters for job in jobs]])
    folder = build / "sweeps" / f"{sweep.notebook.key}-{swept}-{version[:6]}"
    folders.fill(folder, working)

    print(f"\n{sweep.notebook.title}\n\n{table(drawn[:_MOST_PRINTED])}\n")
    for row in rows:
        print(f"{assigned(row.setting)}: {'; '.join(filter(None, [row.folder, row.remark]))}")
    if not any(row.folder for row in rows):
        raise BuildError("every setting of the sweep failed")
    return folder
