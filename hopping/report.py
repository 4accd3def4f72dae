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
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .measure.estimates import Estimate
from .measure.table import Table, cell_text
from .parameters import SWITCH, ListOf, Number, ParameterError, Rule

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL.Image import Image as Picture

_NOTEBOOKS = Path(__file__).parent.parent / "notebooks"
_RULES: dict[str, Rule[Any]] = {
    "int": Number(int, -math.inf, math.inf),
    "float": Number(float, -math.inf, math.inf),
    "bool": SWITCH,
}
_DOTS_PER_INCH, _PIXELS_SHOWN = 200, 560


def rule_for(annotation: str) -> Rule[Any] | None:
    """How to read a parameter of this type from text, or None if it is taken as it comes."""
    listed = re.fullmatch(r"list\[(.*)\]", annotation)
    if listed:
        item = rule_for(listed[1])
        return ListOf(item, distinct=False) if item else None
    return _RULES.get(annotation)


def _declared(namespace: dict[str, Any]) -> dict[str, str]:
    """The annotated names of the cells that have run, with their types as written."""
    types = {}
    for name, kind in namespace.get("__annotations__", {}).items():
        types[name] = kind.__name__ if isinstance(kind, type) else str(kind)
    for cell in namespace.get("In", ()):  # IPython's history; newer Pythons keep no __annotations__
        with contextlib.suppress(SyntaxError):
            for node in ast.parse(cell).body:
                if isinstance(node, ast.AnnAssign):
                    types[ast.unparse(node.target)] = ast.unparse(node.annotation)
    return {name: kind for name, kind in types.items() if name in namespace}


def _neighbour(notebook: str) -> Path:
    for folder in (Path(), Path("notebooks"), _NOTEBOOKS):
        if (folder / f"{notebook}.ipynb").exists():
            return folder / f"{notebook}.ipynb"
    raise ParameterError(f"this notebook needs {notebook}.ipynb beside it")


def _display(*objects: object) -> None:
    from IPython.display import display

    display(*objects)


