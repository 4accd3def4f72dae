"""How a notebook shows its results, and hands them to the book.

Everything is displayed in the notebook. It is also written to the folder $HOPPING_OUTPUT, if that is
set, as it is by `make book` and `make figure`. Figures go there as PNG, and in the $HOPPING_FORMATS.
"""

import ast
import contextlib
import csv
import io
import json
import math
import os
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .measure.estimates import Estimate
from .measure.table import Table, cell_text
from .parameters import SWITCH, ListOf, Number, ParameterError, Rule

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL.Image import Image as Picture

    from .measure.results import Result

_NOTEBOOKS = Path(__file__).parent.parent / "notebooks"
_RULES: dict[str, Rule[Any]] = {
    "int": Number(int, -math.inf, math.inf),
    "float": Number(float, -math.inf, math.inf),
    "bool": SWITCH,
}
_DOTS_PER_INCH, _PIXELS_SHOWN = 200, 560
_LETTERS_IN_A_NOTE = 76  # of a line, across a figure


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
        self._notes: list[str] = []
        self._unmeasured: dict[str, list[str]] = {}  # by the reason
        self._main_result: list[object] = []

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

    def note(self, text: str) -> None:
        """Write a remark on the next figure or table.

        Parameters
        ----------
        text : str
            A sentence or two.
        """
        self._notes.append(text)

    def heed(self, *runs: "Result") -> None:
        """Write on the next figure or table if a run's own checks found something amiss.

        Parameters
        ----------
        *runs : DiskRun or Spectrum
            Any results that have ``cautions``.
        """
        for caution in dict.fromkeys(caution for run in runs for caution in run.cautions):
            self.note(f"Caution: {caution.partition(';')[0]}.")
        if any(run.hops.n < 4 for run in runs if hasattr(run, "hops")):
            self.note("A ring of three has no hop longer than 1.")

    @contextlib.contextmanager
    def trying(self, what: str) -> Iterator[None]:
        """Skip the rest of a ``with`` block if the run cannot give what it asks, and make a note of why.

        Parameters
        ----------
        what : str
            The quantity, such as "the fit for N = 25".

        Yields
        ------
        None
            Nothing.
        """
        from .measure.rates import ShortRunError  # which needs numba

        try:
            with np.errstate(divide="raise", invalid="raise"):
                yield
        except (ShortRunError, ParameterError) as error:
            self._unmeasured.setdefault(str(error), []).append(what)
        except FloatingPointError:
            self._unmeasured.setdefault("the run is too short: a bin is empty", []).append(what)

    def _take_notes(self, result: str) -> list[str]:
        notes = [f"Not measured: {', '.join(what)} ({why})." for why, what in self._unmeasured.items()]
        notes += self._notes
        self._notes, self._unmeasured = [], {}
        if notes:
            self._hand_over("notes", {result: notes})
        return notes

    def published(self, notebook: str) -> dict[str, float]:
        """The numbers that the paper prints for one of its results, to draw beside ours.

        Parameters
        ----------
        notebook : str
            The result's short name, such as "table1".

        Returns
        -------
        dict
            By the names of that notebook's values. It is empty outside the project, which holds them.
        """
        import yaml

        path = _NOTEBOOKS.parent / "book" / "paper.yml"
        claims = yaml.safe_load(path.read_bytes())["claims"] if path.exists() else []
        printed = {claim["ours"]: float(claim["paper"]) for claim in claims if claim["test"] == "digits"}
        return {name.partition(".")[2]: x for name, x in printed.items() if name.startswith(f"{notebook}.")}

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

    def _show(self, result: object) -> None:
        _display(result)
        self._main_result = self._main_result or [result]

    def show(self) -> None:
        """Show the first figure or table once more, so that Run All ends on it. A build does without."""
        if not self._folder:
            _display(*self._main_result)

    def _write(self, name: str, content: bytes) -> None:
        if self._folder:
            (self._folder / name).write_bytes(content)

    def _hand_over(self, kind: str, entries: dict[str, Any]) -> None:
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

        from .drawn import COLUMNS, drawn_rows
        from .plotting import DARK_THEME, ORANGE

        def render(form: str, **options: Any) -> bytes:
            buffer = io.BytesIO()
            fig.savefig(buffer, format=form, dpi=_DOTS_PER_INCH, **options)
            return buffer.getvalue()

        if notes := self._take_notes(name):
            lines = "\n".join(textwrap.fill(note, _LETTERS_IN_A_NOTE) for note in notes)
            fig.suptitle(lines, x=0.01, ha="left", fontsize=9, color=ORANGE)
        png = render("png")
        self._show(Image(png, width=_PIXELS_SHOWN, alt=alt, metadata={"result": name}))
        self._write(f"{name}.png", png)
        formats = os.environ.get("HOPPING_FORMATS", "svg").split() if self._folder else []
        if formats:
            fig.set_layout_engine("none")  # keep the layout just found
        if "pdf" in formats:
            self._write(f"{name}.pdf", render("pdf"))
        if "csv" in formats and (rows := list(drawn_rows(fig))):
            self._write(f"{name}.csv", _as_csv([COLUMNS, *rows]))
        if "svg" in formats:
            svg = render("svg", transparent=True, metadata={"Date": None})
            self._write(f"{name}.svg", svg)
            for light, dark in DARK_THEME.items():
                svg = svg.replace(light.encode(), dark.encode())
            self._write(f"{name}-dark.svg", svg)
        plt.close(fig)
        self._hand_over("figures", {name: alt})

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
        self._hand_over("animations", {"animation": alt})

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
        table = Table(header, list(rows), " ".join(self._take_notes(name)))
        self._show(table)
        self._hand_over("tables", {name: [[_stored(cell) for cell in row] for row in (header, *table.rows)]})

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
        lines = ([row.get(name, "") for name in header] for row in self._rows)
        self._write("data.csv", _as_csv([list(header), *lines]))

    def values(self, **values: object) -> None:
        """Show the numbers that the book's prose and scorecard quote.

        Parameters
        ----------
        **values : object
            Estimates, numbers or texts, each by the name that a page uses.
        """
        rows = [(name.replace("_", " "), value) for name, value in values.items()]
        _display(Table(["quantity", "value"], rows, " ".join(self._take_notes("values"))))
        self._hand_over("values", {name: _stored(value) for name, value in values.items()})


def _as_csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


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
