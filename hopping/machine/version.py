"""The version of the code that a result or a compiled kernel depends on.

It is a digest of a module and of all that this imports from the package, directly or not. Comments,
docstrings and layout are left out, so rewording throws nothing away.
"""

import ast
import hashlib
import threading
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_PARSING = threading.Lock()  # in some releases of Python 3.11, threads that parse at once crash


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _essence(node: object) -> object:
    """Empty fields are left out, so those that a newer Python adds to its trees change nothing."""
    if isinstance(node, list):
        return [_essence(item) for item in node if not _is_docstring(item)]
    if isinstance(node, ast.Constant):
        return [node.value]
    if isinstance(node, ast.JoinedStr):  # some versions pad an f-string with empty strings
        return [part for part in map(_essence, node.values) if part != [""]]
    if isinstance(node, ast.AST):
        return type(node).__name__, {name: _essence(value) for name, value in ast.iter_fields(node) if value}
    return node


def digest(statements: list[ast.stmt]) -> str:
    """The same for any wording and layout, and under every version of Python."""
    return hashlib.sha256(ascii(_essence(statements)).encode()).hexdigest()[:16]


def _file_of(module: Path) -> Path | None:
    return next((file for file in (module / "__init__.py", module.with_suffix(".py")) if file.exists()), None)


def _imported(tree: ast.Module, file: Path) -> Iterator[Path | None]:
    """Within the package all imports are relative."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                yield _file_of(source / alias.name) or _file_of(source)


@cache
def _read(file: Path) -> tuple[str, set[Path | None]]:
    """Its digest, and the files that it imports."""
    with _PARSING:
        tree = ast.parse(file.read_bytes(), file)
    return digest(tree.body), set(_imported(tree, file))


def package_version() -> str:
    """Of every module, as the files stand now."""
    trees = (ast.parse(file.read_bytes(), file) for file in sorted(_PACKAGE.rglob("*.py")))
    return digest([statement for tree in trees for statement in tree.body])


@cache
def code_version(*modules: str) -> str:
    """Of modules that are named as ``hopping.disks.loop`` is. Those of other packages are ignored."""
    ours = [module.split(".")[1:] for module in modules if module.startswith("hopping.")]
    waiting = {_file_of(_PACKAGE.joinpath(*parts)) for parts in ours}
    digests: dict[Path, str] = {}
    while waiting:
        file = waiting.pop()
        if file and file not in digests:
            digests[file], imported = _read(file)
            waiting |= imported
    return hashlib.sha256("".join(digests[file] for file in sorted(digests)).encode()).hexdigest()[:16]
