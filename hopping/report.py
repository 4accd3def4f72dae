"""How a notebook shows its results, and hands them to the book.

Everything is displayed in the notebook. Under `make book` and `make figure` it also goes to the folder
$HOPPING_OUTPUT: each call adds a line to its log, and a figure is kept as PNG and in the $HOPPING_FORMATS.
"""

import ast
import contextlib
import hashlib
import io
import json
import os
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .kinds import declared
from .measure.estimates import Estimate, as_estimate
from .measure.rates import ShortRunError
from .measure.results import Result, replicas_of
from .measure.table import Table
from .parameters import Number, ParameterError

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL.Image import Image as Picture

LOG = "report.jsonl"
_NOTEBOOKS = Path(__file__).parent.parent / "notebooks"
_PIXELS_SHOWN = 560
_LETTERS_IN_A_NOTE = 76  # of a line, across a figure


def log_in(folder: Path, kind: str, **entry: Any) -> None:
    with (folder / LOG).open("a", encoding="utf-8") as log:
        print(json.dumps({"kind": kind, **entry}, default=str), file=log)


def hand_over(kind: str, **entry: Any) -> None:
    if folder := os.environ.get("HOPPING_OUTPUT"):
        log_in(Path(folder), kind, **entry)


def _write(name: str, content: bytes) -> None:
    if folder := os.environ.get("HOPPING_OUTPUT"):
        Path(folder, name).write_bytes(content)


def _annotated(cells: Iterable[str]) -> dict[str, ast.AnnAssign]:
    found: dict[str, ast.AnnAssign] = {}
    for cell in cells:
        with contextlib.suppress(SyntaxError):
            statements = ast.parse(cell).body
            found |= {ast.unparse(x.target): x for x in statements if isinstance(x, ast.AnnAssign)}
    return found


