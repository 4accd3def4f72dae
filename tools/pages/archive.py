"""The project's source as one file, so that the site can be rebuilt from itself.

It holds the code, and what the pages use. So a draft or a private file is never published, tracked or not.
"""

import copy
import zipfile
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat

from ..editions import Edition, read_text
from ..folders import ROOT
from ..myst import addresses
from ..provenance import COMMIT_FILE
from ..running.notebook import Notebook

NAME = "hopping-source.zip"
_ALWAYS = """
    CHANGELOG.md CITATION.cff LICENSE Makefile README.md _config.yml _toc.yml environment.yml make.py
    pyproject.toml requirements.lock eslint.config.mjs .ci/run .github/workflows/*.yml
    hopping/**/*.py hopping/*.pyi hopping/py.typed benchmarks/*.py
    tools/**/*.py tools/pdf/book.typ tools/explorer/jupyter/**/*.js*
    tests/**/*.py tests/**/*.mjs tests/data/format-1.npz tests/data/released/*
    book/baseline.json book/published.json book/paper.yml book/paper-toc.yml book/parameters.example.yml
    book/references.bib book/profiles/*.yml book/_static/*.css book/_static/*.js book/_static/favicon.svg
    book/_extra/live/*.js notebooks/explorer.ipynb notebooks/requirements.txt
"""


def linked_files(text: str, folder: Path) -> list[Path]:
    """The files in or below a folder's part of the project that a text shows or links to."""
    top = ROOT / folder.relative_to(ROOT).parts[0] if folder != ROOT else ROOT / "docs"
    paths = [unquote(part.path) for part in map(urlsplit, addresses(text)) if not part.scheme]
    found = [(top / path[1:] if path.startswith("/") else folder / path).resolve() for path in paths]
    return [path for path in found if path.is_relative_to(top) and path.is_file()]


def shown_in(notebook: Notebook) -> list[Path]:
    return [path for path in linked_files(notebook.prose, notebook.path.parent) if path.suffix != ".ipynb"]


def source_files(edition: Edition) -> list[Path]:
    files = [path for pattern in _ALWAYS.split() for path in ROOT.glob(pattern)]
    files += edition.files + linked_files(read_text(ROOT / "README.md"), ROOT)
    for page in edition.pages:
        files += [path for path in linked_files(edition.text(page), page.parent) if path.suffix != ".md"]
    for key, notebook in edition.notebooks.items():
        files += [notebook.path, ROOT / "book" / "records" / f"{key}.json", *shown_in(notebook)]
        files += [path for pattern in notebook.about.needs for path in notebook.path.parent.glob(pattern)]
    left_out = {".ipynb_checkpoints"} | (
        set() if edition.name == "book" else {"beyond", "benchmarks", "records"}
    )
    files = [path for path in files if path.is_file() and path == path.resolve()]  # and so no link's target
    return sorted({path for path in files if not left_out & set(path.relative_to(ROOT).parts)})


def _without_outputs(path: Path) -> str:
    notebook = copy.deepcopy(Notebook(path, path.stem).contents)
    notebook.metadata = {
        name: x for name, x in notebook.metadata.items() if name not in ("papermill", "widgets")
    }
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    return nbformat.v4.writes(notebook) + "\n"


def write_archive(folder: Path, edition: Edition, commit: str) -> None:
    with zipfile.ZipFile(folder / NAME, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(f"hopping/{COMMIT_FILE}", commit)
        for path in source_files(edition):
            name = f"hopping/{path.relative_to(ROOT).as_posix()}"
            if path.suffix == ".ipynb" and path.is_relative_to(ROOT / "notebooks"):
                archive.writestr(name, _without_outputs(path))
            else:
                archive.write(path, name)
