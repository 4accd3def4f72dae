"""Values as text for a shell, a spreadsheet and LaTeX. Each is quoted here alone, so that text stays text."""

import csv
import json
import math
import re
import shlex
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hopping.measure.rounding import last_place, power_of_ten

_FOR_TEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "–": "--"},
    **{sign: rf"\ensuremath{{{sign}}}" for sign in "<>|"},
}
_IN_MATHS = {
    "−": "-",
    "±": r"\pm",
    "≤": r"\leq",
    "≥": r"\geq",
    "×": r"\times",
    "·": r"\cdot",
    "ϒ": r"\Upsilon",
}
_IN_MATHS |= {letter: "\\" + unicodedata.name(letter).split()[-1].lower() for letter in "αβγδεηθκμνπρστφχψω"}
_IN_MATHS |= {letter: "\\" + unicodedata.name(letter).split()[-1].title() for letter in "ΓΔΘΠΣΦΨΩ"}
_IN_MATHS |= {"λ": r"\lambda", "Λ": r"\Lambda"}  # Unicode spells it otherwise
_IN_MATHS |= {raised: f"{{}}^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_IN_MATHS |= {lowered: f"{{}}_{digit}" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_FOR_TEX |= {letter: rf"\ensuremath{{{maths}}}" for letter, maths in _IN_MATHS.items()}
MATHS = re.compile(r"\$(\S(?:[^$]*\S)?)\$(?!\d)")  # as in Markdown, so that "$5 or $6" is none


def show(value: object) -> str:
    """A parameter's value, as it could be typed back."""
    if isinstance(value, list):
        return "[" + ", ".join(map(show, value)) + "]"
    if isinstance(value, str):
        return value if re.fullmatch(r"[\w./+-]+", value) else json.dumps(value, ensure_ascii=False)
    if not isinstance(value, int | float):
        return str(value)
    short = f"{value:.0e}".replace("e+0", "e").replace("e+", "e")
    return short if value >= 1000 and float(short) == value else str(value).removesuffix(".0")


def assigned(values: dict[str, Any]) -> str:
    """As PARAMS takes them."""
    return " ".join(f"{name}={show(value)}" for name, value in values.items())


def figure_command(key: str, values: dict[str, Any]) -> str:
    def quoted(text: str) -> str:
        is_harmless = re.fullmatch(r"[\w=.,+\[\] -]*", text)  # double quotes work on Windows too
        return f'"{text}"' if is_harmless else shlex.quote(text)

    return f"make figure FIG={shlex.quote(key)}" + (f" PARAMS={quoted(assigned(values))}" if values else "")


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """With the mark by which Excel knows UTF-8. A text that it would run as a formula gets an apostrophe."""

    def harmless(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell

    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(map(harmless, row) for row in rows)


def tex_text(text: str, has_maths: bool = False) -> str:
    parts = MATHS.split(text) if has_maths else [text]
    return "".join(f"${x}$" if k % 2 else x.translate(str.maketrans(_FOR_TEX)) for k, x in enumerate(parts))


def tex_number(value: float, error: float, text: str) -> str:
    """With its error in the last digits, as 26.62(5). `text` is how it is written if it has none."""
    if error and math.isfinite(error):
        decimals, power = last_place(error), power_of_ten(value, error)
        places = max(0, decimals + power)
        digits = round(round(error, decimals) * 10.0 ** (places - power))
        text = f"{round(value, decimals) / 10.0**power:z.{places}f}({digits})" + f"e{power}" * bool(power)
    return r"\ensuremath{" + re.sub(r"e([-+]?\d+)", lambda e: rf"\times 10^{{{int(e[1])}}}", text) + "}"