def _neighbour(notebook: str) -> Path:
    for folder in (Path(), _NOTEBOOKS):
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
    """

    def __init__(self, namespace: dict[str, Any]) -> None:
        for name, statement in _annotated(namespace.get("In", ())).items():  # the cells that have run
            if name in namespace and (kind := declared(statement, namespace)):
                namespace[name] = kind.read(name, namespace[name])
        self._namespace = namespace
        self._kinds = {"data": "file", "macros": "file"}  # of the results so far, by name
        self._notes: list[str] = []
        self._unmeasured: dict[str, list[str]] = {}  # by the reason
        self._main_result: list[object] = []

    def limit(self, name: str, low: float, high: float = 1e15, why: str = "") -> None:
        """Refuse a parameter, or an entry of a list, that is out of a range.

        The build tries this and :meth:`require` before it runs any notebook, if their cell has the tag
        ``limits``.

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
            A sentence or two, as plain text.
        """
        self._notes.append(text)

    def heed(self, *runs: Result) -> None:
        """Write these runs' warnings on the next figure or table. ``make verify`` compares their counts.

        Parameters
        ----------
        *runs : DiskRun or Spectrum
            Any results that have ``cautions``.
        """
        for caution in dict.fromkeys(caution for run in runs for caution in run.cautions):
            self.note(f"Warning: {caution.partition(';')[0]}.")
        if any(run.hops.n < 4 for run in runs if hasattr(run, "hops")):
            self.note("A ring of three has no hop longer than 1.")
        hand_over("counts", digests=list(map(_digest_of_counts, runs)))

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
            hand_over("notes", name=result, notes=notes)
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
        import nbformat
        from IPython.core.inputtransformer2 import TransformerManager

        names: dict[str, Any] = {"get_ipython": self._namespace.get("get_ipython")}
        for cell in nbformat.reads(_neighbour(notebook).read_bytes(), 4).cells:
            if cell.cell_type == "code":
                exec(TransformerManager().transform_cell(cell.source), names)
            tags = cell.metadata.get("tags", ())
            if "parameters" in tags or "injected-parameters" in tags:
                names |= parameters
            if "runs" in tags:
                break
        return names

    def recorded(self) -> dict[str, dict[str, Any]]:
        """The data of this notebook's long run, to draw beside its fresh ones.

        ``PROFILE=deep`` writes that record, if the notebook's metadata ask for one. Other builds hand it
        over, unless a parameter or the measurement was changed.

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
        _write("widget.json", json.dumps(data, default=np.ndarray.tolist, separators=(",", ":")).encode())

    def _show(self, result: object) -> None:
        _display(result)
        self._main_result = self._main_result or [result]

    def show(self) -> None:
        """Show the first figure or table once more, so that Run All ends on it. A build does without."""
        if not os.environ.get("HOPPING_OUTPUT"):
            _display(*self._main_result)

    def _claim(self, name: str, kind: str) -> None:
        """A result's name is also that of its files."""
        if not re.fullmatch(r"\w[\w-]*", name):
            raise ParameterError(f"name must be made of letters, digits, _ and -; got {name!r}")
        if self._kinds.setdefault(name.lower(), kind) != kind:
            raise ParameterError(f"name {name!r} is that of a {self._kinds[name.lower()]}; choose another")

    def figure(self, fig: "Figure", alt: str, name: str = "figure") -> None:
        """Show a figure.

        Parameters
        ----------
        fig : matplotlib.figure.Figure
            The figure, which is closed afterwards.
        alt : str
            A description for those who cannot see it.
        name : str
            How a page, and :meth:`data`, refer to it.
        """
        import matplotlib.pyplot as plt
        from IPython.display import Image

        from .plotting import DARK_THEME, ORANGE, rendered

        self._claim(name, "figure")
        if notes := self._take_notes(name):
            lines = "\n".join(textwrap.fill(note, _LETTERS_IN_A_NOTE) for note in notes)
            fig.suptitle(lines, x=0.01, ha="left", fontsize=9, color=ORANGE, parse_math=False, usetex=False)
        png = rendered(fig, "png")
        self._show(Image(png, width=_PIXELS_SHOWN, alt=alt, metadata={"result": name}))
        _write(f"{name}.png", png)
        formats = os.environ.get("HOPPING_FORMATS", "").split()
        if formats:
            fig.set_layout_engine("none")  # keep the layout just found
        if "pdf" in formats:
            _write(f"{name}.pdf", rendered(fig, "pdf"))
        if "svg" in formats:
            svg = rendered(fig, "svg")
            _write(f"{name}.svg", svg)
            for light, dark in DARK_THEME.items():
                svg = svg.replace(light.encode(), dark.encode())
            _write(f"{name}-dark.svg", svg)
        plt.close(fig)
        hand_over("figure", name=name, alt=alt)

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
        _write("animation.gif", buffer.getvalue())
        hand_over("animation", alt=alt)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]], name: str = "table") -> None:
        """Show a table.

        Parameters
        ----------
        header : sequence of str
            The columns' titles. Text between dollar signs is set as mathematics on a page.
        rows : iterable of sequence
            Each row's texts, numbers or estimates.
        name : str
            How a page refers to it.
        """
        self._claim(name, "table")
        table = Table(list(map(str, header)), [list(row) for row in rows], " ".join(self._take_notes(name)))
        if any(len(row) != len(table.header) for row in table.rows):
            raise ParameterError(f"each of the rows must have {len(table.header)} entries, as the header has")
        self._show(table)
        hand_over("table", name=name, header=table.header, rows=[[*map(_stored, row)] for row in table.rows])

    def columns(self, **meanings: str) -> None:
        """Say what the columns of :meth:`data` are. It stands in the header of each picture's file.

        Parameters
        ----------
        **meanings : str
            For each column's name, its meaning and its unit.
        """
        hand_over("columns", meanings=meanings)

    def data(self, series: str, *pictures: str, **columns: Any) -> None:
        """Give the numbers behind a picture. An estimate becomes two columns.

        They go to that picture's CSV file, and to the one with all the notebook's data.

        Parameters
        ----------
        series : str
            The name of these rows.
        *pictures : str
            The names of the figures that draw them; by default "figure". For none of them, give "data".
        **columns : array_like or Estimate
            Each of one length, or a single value for all rows.
        """
        flat = [part for name, column in columns.items() for part in _with_errors(name, column)]
        names = [name for name, _ in flat]
        if len(set(names)) < len(names):
            raise ParameterError(f"an estimate's errors take the name of another column, among {names}")
        lengths = {array.shape for _, array in flat} - {(1,)}
        if len(lengths) > 1 or any(len(shape) > 1 for shape in lengths):
            raise ParameterError(
                f"the columns of {series!r} must have one axis and one length; got {lengths}"
            )
        arrays = [array.tolist() for array in np.broadcast_arrays(*(array for _, array in flat))]
        by_name = dict(zip(names, arrays, strict=True))
        hand_over("series", name=str(series), pictures=pictures or ["figure"], columns=by_name)

    def values(self, **values: object) -> None:
        """Show the numbers that the book's prose and scorecard quote.

        Parameters
        ----------
        **values : object
            Estimates, numbers or texts, each by the name that a page uses.
        """
        rows = [(name.replace("_", " "), value) for name, value in values.items()]
        _display(Table(["quantity", "value"], rows, " ".join(self._take_notes("values"))))
        hand_over("values", values={name: _stored(value) for name, value in values.items()})


def _digest_of_counts(run: Result) -> str:
    _, arrays = replicas_of(run)
    counts = {name: x.tolist() for name, x in sorted(arrays.items()) if np.asarray(x).dtype.kind in "iu"}
    return hashlib.sha256(json.dumps(counts).encode()).hexdigest()


def _with_errors(name: str, column: Any) -> list[tuple[str, np.ndarray]]:
    if not isinstance(column, Estimate):
        column = np.atleast_1d(column)
        if not any(isinstance(entry, Estimate) for entry in (column.flat if column.dtype == object else ())):
            return [(name, column)]
    found = as_estimate(column)
    return [(name, np.atleast_1d(found.value)), (f"{name}_error", np.atleast_1d(found.error))]


def _columns(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """Undoes `Report.data`: a column that has errors becomes an estimate."""
    columns: dict[str, Any] = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    for name in [name for name in columns if f"{name}_error" in columns]:
        columns[name] = Estimate(columns[name], columns.pop(f"{name}_error"))
    return columns


def _stored(value: object) -> tuple[Any, float]:
    """A value as JSON holds it, and its error."""
    if isinstance(value, Estimate):
        is_a_number = not value.ndim and np.isfinite([value.value, value.error]).all()
        return (float(value.value), float(value.error)) if is_a_number else (str(value), 0)
    try:
        plain = np.asarray(value).tolist()
        json.dumps(plain, allow_nan=False)
    except (TypeError, ValueError):
        return str(value), 0
    return plain, 0
