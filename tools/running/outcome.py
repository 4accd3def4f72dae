"""What a notebook handed over, read from its log; and the files that are made of that."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hopping.measure.rounding import with_error
from hopping.measure.table import Table, cell_text
from hopping.report import LOG

from ..writing import tex_number, tex_text, write_csv

_DIGITS_IN_WORDS = "Zero One Two Three Four Five Six Seven Eight Nine"  # TeX allows none in a macro's name


@dataclass(frozen=True)
class Value:
    value: Any
    error: float = 0

    def __str__(self) -> str:
        return with_error(self.value, self.error) if self.error else cell_text(self.value)

    @property
    def is_a_number(self) -> bool:
        return type(self.value) in (int, float)

    def tex(self) -> str:
        return tex_number(self.value, self.error, str(self)) if self.is_a_number else tex_text(str(self))


@dataclass(frozen=True)
class Series:
    name: str
    pictures: list[str]
    columns: dict[str, list[Any]]

    def rows(self) -> list[dict[str, Any]]:
        rows = zip(*self.columns.values(), strict=True)
        return [{"series": self.name, **dict(zip(self.columns, row, strict=True))} for row in rows]


@dataclass
class Outcome:
    folder: Path
    seconds: float = 0
    figures: dict[str, str] = field(default_factory=dict)  # each one's description
    animation: str = ""  # the same
    tables: dict[str, Table] = field(default_factory=dict)  # whose cells are values
    data: list[Series] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)  # of the columns of the data
    values: dict[str, Value] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)  # by the figure or table that they are on
    warnings: dict[str, str] = field(default_factory=dict)  # each text's class
    printed: str = ""
    counts: list[str] = field(default_factory=list)  # a digest of those of each run

    @property
    def cautions(self) -> list[str]:
        """The texts of the RunWarnings."""
        return [text for text, kind in self.warnings.items() if kind == "RunWarning"]

    def drawn_in(self, picture: str) -> list[Series]:
        return [series for series in self.data if picture in series.pictures]


def read_outcome(folder: Path) -> Outcome:
    found, log = Outcome(folder), folder / LOG
    for line in log.read_bytes().splitlines() if log.exists() else ():
        match json.loads(line):
            case {"kind": "figure", "name": name, "alt": alt}:
                found.figures[name] = alt
            case {"kind": "animation", "alt": alt}:
                found.animation = alt
            case {"kind": "table", "name": name, "header": header, "rows": rows}:
                found.tables[name] = Table(header, [[Value(*cell) for cell in row] for row in rows])
            case {"kind": "series", "name": name, "pictures": pictures, "columns": columns}:
                found.data.append(Series(name, pictures, columns))
            case {"kind": "columns", "meanings": meanings}:
                found.meanings |= meanings
            case {"kind": "values", "values": values}:
                found.values |= {name: Value(*pair) for name, pair in values.items()}
            case {"kind": "notes", "name": name, "notes": notes}:
                found.notes.setdefault(name, []).extend(notes)
            case {"kind": "warning", "category": category, "text": text}:
                found.warnings[text] = category
            case {"kind": "counts", "digests": digests}:
                found.counts += digests
            case {"kind": "end", "seconds": seconds, "printed": printed}:
                found.seconds, found.printed = seconds, printed
    return found


def _write_data(path: Path, data: list[Series], meanings: dict[str, str]) -> None:
    names = list(dict.fromkeys(["series", *(name for series in data for name in series.columns)]))
    header = [f"{name}: {meanings[name]}" if name in meanings else name for name in names]
    rows = ([row.get(name, "") for name in names] for series in data for row in series.rows())
    write_csv(path, [header, *rows])


def table_columns(table: Table) -> list[list[object]]:
    """Each with its heading, and followed by its errors if it has any."""
    columns: list[list[object]] = []
    for place, heading in enumerate(table.header):
        cells: list[Any] = [row[place] for row in table.rows]
        columns.append([heading, *(cell.value for cell in cells)])
        if any(cell.error for cell in cells):
            columns.append(
                [f"error of {heading}", *(cell.error if cell.is_a_number else "" for cell in cells)]
            )
    return columns


def table_tex(table: Table) -> str:
    header = " & ".join(tex_text(heading, has_maths=True) for heading in table.header)
    rows: Any = table.rows
    body = [" & ".join(f"{{{cell.tex()}}}" for cell in row) + r" \\" for row in rows]
    opening = rf"\begin{{tabular}}{{{'l' * len(table.header)}}}"
    return "\n".join([opening, r"\hline", header + r" \\", r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def _macro(name: str) -> str:
    """table2.disks_50 becomes tableTwoDisksFiveZero."""
    spelt = re.sub(r"\d", lambda digit: f"_{_DIGITS_IN_WORDS.split()[int(digit[0])]}_", name)
    first, *others = re.findall(r"[A-Za-z]+", spelt)
    return first + "".join(word[0].upper() + word[1:] for word in others)


def write_files(outcome: Outcome, key: str, with_tex: bool) -> None:
    """The numbers of each picture and table, and all the data together."""
    folder = outcome.folder
    if outcome.data:
        _write_data(folder / "data.csv", outcome.data, {})
    for name in outcome.figures:
        if data := outcome.drawn_in(name):
            _write_data(folder / f"{name}.csv", data, outcome.meanings)
    for name, table in outcome.tables.items():
        write_csv(folder / f"{name}.csv", zip(*table_columns(table), strict=True))
        if with_tex:
            (folder / f"{name}.tex").write_text(table_tex(table), encoding="utf-8")
    if with_tex and outcome.values:
        lines = [
            rf"\newcommand{{\{_macro(f'{key}.{name}')}}}{{{x.tex()}}}" for name, x in outcome.values.items()
        ]
        (folder / "macros.tex").write_text("\n".join(lines) + "\n", encoding="utf-8")
