"""How a notebook shows its results, and hands them to the book.

Everything is displayed in the notebook. It is also written to the folder $HOPPING_OUTPUT, if that is
set, as it is by `make book` and `make figure`.
"""

import ast
import contextlib
import csv
import io
import json
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .measure.estimates import Estimate
from .measure.table import Table, cell_text
from .parameters import SWITCH, ListOf, Number, ParameterError, Rule

_NOTEBOOKS = Path(__file__).parent.parent / "notebooks"


def rule_for(annotation: str) -> Rule[Any] | None:
    """How to read a parameter of this type from text, or None if it is taken as it comes."""
    if listed := re.fullmatch(r"list\[(.*)\]", annotation):
        return (item := rule_for(listed[1])) and ListOf(item, distinct=False)
    numbers = {kind.__name__: Number(kind, -math.inf, math.inf) for kind in (int, float)}
    return SWITCH if annotation == "bool" else numbers.get(annotation)


def _declared(namespace: dict[str, Any]) -> dict[str, str]:
    """The annotated names of the cells that have run, with their types as written."""
    annotations = namespace.get("__annotations__", {}).items()
    found = {name: kind.__name__ if isinstance(kind, type) else str(kind) for name, kind in annotations}
    for cell in namespace.get("In", ()):  # IPython's history; newer Pythons keep no __annotations__
        with contextlib.suppress(SyntaxError):
            nodes = [node for node in ast.parse(cell).body if isinstance(node, ast.AnnAssign)]
            found |= {ast.unparse(node.target): ast.unparse(node.annotation) for node in nodes}
    return {name: kind for name, kind in found.items() if name in namespace}


def _display(*objects: object) -> None:
    from IPython.display import display

    display(*objects)


