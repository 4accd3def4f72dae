"""Changed parameters, from a YAML file or the command line, checked before anything runs."""

import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from charset_normalizer import from_bytes

from hopping.parameters import ParameterError, unknown

from .catalogue import Overrides, family, find, is_absent, notebooks, own_notebooks, readable
from .notebook import Notebook

_EVERY_NOTEBOOK = "all"
# A notebook that is gone, and its parameters under `all`. A stored file may still name them.
_RETIRED = ("grid", "grid_hop_rates", "grid_sizes", "grid_dilutions", "each")
_MOST_BYTES, _MOST_DEPTH, _MOST_ALIASES = 100_000, 5, 1000  # of a file; every parameter at once takes 6,000
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
_QUOTED = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_ASSIGNMENT = re.compile(rf"\s*(\w+)\s*=\s*({_QUOTED}|\[(?:[^\[\]]|\[[^\[\]]*\])*\]|\S+)(?!\S)")
_COMMA_IN_NUMBER = re.compile(r"[-+]?[\d.]+(,[\d.]+)+([eE][-+]?\d+)?")


def _value(notebook: Notebook, name: str, written: str | list[str]) -> Any:
    if isinstance(written, str) and _COMMA_IN_NUMBER.fullmatch(written):
        raise ParameterError(
            f"{name} has a comma in {written!r}; write a decimal point (0.5), a count as 1e7 or "
            "10_000_000, and a list in brackets ([25, 50])"
        )
    return notebook.parameters[name].read(name, written)


def _targets(notebook: Notebook, name: str) -> list[Notebook]:
    found = [member for member in family(notebook) if name in member.parameters]
    if found:
        return found
    notebook.require_parameters()
    raise unknown(f"{notebook.key} parameter", name, [p for n in family(notebook) for p in n.parameters])


def assignments(text: str, setting: str = "PARAMS") -> list[tuple[str, str]]:
    """Read ``d=1e4 sizes=[25, 50] label="a text"``."""
    found, place = [], 0
    while text[place:].strip():
        if not (pair := _ASSIGNMENT.match(text, place)):
            got = text[place:].split()[0]
            raise ParameterError(f"{setting} takes name=value pairs, such as d=1e4; got {got!r}")
        name, written = pair.groups()
        if re.fullmatch(_QUOTED, written):
            written = written[1:-1] if written[0] == "'" else _unquoted(name, written)
        found.append((name, written))
        place = pair.end()
    return found


def _unquoted(name: str, written: str) -> str:
    try:
        return json.loads(written)
    except ValueError:
        raise ParameterError(
            f"{name} has a backslash in double quotes; double it, or use single ones"
        ) from None


def from_assignments(notebook: Notebook, pairs: list[tuple[str, str]]) -> Overrides:
    values: Overrides = {member.key: {} for member in family(notebook)}
    for name, written in pairs:
        for target in _targets(notebook, name):
            if name in values[target.key]:
                raise ParameterError(f"{name} is given twice")
            values[target.key][name] = _value(target, name, written)
    return values


def items_of(name: str, written: str) -> list[str]:
    """The entries of a list in brackets, each as it was typed."""
    try:
        node = _composed(written)
    except yaml.YAMLError:
        node = None
    if not isinstance(node, yaml.SequenceNode) or not node.value:
        raise ParameterError(f"{name} needs a list of one or more values, such as [10, 1e3]; got {written!r}")
    _refuse_decimal_commas(name, node.value)
    return [
        x.value if isinstance(x, yaml.ScalarNode) else written[x.start_mark.index : x.end_mark.index]
        for x in node.value
    ]


def _composed(text: str) -> yaml.Node | None:
    depth = aliases = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        if depth > _MOST_DEPTH or aliases > _MOST_ALIASES:
            problem = f"it may be nested {_MOST_DEPTH} deep, and have {_MOST_ALIASES:,} aliases"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)  # type: ignore[arg-type]
    return yaml.compose(text, yaml.BaseLoader)


