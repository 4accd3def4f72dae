"""One notebook, as it declares itself: by its parameters' types, its cells' tags and its metadata."""

import ast
import contextlib
import io
import re
import sys
import tokenize
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import nbformat
import numpy as np

from hopping import kinds
from hopping.machine.version import digest
from hopping.parameters import SEED, ParameterError, unknown

from ..folders import BuildError

_USUAL_IMPORTS = "import hopping; from hopping.kinds import *; from hopping.report import Report"


@cache
def _as_python(source: str) -> str:
    """A cell as IPython runs it: with its magics and shell commands turned into calls."""
    try:
        ast.parse(source)
    except SyntaxError:
        from IPython.core.inputtransformer2 import TransformerManager  # slow to import, and seldom needed

        return TransformerManager().transform_cell(source)
    return source


@dataclass(frozen=True)
class About:
    """The entry `hopping` of a notebook's metadata. docs/building.md describes it."""

    place: int = 0  # among the paper's results, from 1
    record: bool = False
    follows: dict[str, str] = field(default_factory=dict)  # as {"steps": "q13.steps"}
    continues: str = ""  # the notebook whose settings are its own too
    apart: bool = False  # its simulator is too slow for the values that suit the rest of the book
    suggests: dict[str, Any] = field(default_factory=dict)
    still: list[str] = field(default_factory=list)  # parameters that its live figure does without
    needs: list[str] = field(default_factory=list)  # files beside it, for the site's archive


@dataclass(frozen=True)
class Parameter:
    default: Any
    meaning: str
    kind: kinds.Kind | None  # None if it cannot be read from text

    @property
    def is_a_seed(self) -> bool:
        return bool(self.kind and self.kind.rule == SEED)

    def read(self, name: str, written: Any) -> Any:
        if not self.kind:
            choices = "a number, a text, a list of those, or one that may be None"
            raise ParameterError(
                f"{name} cannot be set from outside; in its notebook, declare it as {choices}"
            )
        return self.kind.read(name, written)


def _plain(value: object) -> Any:
    """The value as JSON can hold it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, str | int | float | None):
        return value
    return re.sub(r" at 0x\w+", "", repr(value))  # an address would differ from run to run


def _type_of(value: object) -> Any:
    """Of a parameter that has no annotation."""
    if not isinstance(value, list):
        return type(value)
    items = set(map(type, value))
    return list[float if items <= {int, float} and items != {int} else items.pop()]  # type: ignore[misc]


def _comments(source: str) -> dict[int, str]:
    """By line, and without any second comment, such as a linter's."""
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    found = {token.start[0]: token.string for token in tokens if token.type == tokenize.COMMENT}
    return {line: text.lstrip("#").partition("  #")[0].strip() for line, text in found.items()}


def _assigned_names(statement: ast.stmt) -> list[str]:
    names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


class _Idle:
    """IPython's shell while the parameters are read: magics and shell commands wait for the real run."""

    def __getattr__(self, name: str) -> Callable[..., list[str]]:
        return lambda *_: []