class Report:
    """Call as ``Report(globals())`` in the cell below the parameters.

    That converts each to the type it is annotated with, since papermill enforces none. ``parameters`` may
    name those to convert, separated by spaces.
    """

    def __init__(self, namespace: dict[str, Any], parameters: str | None = None) -> None:
        for name, kind in _declared(namespace).items():
            if (rule := rule_for(kind)) and (parameters is None or name in parameters.split()):
                namespace[name] = rule(name, namespace[name])
        folder = os.environ.get("HOPPING_OUTPUT")
        self._namespace, self._folder = namespace, Path(folder) if folder else None
        self._contents: dict[str, dict[str, Any]] = {"figures": {}, "tables": {}, "values": {}}
        self._rows: list[dict[str, Any]] = []

    def limit(self, name: str, low: float, high: float = 1e15, why: str = "") -> None:
        """Refuse a parameter, or an entry of a list, that is not from ``low`` to ``high``.

        The build tries this and :meth:`require` before it runs any notebook, if they are in the Report's
        cell.
        """
        value = self._namespace[name]
        for item in value if isinstance(value, list) else [value]:
            Number(type(item), low, high, why=why and f" ({why})")(name, item)

    def require(self, holds: object, message: str) -> None:
        """Refuse the parameters unless a condition on them holds. The message should name them."""
        if not holds:
            raise ParameterError(message)

    def borrow(self, notebook: str, **parameters: Any) -> dict[str, Any]:
        """Run a neighbouring notebook as far as its cell tagged ``runs``, and return its names.

        So a run is written down once. It is simulated once too, since both notebooks use the store.
        """
        places = [folder / f"{notebook}.ipynb" for folder in (Path(), Path("notebooks"), _NOTEBOOKS)]
        if not (path := next(filter(Path.exists, places), None)):
            raise ParameterError(f"this notebook needs {notebook}.ipynb beside it")
        from IPython.core.inputtransformer2 import TransformerManager

        names: dict[str, Any] = {"get_ipython": self._namespace.get("get_ipython")}
        for cell in json.loads(path.read_bytes())["cells"]:
            if cell["cell_type"] == "code":
                exec(TransformerManager().transform_cell("".join(cell["source"])), names)
            tags = cell["metadata"].get("tags", ())
            names |= parameters if {"parameters", "injected-parameters"}.intersection(tags) else {}
            if "runs" in tags:
                break
        return names

    def widget(self, **data: Any) -> None:
        """Keep the numbers that the book's moving version of a figure needs."""
        self._write(
            "widget.json", json.dumps(data, default=np.ndarray.tolist, separators=(",", ":")).encode()
        )

    def _write(self, name: str, content: bytes) -> None:
        if self._folder:
            (self._folder / name).write_bytes(content)

    def _note(self, kind: str, entries: dict[str, Any]) -> None:
        self._contents[kind] = self._contents.get(kind, {}) | entries
        self._write("report.json", json.dumps(self._contents, allow_nan=False).encode())

    def figure(self, fig: Any, alt: str, name: str = "figure") -> None:
        """Show a figure. ``alt`` describes it to those who cannot see it."""
        import matplotlib.pyplot as plt
        from IPython.display import Image

        from .plotting import DARK_THEME

        def render(form: str, **options: Any) -> bytes:
            buffer = io.BytesIO()
            fig.savefig(buffer, format=form, dpi=200, **options)
            return buffer.getvalue()

        png = render("png")
        _display(Image(png, width=560, alt=alt, metadata={"result": name}))
        if self._folder:
            fig.set_layout_engine("none")  # keep the layout just found
            self._write(f"{name}.png", png)
            svg = render("svg", transparent=True, metadata={"Date": None})
            self._write(f"{name}.svg", svg)
            for light, dark in DARK_THEME.items():
                svg = svg.replace(light.encode(), dark.encode())
            self._write(f"{name}-dark.svg", svg)
        plt.close(fig)
        self._note("figures", {name: alt})

    def animation(
        self, frames: Sequence[Any], milliseconds: Sequence[int], alt: str = "The same figure, animated."
    ) -> None:
        """Show Pillow images as a looping GIF."""
        from IPython.display import Image

        buffer = io.BytesIO()
        frames[0].save(buffer, "gif", save_all=True, append_images=frames[1:], duration=milliseconds, loop=0)
        _display(Image(buffer.getvalue(), width=560, alt=alt, metadata={"result": "animation"}))
        self._write("animation.gif", buffer.getvalue())
        self._note("animations", {"animation": alt})

    def table(self, header: Sequence[str], rows: Any, name: str = "table") -> None:
        """Show a table."""
        table = Table(header, list(rows))
        _display(table)
        self._note("tables", {name: [[_stored(cell) for cell in row] for row in (header, *table.rows)]})

    def data(self, series: str, **columns: Any) -> None:
        """Add rows to the notebook's CSV file. An estimate becomes two columns."""
        flat: dict[str, Any] = {}
        for name, column in columns.items():
            is_estimate = isinstance(column, Estimate)
            flat |= {name: column.value, f"{name}_error": column.error} if is_estimate else {name: column}
        for row in zip(*np.broadcast_arrays(*map(np.atleast_1d, flat.values())), strict=True):
            self._rows.append({"series": series, **dict(zip(flat, row, strict=True))})
        text = io.StringIO()
        writer = csv.DictWriter(text, list(dict.fromkeys(key for row in self._rows for key in row)))
        writer.writeheader()
        writer.writerows(self._rows)
        self._write("data.csv", text.getvalue().encode())

    def values(self, **values: Any) -> None:
        """Show the numbers that the book's prose and scorecard quote."""
        _display(Table(["quantity", "value"], [(k.replace("_", " "), v) for k, v in values.items()]))
        self._note("values", {name: _stored(value) for name, value in values.items()})


def _stored(value: Any) -> dict[str, Any]:
    if isinstance(value, Estimate) and not value.ndim and np.isfinite([value.value, value.error]).all():
        return {"value": float(value.value), "error": float(value.error), "text": str(value)}
    plain = np.asarray(value).tolist()
    try:
        json.dumps(plain, allow_nan=False)
    except (TypeError, ValueError):
        plain = str(value)
    return {"value": plain, "error": 0, "text": f"{plain:,}" if type(plain) is int else cell_text(plain)}