def _refuse_decimal_commas(name: str, items: list[yaml.Node]) -> None:
    touching = [a.end_mark.index + 1 == b.start_mark.index for a, b in itertools.pairwise(items)]
    if any(touching) and not all(touching):  # [1,5, 10] is most likely 1.5 and 10
        raise ParameterError(f"{name} has a comma inside a number; write a decimal point")


class _AtLine(Exception):
    def __init__(self, node: yaml.Node, message: object) -> None:
        super().__init__(f"line {node.start_mark.line + 1}: {message}")


def _entries(node: yaml.Node) -> Iterator[tuple[str, yaml.Node, yaml.Node]]:
    if isinstance(node, yaml.ScalarNode) and node.value == "":
        return
    if not isinstance(node, yaml.MappingNode):
        raise _AtLine(node, "expected `name: value` lines, with a space after each colon")
    seen = set()
    for key, value in node.value:
        if str(key.value) in seen:
            raise _AtLine(key, f"{key.value} is given twice")
        seen.add(str(key.value))
        yield str(key.value), key, value


def _written(name: str, node: yaml.Node) -> str | list[str]:
    if isinstance(node, yaml.ScalarNode):
        return node.value
    items = node.value
    if isinstance(node, yaml.MappingNode) or not all(isinstance(item, yaml.ScalarNode) for item in items):
        raise ParameterError(f"{name} must be a value or a flat list")
    _refuse_decimal_commas(name, items)
    return [item.value for item in items]


def _having(name: str) -> list[Notebook]:
    """The book's notebooks that have a parameter or, if none has, the user's. Those apart come second."""
    found = [notebook for notebook in notebooks().values() if name in notebook.parameters]
    found = [each for each in found if each.parameters[name].is_a_seed or not each.about.apart] or found
    return found or [n for n in own_notebooks().values() if readable(n) and name in n.parameters]


def _sections(root: yaml.Node) -> Overrides:
    everywhere = sorted({name for notebook in notebooks().values() for name in notebook.parameters})
    shared: Overrides = {}
    inherited: Overrides = {}
    own: Overrides = {}
    for section, key, body in _entries(root):
        if is_absent(section) or section in _RETIRED:
            continue
        try:
            if section in everywhere:
                raise ParameterError(
                    f"indent {section} under `{_EVERY_NOTEBOOK}:` or under a notebook's name"
                )
            chosen = None if section == _EVERY_NOTEBOOK else find(section, _EVERY_NOTEBOOK)
            if chosen and chosen.key in own:
                raise ParameterError(f"{chosen.key} is given twice")
            for name, key, node in _entries(body):  # noqa: B007 - `key` locates an error
                if name in _RETIRED and not chosen:
                    continue
                targets = _targets(chosen, name) if chosen else _having(name)
                if not targets:
                    raise unknown("parameter", name, everywhere)
                for notebook in targets:
                    layer = shared
                    if chosen:
                        layer = own if notebook is chosen else inherited
                    values = layer.setdefault(notebook.key, {})
                    values[name] = _value(notebook, name, _written(name, node))
        except ParameterError as error:
            raise _AtLine(key, error) from None
    return {key: shared.get(key, {}) | inherited.get(key, {}) | own.get(key, {}) for key in notebooks()}


def from_file(path: Path) -> Overrides:
    """Read a file like book/parameters.example.yml. Values stay text until their parameter reads them."""
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
        if len(raw) > _MOST_BYTES:
            raise ParameterError(
                f"{path} is longer than the {_MOST_BYTES:,} bytes that a parameter file may have"
            )
        text = str(from_bytes(raw, cp_isolation=_ENCODINGS, threshold=1).best()).replace("\xa0", " ")
        root = _composed(text)
        return {} if root is None else _sections(root)
    except OSError as error:
        raise ParameterError(f"PARAMETERS: cannot read {path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        tabbed = "\t" in "".join(text.splitlines()[line : line + 1])
        problem = "there is a tab here; YAML takes only spaces" if tabbed else error.problem
        raise ParameterError(f"{path}, line {line + 1}: {problem}") from None
    except (_AtLine, yaml.YAMLError) as error:
        raise ParameterError(f"{path}, {error}") from None
