"""The project's source as one file, so that the site can be rebuilt from itself."""

import zipfile
from pathlib import Path

from ..editions import Edition
from ..folders import ROOT
from .provenance import tracked_files

NAME = "hopping-source.zip"
_FOLDERS = ("benchmarks", "book", "docs", "hopping", "notebooks", "tests", "tools")
_FILES = (
    "CHANGELOG.md",
    "CITATION.cff",
    "LICENSE",
    "Makefile",
    "README.md",
    "_config.yml",
    "_toc.yml",
    "environment.yml",
    "pyproject.toml",
    "requirements.lock",
)


def source_files(edition: Edition) -> list[Path]:
    """What git tracks, so that nothing private is published; without git, the project's own folders."""
    files = tracked_files()
    if not files:
        files = [ROOT / name for name in _FILES]
        for folder in _FOLDERS:
            found = (path.relative_to(ROOT) for path in (ROOT / folder).rglob("*"))
            files += [
                ROOT / path
                for path in found
                if not any(part.startswith((".", "__pycache__")) for part in path.parts)
            ]
    return sorted(path for path in files if path.is_file() and edition.holds(path))


def write_archive(folder: Path, edition: Edition) -> None:
    with zipfile.ZipFile(folder / NAME, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in source_files(edition):
            archive.write(path, "hopping" / path.relative_to(ROOT))
