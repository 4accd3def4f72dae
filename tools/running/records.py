"""The records of long runs, in book/records/: writing them, and testing them against a build's own runs.

A notebook has one if its metadata say so. `PROFILE=deep` writes it, from the notebook's values and the rows
of its data. It is stale once the notebook measures something else.
"""

import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hopping.machine.version import digest

from .. import provenance
from ..folders import ROOT, BuildError
from .catalogue import leaders
from .notebook import Notebook
from .outcome import Outcome, Value

PROFILE = "deep"
_FORMAT, _DIGITS = 1, 6
_ERRORS_OF_A_MISS = 3  # for a single number, as everywhere in the book
_FREEDOM = 14  # of a difference between two means, each of eight replicas

Row = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    shared: int  # numbers that both the build and the record hold
    largest: float  # of their distances, in errors
    limit: float  # from which a distance is a miss
    disagreements: list[str]


@dataclass(frozen=True)
class Tested:
    """What the pages need of a record."""

    commit: str
    parameters: dict[str, Any]
    values: dict[str, Value]
    stale: str  # why, if it is
    test: Comparison | None  # None if it is stale, or if this build wrote it

    @property
    def withheld(self) -> str:
        """Why its values may not be quoted; empty if they may."""
        if self.stale:
            return "its recorded long run is out of date"
        return "this build contradicts its recorded long run" if self.test and self.test.disagreements else ""


def path_of(notebook: Notebook) -> Path:
    return ROOT / "book" / "records" / f"{notebook.key}.json"


def command(key: str) -> str:
    return f"make figure FIG={key} PROFILE={PROFILE}"


def measurement(notebook: Notebook) -> str:
    """A digest of its code and of that which it borrows, but for the cells that change no number."""
    idle = "drawing", "limits"
    borrowed = [node for each in leaders(notebook) for node in each.statements(*idle, as_far_as="runs")]
    return digest(notebook.statements(*idle) + borrowed)


def is_of(notebook: Notebook, record: dict[str, Any]) -> bool:
    return record.get("measurement") == measurement(notebook)


def read(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_bytes())
        if record["format"] == _FORMAT and record.keys() >= {"versions", "parameters", "values", "rows"}:
            return record
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise BuildError(f"book/records/{path.name} is damaged; restore it, or run `{command(path.stem)}`")


def _cell(value: object) -> float | str:
    is_a_number = type(value) in (int, float) and math.isfinite(value)  # type: ignore[arg-type]
    return float(f"{value:.{_DIGITS}g}") if is_a_number else str(value)


def _rows(outcome: Outcome) -> list[Row]:
    return [{name: _cell(x) for name, x in row.items()} for series in outcome.data for row in series.rows()]


def write(notebook: Notebook, outcome: Outcome, parameters: dict[str, Any]) -> None:
    """A record that already holds these numbers keeps its provenance."""
    values = {
        name: {"value": x.value, "error": x.error, "text": str(x)} for name, x in outcome.values.items()
    }
    numbers: dict[str, Any] = {"measurement": measurement(notebook), "parameters": parameters}
    numbers |= {"values": values, "rows": _rows(outcome)}
    path = path_of(notebook)
    try:
        if numbers.items() <= read(path).items():
            return
    except BuildError:
        pass  # there is none yet, or a damaged one
    entries = {"format": _FORMAT, "command": command(path.stem), "versions": provenance.versions(), **numbers}
    text = json.dumps(entries, ensure_ascii=False)
    for start in ('"versions"', '"parameters"', '"values"', '"rows"', '{"series"'):  # short lines, for git
        text = text.replace(f", {start}", f",\n{start}")
    path.parent.mkdir(exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_text(text.replace('"}, "', '"},\n"') + "\n", encoding="utf-8")
    partial.replace(path)
    print(f"Recorded in {path.relative_to(ROOT)}; commit it.")


def _measured(row: Row) -> list[str]:
    return [name for name in row if f"{name}_error" in row]


def _setting(row: Row) -> tuple[tuple[str, Any], ...]:
    """What was measured: the columns that have no error."""
    exact = row.keys() - {*_measured(row), *(f"{name}_error" for name in _measured(row))}
    return tuple(sorted((name, row[name]) for name in exact))


def errors_allowed(comparisons: int) -> float:
    """The distance that chance reaches among so many numbers as seldom as it reaches three errors in one."""
    from scipy.special import stdtr, stdtrit  # Student's t and its inverse; slow to import

    return float(-stdtrit(_FREEDOM, stdtr(_FREEDOM, -_ERRORS_OF_A_MISS) / max(comparisons, 1)))


def _kinds(rows: list[Row]) -> set[tuple[str, ...]]:
    """Each series with its columns. Numbers in its name are sizes, which differ between the two runs."""
    return {(re.sub(r"\d+", "N", row["series"]), *sorted(row)) for row in rows}


def why_stale(notebook: Notebook, record: dict[str, Any], rows: list[Row], fresh: list[Row] | None) -> str:
    """Empty if the record is current. `fresh` is None if the build's own rows are of other parameters."""
    if fresh is not None and (odd := sorted({kind[0] for kind in _kinds(rows) ^ _kinds(fresh)})):
        return f"its rows no longer match the notebook's, as in the series {odd[0]!r}"
    if "measurement" not in record:
        return "it does not say which measurement it holds"
    if not is_of(notebook, record):
        return "its notebook's measurement has changed"
    return ""


def compare(fresh: list[Row], recorded: list[Row]) -> Comparison:
    by_setting = {_setting(row): row for row in recorded}
    distances = {}
    for row in fresh:
        other = by_setting.get(_setting(row), {})
        exact = {name: value for name, value in _setting(row) if name != "series"}
        place = ", ".join(f"{name} = {str(value).removesuffix('.0')}" for name, value in exact.items())
        for name in set(_measured(row)) & set(_measured(other)):
            numbers = [each[column] for each in (row, other) for column in (name, f"{name}_error")]
            if all(type(number) is float for number in numbers):
                value, error, recorded_value, recorded_error = numbers
                spread = math.hypot(error, recorded_error)
                apart = abs(value - recorded_value)
                if spread or apart:
                    label = f"{name} of {row['series']} at {place}"
                    distances[label] = apart / spread if spread else math.inf
    limit = errors_allowed(len(distances))
    disagreements = sorted(name for name, distance in distances.items() if distance > limit)
    return Comparison(len(distances), max(distances.values(), default=0.0), limit, disagreements)


def tested(notebook: Notebook, outcome: Outcome, was_shown: bool, changed: list[str]) -> Tested:
    """It is held against the fresh runs, if it was handed to their notebook."""
    record, fresh = read(path_of(notebook)), _rows(outcome)
    stale = why_stale(notebook, record, record["rows"], None if changed else fresh)
    values = {name: Value(each["value"], each["error"]) for name, each in record["values"].items()}
    test = compare(fresh, record["rows"]) if was_shown else None
    return Tested(record["versions"]["commit"], record["parameters"], values, stale, test)
