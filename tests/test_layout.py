"""Which part of the package may import which, so that each system can be read alone."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "hopping"
FOLDERS = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
SYSTEMS = FOLDERS - {"measure", "runs"}
ALLOWED = {
    ("disks/driven.py", "bricks"),  # piles that the disks' collisions build
    ("measure/surface.py", "bricks"),  # roughness() takes a plain number for a ring of bricks
}


def folders_imported(path):
    package, names = ".".join(path.relative_to(PACKAGE.parent).parts[:-1]), []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{home}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("hopping.")} & FOLDERS


def test_only_the_exports_and_the_command_know_the_systems():
    crossings = {
        (path.relative_to(PACKAGE).as_posix(), system)
        for path in PACKAGE.rglob("*.py")
        if path not in (PACKAGE / "__init__.py", PACKAGE / "cli.py")
        for system in folders_imported(path) & SYSTEMS - {path.parent.name}
    }
    assert crossings == ALLOWED


@pytest.mark.parametrize("path", sorted(PACKAGE.glob("runs/*.py")), ids=lambda path: path.name)
def test_runs_knows_no_physics(path):
    assert folders_imported(path) <= {"runs"}
