"""The records of long runs, in book/records/: writing them, and testing them against a build's own runs.

A notebook has one if it calls `report.recorded()`. `PROFILE=deep` writes it, from the notebook's values and
the rows of its data file.
"""

import csv
import json
import math
from pathlib import Path
from typing import Any

from ..folders import ROOT, BuildError
from .notebook import Notebook

PROFILE = "deep"
_FORMAT, _DIGITS = 1, 6
# An error from eight replicas has wide tails. Of a hundred sound numbers, one is this far off in about one
# build of twenty.
_ERRORS_ALLOWED = 5

Row = dict[str, Any]


def path_of(notebook: Notebook) -> Path | None:
    """Where the notebook's record belongs, or None if it takes none."""
    takes_one = any("report.recorded(" in source for source in notebook.sources("code"))
    return ROOT / "book" / "records" / f"{notebook.key}.json" if takes_one else None


def command(key: str) -> str:
    return f"make figure FIG={key} PROFILE={PROFILE}"


def read(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_bytes())
        if record["format"] == _FORMAT and record.keys() >= {"versions", "parameters", "values", "rows"}:
            return record
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise BuildError(f"book/records/{path.name} is damaged; restore it, or run `{command(path.stem)}`")


def _cell(text: str) -> float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    return float(f"{number:.{_DIGITS}g}") if math.isfinite(number) else text


def rows_of(results: Path) -> list[Row]:
    with (results / "data.csv").open(encoding="utf-8") as file:
        return [{name: _cell(text) for name, text in row.items() if text} for row in csv.DictReader(file)]


def write(path: Path, results: Path, parameters: dict[str, Any], versions: dict[str, str]) -> None:
    """A record that already holds these numbers keeps its provenance."""
    values = json.loads((results / "report.json").read_bytes())["values"]
    numbers = {"parameters": parameters, "values": values, "rows": rows_of(results)}
    try:
        if numbers.items() <= read(path).items():
            return
    except BuildError:
        pass  # there is none yet, or a damaged one
    entries = {"format": _FORMAT, "command": command(path.stem), "versions": versions, **numbers}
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


def compare(fresh: list[Row], recorded: list[Row]) -> dict[str, Any]:
    """How many numbers both hold, how many errors apart they may be, and those that are further."""
    by_setting = {_setting(row): row for row in recorded}
    distances = {}
    for row in fresh:
        other = by_setting.get(_setting(row), {})
        place = ", ".join(f"{name} = {value:g}" for name, value in _setting(row) if type(value) is float)
        for name in set(_measured(row)) & set(_measured(other)):
            numbers = [each[column] for each in (row, other) for column in (name, f"{name}_error")]
            if all(type(number) is float for number in numbers):
                value, error, recorded_value, recorded_error = numbers
                spread = math.hypot(error, recorded_error)
                apart = abs(value - recorded_value)
                if spread or apart:
                    distances[f"{name} of {row['series']} at {place}"] = (
                        apart / spread if spread else math.inf
                    )
    return {
        "shared": len(distances),
        "largest": min(max(distances.values(), default=0.0), 1e9),  # JSON has no infinity
        "limit": _ERRORS_ALLOWED,
        "disagreements": sorted(name for name, distance in distances.items() if distance > _ERRORS_ALLOWED),
    }
