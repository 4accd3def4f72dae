"""The records of long runs, in book/records/: writing them, and testing them against a build's own runs.

A notebook has one if it calls `report.recorded()`. `PROFILE=deep` writes it, from the notebook's values and
the rows of its data file. It is stale once the notebook measures something else.
"""

import ast
import csv
import json
import math
import re
from functools import cache
from pathlib import Path
from typing import Any

from hopping.machine.version import digest

from ..folders import ROOT, BuildError
from .catalogue import leaders
from .notebook import Notebook

PROFILE = "deep"
_FORMAT, _DIGITS = 1, 6
_ERRORS_OF_A_MISS = 3  # for a single number, as everywhere in the book
_FREEDOM = 14  # of a difference between two means, each of eight replicas
_DRAWING = re.compile(r"(plotting|fig|ax\w*|above|below)\b|report\.(figure|table|show)\(")

Row = dict[str, Any]


def _path(notebook: Notebook) -> Path:
    return ROOT / "book" / "records" / f"{notebook.key}.json"


def path_of(notebook: Notebook) -> Path | None:
    """Where the notebook's record belongs, or None if it takes none."""
    takes_one = any("report.recorded(" in source for source in notebook.sources("code"))
    return _path(notebook) if takes_one else None


def command(key: str) -> str:
    return f"make figure FIG={key} PROFILE={PROFILE}"


class _WithoutDrawing(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.Expr | None:
        return None if _DRAWING.match(ast.unparse(node)) else node


@cache
def measurement(notebook: Notebook) -> str:
    """A digest of its code and of that which it borrows, without the calls that only draw."""
    statements = [node for each in (notebook, *leaders(notebook)) for node in each.statements()]
    return digest(_WithoutDrawing().visit(ast.Module(statements, [])).body)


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


def _cell(text: str) -> float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    return float(f"{number:.{_DIGITS}g}") if math.isfinite(number) else text


def rows_of(results: Path) -> list[Row]:
    with (results / "data.csv").open(encoding="utf-8") as file:
        return [{name: _cell(text) for name, text in row.items() if text} for row in csv.DictReader(file)]


def write(notebook: Notebook, results: Path, parameters: dict[str, Any], versions: dict[str, str]) -> None:
    """A record that already holds these numbers keeps its provenance."""
    values = json.loads((results / "report.json").read_bytes())["values"]
    numbers: dict[str, Any] = {
        "measurement": measurement(notebook),
        "parameters": parameters,
        "values": values,
    }
    numbers["rows"] = rows_of(results)
    path = _path(notebook)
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


def compare(fresh: list[Row], recorded: list[Row]) -> dict[str, Any]:
    """How many numbers both hold, how many errors apart they may be, and those that are further."""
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
    return {
        "shared": len(distances),
        "largest": min(max(distances.values(), default=0.0), 1e9),  # JSON has no infinity
        "limit": limit,
        "disagreements": sorted(name for name, distance in distances.items() if distance > limit),
    }