class Report:
    """Shows a notebook's results, and hands them to the book.

    Call it as ``Report(globals())`` in the cell below the parameters. That converts each to the type it is
    annotated with, since papermill enforces none.

    Parameters
    ----------
    namespace : dict
        The notebook's ``globals()``.
    parameters : str, optional
        The names to convert, separated by spaces. By default all that are annotated.
    """

    def __init__(self, namespace: dict[str, Any], parameters: str | None = None) -> None:
        for name, kind in _declared(namespace).items():
            rule = rule_for(kind)
            if rule and (parameters is None or name in parameters.split()):
                namespace[name] = rule(name, namespace[name])
        folder = os.environ.get("HOPPING_OUTPUT")
        self._namespace = namespace
        self._folder = Path(folder) if folder else None
        self._contents: dict[str, dict[str, Any]] = {"figures": {}, "tables": {}, "values": {}}
        self._rows: list[dict[str, Any]] = []

    def limit(self, name: str, low: float, high: float = 1e15, why: str = "") -> None:
        """Refuse a parameter, or an entry of a list, that is out of a range.

        The build tries this and :meth:`require` before it runs any notebook, if they are in the Report's
        cell.

        Parameters
        ----------
        name : str
            The parameter.
        low, high : float
            Its least and greatest value.
        why : str
            A reason, for the message.
        """
        value = self._namespace[name]
        items = value if isinstance(value, list) else [value]
        reason = f" ({why})" if why else ""
        for item in items:
            Number(type(item), low, high, why=reason)(name, item)

    def require(self, holds: object, message: str) -> None:
        """Refuse the parameters unless a condition on them holds.

        Parameters
        ----------
        holds : bool
            The condition.
        message : str
            What to say otherwise. It should name the parameters.
        """
        if not holds:
            raise ParameterError(message)

    def borrow(self, notebook: str, **parameters: object) -> dict[str, Any]:
        """Run a neighbouring notebook as far as its cell tagged ``runs``, and return its names.

        So a run is written down once. It is simulated once too, since both notebooks use the store.

        Parameters
        ----------
        notebook : str
            Its file's name, without the ending.
        **parameters : object
            Values in place of its own.

        Returns
        -------
        dict
            Its variables, by name.
        """
        from IPython.core.inputtransformer2 import TransformerManager

        names: dict[str, Any] = {"get_ipython": self._namespace.get("get_ipython")}
        for cell in json.loads(_neighbour(notebook).read_bytes())["cells"]:
            if cell["cell_type"] == "code":
                exec(TransformerManager().transform_cell("".join(cell["source"])), names)
            tags = cell["metadata"].get("tags", ())
            if "parameters" in tags or "injected-parameters" in tags:
                names |= parameters
            if "runs" in tags:
                break
        return names

    def recorded(self) -> dict[str, dict[str, Any]]:
        """The data of this notebook's long run, to draw beside its fresh ones.

        ``PROFILE=deep`` writes that record. Other builds hand it over, unless a parameter was changed.

        Returns
        -------
        dict
            For each series that was given to :meth:`data`, its columns. It is empty if there is no record.
        """
        path = os.environ.get("HOPPING_RECORD")
        by_series: dict[str, list[dict[str, Any]]] = {}
        for row in json.loads(Path(path).read_bytes())["rows"] if path else ():
            by_series.setdefault(row.pop("series"), []).append(row)
        return {series: _columns(rows) for series, rows in by_series.items()}

    def widget(self, **data: object) -> None:
        """Keep the numbers that the book's moving version of a figure needs.

        Parameters
        ----------
        **data : object
            Anything that JSON can hold, and arrays.
        """
        text = json.dumps(data, default=np.ndarray.tolist, separators=(",", ":"))
        self._write("widget.json", text.encode())

    def _write(self, name: str, content: bytes) -> None:
        if self._folder:
            (self._folder / name).write_bytes(content)

    def _note(self, kind: str, entries: dict[str, Any]) -> None:
        self._contents[kind] = self._contents.get(kind, {}) | entries
        self._write("report.json", json.dumps(self._contents, allow_nan=False).encode())

    def figure(self, fig: "Figure", alt: str, name: str = "figure") -> None:
        """Show a figure.

        Parameters
        ----------
        fig : matplotlib.figure.Figure
            The figure, which is closed afterwards.
        alt : str
            A description for those who cannot see it.
        name : str
            How a page refers to it.
        """
        import matplotlib.pyplot as plt
        from IPython.display import Image

        from .plotting import DARK_THEME

        def render(form: str, **options: Any) -> bytes:
            buffer = io.BytesIO()
            fig.savefig(buffer, format=form, dpi=_DOTS_PER_INCH, **options)
            return buffer.getvalue()

        png = render("png")
        _display(Image(png, width=_PIXELS_SHOWN, alt=alt, metadata={"result": name}))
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
        self,
        frames: Sequence["Picture"],
        milliseconds: Sequence[int],
        alt: str = "The same figure, animated.",
    ) -> None:
        """Show pictures as a looping GIF.

        Parameters
        ----------
        frames : sequence of PIL.Image.Image
            The pictures.
        milliseconds : sequence of int
            How long each is shown.
        alt : str
            A description for those who cannot see it.
        """
        from IPython.display import Image

        buffer = io.BytesIO()
        frames[0].save(buffer, "gif", save_all=True, append_images=frames[1:], duration=milliseconds, loop=0)
        _display(Image(buffer.getvalue(), width=_PIXELS_SHOWN, alt=alt, metadata={"result": "animation"}))
        self._write("animation.gif", buffer.getvalue())
        self._note("animations", {"animation": alt})

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]], name: str = "table") -> None:
        """Show a table.

        Parameters
        ----------
        header : sequence of str
            The columns' titles.
        rows : iterable of sequence
            Each row's texts, numbers or estimates.
        name : str
            How a page refers to it.
        """
        table = Table(header, list(rows))
        _display(table)
        self._note("tables", {name: [[_stored(cell) for cell in row] for row in (header, *table.rows)]})

    def data(self, series: str, **columns: Any) -> None:
        """Add rows to the notebook's CSV file. An estimate becomes two columns.

        Parameters
        ----------
        series : str
            The name of these rows.
        **columns : array_like or Estimate
            Each of one length, or a single value for all rows.
        """
        flat: dict[str, Any] = {}
        for name, column in columns.items():
            if isinstance(column, Estimate):
                flat |= {name: column.value, f"{name}_error": column.error}
            else:
                flat[name] = column
        of_one_length = np.broadcast_arrays(*map(np.atleast_1d, flat.values()))
        for row in zip(*of_one_length, strict=True):
            self._rows.append({"series": series, **dict(zip(flat, row, strict=True))})
        header = dict.fromkeys(name for row in self._rows for name in row)
        text = io.StringIO()
        writer = csv.DictWriter(text, list(header))
        writer.writeheader()
        writer.writerows(self._rows)
        self._write("data.csv", text.getvalue().encode())

    def values(self, **values: object) -> None:
        """Show the numbers that the book's prose and scorecard quote.

        Parameters
        ----------
        **values : object
            Estimates, numbers or texts, each by the name that a page uses.
        """
        _display(Table(["quantity", "value"], [(k.replace("_", " "), v) for k, v in values.items()]))
        self._note("values", {name: _stored(value) for name, value in values.items()})


def _columns(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """Undoes `Report.data`: a column that has errors becomes an estimate."""
    columns: dict[str, Any] = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    for name in [name for name in columns if f"{name}_error" in columns]:
        columns[name] = Estimate(columns[name], columns.pop(f"{name}_error"))
    return columns


def _stored(value: object) -> dict[str, object]:
    """A value as JSON holds it, with its error and its text."""
    if isinstance(value, Estimate) and not value.ndim and np.isfinite([value.value, value.error]).all():
        return {"value": float(value.value), "error": float(value.error), "text": str(value)}
    plain = np.asarray(value).tolist()
    try:
        json.dumps(plain, allow_nan=False)
    except (TypeError, ValueError):
        plain = str(value)
    text = f"{plain:,}" if type(plain) is int else cell_text(plain)
    return {"value": plain, "error": 0, "text": text}
