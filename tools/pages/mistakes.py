"""An author's mistakes in the contents and the pages, found before any notebook runs, each with its line."""

import ast
import difflib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import yaml

from hopping.parameters import ParameterError, unknown

from ..editions import Edition, read_text
from ..folders import ROOT, BuildError
from ..myst import Markup, markup
from ..paper import read_paper
from ..running.catalogue import find, is_edited, own_notebooks
from ..running.notebook import Notebook
from .listings import LISTINGS
from .prose import STYLES, Reading
from .results import MOVING, ResultBlock

_OPTIONS = {"result": ResultBlock.option_spec, "reading": Reading.option_spec, "listing": {}}
_CONDITION = re.compile(r"(\S+) +[<>=] +[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_LIKENESS = 0.8  # of a directive's name to one of ours, from which it is taken for a misspelling


def _fields(node: yaml.Node | None) -> dict[str, yaml.Node]:
    return {key.value: value for key, value in node.value} if isinstance(node, yaml.MappingNode) else {}


def _of_entries(node: yaml.Node, within: str) -> Iterator[tuple[yaml.Node, str]]:
    """In one list of the contents."""
    if not isinstance(node, yaml.SequenceNode):
        yield node, f"{within} must be a list, whose lines start with `- `"
        return
    for entry in node.value:
        fields = _fields(entry)
        if within == "parts" and "chapters" not in fields:
            yield entry, "a part needs `caption:` and `chapters:`"
        elif within != "parts" and not fields.keys() & {"file", "url", "glob"}:
            name = entry.value if isinstance(entry.value, str) else "name"
            yield entry, f"write `- file: {name}`"
        elif "file" in fields and not list(
            (ROOT / "book").glob(f"{Path(str(fields['file'].value)).with_suffix('')}.*")
        ):
            yield entry, f"there is no book/{fields['file'].value}.md"
        for name in fields.keys() & {"chapters", "sections"}:
            yield from _of_entries(fields[name], name)


def _of_contents(path: Path) -> Iterator[tuple[int, str]]:
    try:
        root = yaml.compose(read_text(path), yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        has_a_colon = "mapping values" in str(error.problem)
        cure = "put a text that holds a colon in quotes" if has_a_colon else "check its indent"
        yield (error.problem_mark.line + 1 if error.problem_mark else 1), f"{error.problem}; {cure}"
        return
    fields = _fields(root)
    if not fields.keys() >= {"root", "parts"}:
        yield 1, "it needs `root:` and `parts:`"
        return
    for node, mistake in _of_entries(fields["parts"], "parts"):
        yield node.start_mark.line + 1, mistake


@cache
def _calls(notebook: Notebook, method: str) -> list[ast.Call]:
    nodes = (node for statement in notebook.statements() for node in ast.walk(statement))
    return [node for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == method]


@cache
def _notebook(name: str) -> Notebook | None:
    """None if it is edited, for then a page only notes what it lacks."""
    notebook = find(name)
    if name not in (notebook.key, notebook.name):
        raise ParameterError(f"write {notebook.name} for {name}")
    return None if is_edited(notebook) else notebook


def _check_reference(reference: str) -> None:
    kind, _, rest = reference.partition(".")
    if not rest:
        raise ParameterError(f"write a notebook's name, a dot and a value's, in place of {reference!r}")
    if kind == "paper":
        if rest not in (known := [claim.ours for claim in read_paper().claims]):
            raise unknown("claim", rest, known)
    elif kind == "published":
        _notebook(rest.partition(".")[0])
    elif kind != "scorecard":
        name, _, value = reference.removeprefix("record.").partition(".")
        notebook = _notebook(name)
        calls = _calls(notebook, "values") if notebook else []
        keywords = [keyword.arg for call in calls for keyword in call.keywords]
        are_all_known = None not in keywords  # a ** hides them
        if notebook and are_all_known and value not in (*keywords, *notebook.parameters):
            raise unknown(f"value of {name}", value, [*map(str, keywords), *notebook.parameters])


def _check_result(name: str = "", part: str = "figure", *others: str) -> None:
    if not name or others:
        raise ParameterError("write {result}, a notebook's name, and perhaps that of one of its results")
    notebook = _notebook(name)
    if notebook and not re.fullmatch(r"figure(-\d+)?|table|animation|recorded", part):
        calls = _calls(notebook, "figure") + _calls(notebook, "table")
        texts = {node.value for call in calls for node in ast.walk(call) if isinstance(node, ast.Constant)}
        names = [
            each
            for call in calls
            for each in (*call.args[2:], *(k.value for k in call.keywords if k.arg == "name"))
        ]
        if part not in texts and all(isinstance(each, ast.Constant) for each in names):
            raise unknown(f"result of {name}", part, [ast.literal_eval(each) for each in names])


def _check_directive(kind: str, words: list[str]) -> None:
    if kind == "result":
        _check_result(*words)
    elif kind == "reading":
        if not words:
            raise ParameterError("write the names of its notebooks after {reading}")
        for name in words:
            _notebook(name)
    elif kind == "listing":
        if " ".join(words) not in LISTINGS:
            raise unknown("listing", " ".join(words), LISTINGS)
    elif difflib.get_close_matches(kind, list(_OPTIONS), cutoff=_LIKENESS):
        raise unknown("directive", kind, _OPTIONS)


def _check_option(kind: str, name: str, text: str) -> None:
    if name not in (_OPTIONS[kind] or ()):
        raise unknown(f"option of {{{kind}}}", name, _OPTIONS[kind] or ())
    if name == "moving" and text not in MOVING:
        raise unknown("moving figure", text, MOVING)
    for condition in filter(None, map(str.strip, text.split(","))) if name == "if" else ():
        if not (found := _CONDITION.fullmatch(condition)):
            form = "a value, then >, < or =, and a number, with spaces between, as in `mine.v > 1`"
            raise ParameterError(f"a condition is {form}; got {condition!r}")
        _check_reference(found[1])


def _check(each: Markup) -> None:
    if each.kind == "directive":
        _check_directive(each.name, each.words)
    elif each.kind == "option" and each.directive in _OPTIONS:
        _check_option(each.directive, each.name, " ".join(each.words))
    elif (each.kind, each.name) == ("role", "value"):
        reference, *styles = each.words or [""]
        _check_reference(reference)
        for style in styles:
            if style not in STYLES and "/" not in style:
                raise unknown("style", style, STYLES)


def _of_page(text: str) -> Iterator[tuple[int, str]]:
    for each in markup(text):
        try:
            _check(each)
        except ParameterError as error:
            yield each.line, str(error)
    for number, line in enumerate(text.splitlines(), start=1):
        if re.search(r"<!-- (book|paper|end) -->", line):
            yield number, "`<!-- book -->` or `<!-- paper -->` must pair with `<!-- end -->`"


def _missing_files(notebook: Notebook) -> Iterator[str]:
    pictures = [unquote(each.name) for each in markup(notebook.prose) if each.kind == "image"]
    for name in [each for each in pictures if ":" not in each] + notebook.about.needs:
        if not ((notebook.path.parent / name).exists() or any(notebook.path.parent.glob(name))):
            yield f"notebooks/{notebook.path.name}: {name} is missing; put it beside the notebook"


def refuse(edition: Edition) -> None:
    def placed(path: Path, mistakes: Iterator[tuple[int, str]]) -> list[str]:
        return [f"{path.relative_to(ROOT)}, line {line}: {mistake}" for line, mistake in mistakes]

    found = placed(edition.contents_file, _of_contents(edition.contents_file))
    for page in [] if found else edition.pages:
        found += placed(page, _of_page(edition.text(page)))
    for notebook in [] if found else edition.notebooks.values():
        found += _missing_files(notebook)
    if found:
        raise BuildError("\n".join(found))


def left_out(edition: Edition) -> Iterator[str]:
    """What an author may expect in the site, and will not find."""
    if own_notebooks():
        yield "Left out, since no page shows them: " + ", ".join(
            n.path.name for n in own_notebooks().values()
        )
    listed = {*edition.pages, *Edition.called("book").pages}
    for page in sorted({*(ROOT / "book").rglob("[!.]*.md")} - listed):
        name = page.relative_to(ROOT / "book").with_suffix("")
        if not any(part.startswith((".", "_")) for part in name.parts):
            yield f"Left out, since {edition.contents_file.name} has no line `- file: {name}`: book/{name}.md"