@dataclass(frozen=True)
class Notebook:
    """Nothing is read until it is asked for. `is_ours` says that the book's text was written for it."""

    path: Path
    key: str
    is_ours: bool = False

    @property
    def name(self) -> str:
        return self.path.stem

    def _fault(self, problem: object) -> BuildError:
        return BuildError(f"notebooks/{self.path.name}: {problem}")

    @cached_property
    def contents(self) -> nbformat.NotebookNode:
        try:
            return nbformat.convert(nbformat.reader.reads(self.path.read_text(encoding="utf-8-sig")), 4)
        except UnicodeError:
            raise self._fault("it is not in UTF-8; save it so") from None
        except (OSError, ValueError, AttributeError, TypeError, nbformat.ValidationError):
            raise self._fault("it cannot be read as a notebook") from None

    @cached_property
    def about(self) -> About:
        given = self.contents.metadata.get("hopping", {})
        for name in given.keys() - About.__annotations__.keys():
            raise self._fault(unknown("entry of its metadata", name, About.__annotations__))
        return About(**given)

    @property
    def is_of_the_paper(self) -> bool:
        return self.is_ours and self.about.place > 0

    @property
    def prose(self) -> str:
        return "\n\n".join(cell.source for cell in self.contents.cells if cell.cell_type == "markdown")

    @property
    def listing(self) -> str:
        return "\n\n".join(cell.source for cell in self.contents.cells if cell.cell_type == "code")

    @property
    def title(self) -> str:
        headings = re.findall(r"^# (.*)", self.prose, re.MULTILINE)
        return headings[0] if headings else self.name

    def _code(self) -> Iterator[tuple[set[str], str]]:
        """The tags and the Python of each cell that runs."""
        for cell in self.contents.cells:
            tags = set(cell.get("metadata", {}).get("tags", ()))
            if cell.cell_type == "code" and "skip-execution" not in tags:
                yield tags, _as_python(cell.source)

    def sources(self, tag: str = "") -> list[str]:
        """The code with a tag, or all of it."""
        return [source for tags, source in self._code() if tag in tags or not tag]

    def statements(self, *left_out: str, as_far_as: str = "") -> list[ast.stmt]:
        """The code but the parameters and the cells with these tags, and perhaps only as far as another."""
        skipped, cells = {"parameters", "injected-parameters", *left_out}, list(self._code())
        if as_far_as:
            cells = cells[: max((k + 1 for k, (tags, _) in enumerate(cells) if as_far_as in tags), default=0)]
        sources = [source for tags, source in cells if not tags & skipped]
        try:
            return [node for source in sources for node in ast.parse(source).body]
        except SyntaxError as error:
            raise self._fault(f"{error.msg}, in `{(error.text or '').strip()}`") from None

    @cached_property
    def code(self) -> str:
        """A digest of the statements."""
        return digest(self.statements())

    def require_parameters(self) -> None:
        if not self.sources("parameters"):
            raise self._fault("no cell has the tag `parameters`; add it, in JupyterLab's property inspector")

    def _evaluate(self, values: dict[str, Any], then: Callable[[dict[str, Any]], Any]) -> Any:
        """Run the parameters with `values` for theirs. The cells above run only if a name is missing."""
        above = self.sources()[: self.sources().index(self.sources("parameters")[0])]
        for preamble in ([_USUAL_IMPORTS], above):
            namespace: dict[str, Any] = {"__name__": "__main__", "get_ipython": _Idle}
            try:
                with contextlib.redirect_stdout(io.StringIO()), self._as_in_jupyter(preamble is above):
                    for source in preamble:
                        exec(source, namespace)
                    for source in self.sources("parameters") + self.sources("injected-parameters"):
                        for statement in ast.parse(source).body:
                            exec(compile(ast.Module([statement], []), self.name, "exec"), namespace)
                            namespace |= values  # at once, so that a later parameter follows an earlier one
                    return then(namespace)
            except ParameterError as error:
                if preamble is above or not isinstance(error.__context__, NameError):
                    raise ParameterError(f"{self.name}: {error}") from None
            except (Exception, SystemExit) as error:
                if preamble is above or not isinstance(error, NameError | ImportError | OSError):
                    raise self._fault(f"its parameters raise {type(error).__name__}: {error}") from None

    @contextlib.contextmanager
    def _as_in_jupyter(self, wanted: bool) -> Iterator[None]:
        with contextlib.ExitStack() as undo:
            if wanted:
                undo.enter_context(contextlib.chdir(self.path.parent))
                sys.path.append(str(self.path.parent))
                undo.callback(sys.path.remove, str(self.path.parent))
            yield

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """With the values that they will run with, which a cell injected by papermill may have changed."""
        if self.is_ours:
            self.require_parameters()
        return self._evaluate({}, self._parameters) if self.sources("parameters") else {}

    def _parameters(self, namespace: dict[str, Any]) -> dict[str, Parameter]:
        found = {}
        for source in self.sources("parameters"):
            comments = _comments(source)
            for statement in ast.parse(source).body:
                for name in _assigned_names(statement):
                    if name not in namespace or callable(value := namespace[name]):
                        continue
                    kind = kinds.kind_of(_type_of(value))
                    if isinstance(statement, ast.AnnAssign):
                        kind = kinds.declared(statement, namespace)
                    default = kind.read(name, value) if kind and value is not None else _plain(value)
                    found[name] = Parameter(default, comments.get(statement.end_lineno or 0, ""), kind)
        return found

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    def settled(self, values: dict[str, Any]) -> dict[str, Any]:
        """Every parameter as it will run with these, which is refused if the cells tagged `limits` do."""

        def checked(namespace: dict[str, Any]) -> dict[str, Any]:
            found = {name: each.default for name, each in self._parameters(namespace).items()}
            namespace |= {name: found[name] for name, each in self.parameters.items() if each.kind}
            for source in self.sources("limits"):
                exec(source, namespace)
            return found

        return self._evaluate(values, checked) if self.parameters else {}

    def injected(self, values: dict[str, Any]) -> dict[str, Any]:
        """What papermill must inject for `values` to hold. It replaces any cell that it injected before."""
        statements = [node for text in self.sources("injected-parameters") for node in ast.parse(text).body]
        earlier = {name for statement in statements for name in _assigned_names(statement)}
        changed = {name: x for name, x in values.items() if name in earlier or x != self.defaults[name]}
        for name in changed:
            self.parameters[name].read(name, changed[name])  # one that follows another may have no kind
        return changed
