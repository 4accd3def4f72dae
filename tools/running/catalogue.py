"""Which notebooks there are, and which of them the book is made of.

book/baseline.json records the parameters and code for which the text and the claims were written.
"""

import json
import re
from functools import cache
from typing import Any

from hopping.parameters import ParameterError, unknown

from ..folders import HAS_BEYOND, ROOT, BuildError
from ..myst import notebooks_shown
from .notebook import Notebook

_BASELINE = ROOT / "book" / "baseline.json"
Overrides = dict[str, dict[str, Any]]  # notebook key → parameter → value


@cache
def baseline() -> dict[str, Any]:
    return json.loads(_BASELINE.read_bytes())


def _reading_order(notebook: Notebook) -> tuple[float, str]:
    """The paper's come first, as it has them, and q2 comes before q10."""
    place = notebook.about.place if notebook.is_of_the_paper else float("inf")
    return place, re.sub(r"^q(\d\D)", r"q0\1", notebook.name)


@cache
def _catalogue() -> tuple[dict[str, Notebook], dict[str, Notebook]]:
    """The book's notebooks, and the user's own."""
    folder = ROOT / "notebooks"
    ours = [Notebook(folder / f"{entry['name']}.ipynb", key, True) for key, entry in baseline().items()]
    book = {each.key: each for each in ours if HAS_BEYOND or (each.path.exists() and each.is_of_the_paper)}
    others = set(folder.glob("[!.]*.ipynb")) - {each.path for each in ours} - {folder / "explorer.ipynb"}
    pages = (ROOT / "book").rglob("[!.]*.md") if others else ()
    shown = set().union(*(notebooks_shown(page.read_text("utf-8", "replace")) for page in pages))
    own: dict[str, Notebook] = {}
    for path in sorted(others, key=lambda path: (len(path.stem), path.stem)):  # an original before its copy
        key = path.stem.split("_")[0]
        if key in book or key in own:
            key = path.stem
        shelf = book if shown & {key, path.stem} else own
        shelf[key] = Notebook(path, key)
    return {notebook.key: notebook for notebook in sorted(book.values(), key=_reading_order)}, own


def read_again() -> None:
    """For the explorer, which outlives a reader's edits."""
    _catalogue.cache_clear()


def notebooks() -> dict[str, Notebook]:
    """The book's notebooks by short name (fig03, table1, q4): those in the baseline or shown on a page."""
    return _catalogue()[0]


def of_the_paper() -> dict[str, Notebook]:
    return {key: notebook for key, notebook in notebooks().items() if notebook.is_of_the_paper}


def own_notebooks() -> dict[str, Notebook]:
    """The others in notebooks/. They are read only when asked for, and may not be notebooks at all."""
    return _catalogue()[1]


def readable(notebook: Notebook) -> bool:
    try:
        return notebook.parameters is not None and bool(notebook.contents.cells)
    except (BuildError, ParameterError):
        return False


def find(name: str, *also_valid: str) -> Notebook:
    """The notebook of that name. `also_valid` are the caller's other words, to suggest for a misspelling."""
    everything = [*notebooks().values(), *own_notebooks().values()]
    if is_absent(name):
        raise ParameterError(f"{name} needs hopping/beyond/, and this copy holds only the paper")
    for notebook in everything:
        if name in (notebook.key, notebook.name, notebook.path.name, f"notebooks/{notebook.path.name}"):
            return notebook
    spellings = [n.name if len(name) > len(n.key) + 3 else n.key for n in everything]
    raise unknown("notebook", name, [*spellings, *also_valid])


def chosen(names: str) -> list[Notebook]:
    """Those that FIG names."""
    is_one_name = (ROOT / "notebooks" / f"{names}.ipynb").exists()  # which may hold a space
    return [find(name) for name in ([names] if is_one_name else names.replace(",", " ").split())]


def is_absent(name: str) -> bool:
    """Whether that is one of the book's notebooks, in a copy that holds only the paper."""
    return any(name in (key, entry["name"]) for key, entry in baseline().items() if key not in notebooks())


def family(notebook: Notebook) -> list[Notebook]:
    """The notebook and its continuations, as q2b is of q2. What is set for it is set for them too."""
    return [notebook, *(each for each in notebooks().values() if each.about.continues == notebook.key)]


def leaders(notebook: Notebook) -> list[Notebook]:
    """The notebooks whose runs this one borrows."""
    return [find(key) for key in sorted({x.partition(".")[0] for x in notebook.about.follows.values()})]


def usual(notebook: Notebook) -> dict[str, Any]:
    """The parameters for which the book was written."""
    return baseline()[notebook.key]["parameters"] if notebook.is_ours else notebook.defaults


def changed(notebook: Notebook, values: dict[str, Any]) -> list[str]:
    """Those that differ from the usual ones, whether by `values` or by an edit."""
    ran = notebook.defaults | values
    return [name for name, value in usual(notebook).items() if ran.get(name, value) != value]


def is_edited(notebook: Notebook) -> bool:
    """Whether its code, or any that it borrows, is not that for which the book was written."""
    if notebook.is_ours:
        has_lost_a_parameter = not usual(notebook).keys() <= notebook.parameters.keys()
        if has_lost_a_parameter or notebook.code != baseline()[notebook.key]["code"]:
            return True
    return any(map(is_edited, leaders(notebook)))


def following(notebook: Notebook, given: Overrides, edits: bool = True) -> dict[str, Any]:
    """The notebook's values among `given`, and what was changed in the notebooks that it follows.

    Without `edits`, a default that was edited there does not count as changed.
    """
    own, inherited = given.get(notebook.key, {}), {}
    for name, source in notebook.about.follows.items():
        key, _, theirs = source.partition(".")
        values = following(find(key), given, edits)
        was_changed_there = theirs in changed(find(key), values) and (edits or theirs in values)
        if was_changed_there and name in notebook.parameters and name not in changed(notebook, own):
            inherited[name] = (find(key).defaults | values)[theirs]
    return inherited | own


def write_baseline() -> None:
    lines = []
    for key, notebook in notebooks().items():
        entry = {"name": notebook.name, "code": notebook.code, "parameters": notebook.defaults}
        lines.append(f"{json.dumps(key)}: {json.dumps(entry)}")
    _BASELINE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    baseline.cache_clear()
    read_again()
