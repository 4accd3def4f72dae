"""A job is a notebook with all that fixes its results: its parameters, its record and what it must write."""

import hashlib
import json
import os
import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from hopping.machine.version import package_version
from hopping.parameters import unknown

from ..folders import ROOT, checksum
from ..paper import read_paper
from ..writing import show
from . import catalogue, overrides, records
from .catalogue import Overrides
from .notebook import Notebook

_LONGEST_LABEL = 80  # characters of a folder's name
_RUNNING_CODE = ("kernel.py", "startup.py", "outcome.py", "../writing.py")


def fingerprint(files: list[Path], data: object = None) -> str:
    sums = [(path.name, checksum(path)) for path in sorted(files) if path.is_file()]
    return hashlib.sha256(json.dumps([sums, data], sort_keys=True, default=str).encode()).hexdigest()[:12]


@cache
def code_of_all_jobs() -> str:
    """A reworded comment or docstring of the package leaves it as it is."""
    files = [ROOT / "requirements.lock", *(Path(__file__).parent / name for name in _RUNNING_CODE)]
    return fingerprint(files, package_version())


@cache
def read_profile(name: str) -> Overrides:
    files = {path.stem: path for path in (ROOT / "book" / "profiles").glob("[!.]*.yml")}
    if name not in files:
        raise unknown("PROFILE", name, files)
    return overrides.from_file(files[name])


@dataclass(frozen=True)
class Job:
    notebook: Notebook
    parameters: dict[str, Any]  # all of them, as they run
    overridden: tuple[str, ...] = ()  # those that the user changed, and not the profile
    record: Path | None = None  # None if it takes none, or if the user has changed what it measures
    writes_record: bool = False
    formats: str = "svg"  # of its figures, besides PNG. With "pdf", its tables and values come as LaTeX too
    style: str = ""
    effort: float = 1  # each run has so many times its replicas
    is_preview: bool = False  # it leaves out its bookkeeping, and stores no replicas

    @property
    def changed(self) -> list[str]:
        return catalogue.changed(self.notebook, self.parameters)

    @cached_property
    def is_edited(self) -> bool:
        return catalogue.is_edited(self.notebook)

    @cached_property
    def record_shown(self) -> Path | None:
        """A record of another measurement is not handed to the notebook."""
        if self.writes_record or not (self.record and self.record.exists()):
            return None
        return self.record if records.is_of(self.notebook, records.read(self.record)) else None

    @property
    def may_be_reused(self) -> bool:
        """A reader's code can open any file, so nothing shows that an earlier result of it is current."""
        return self.notebook.is_ours and not self.is_edited and os.environ.get("HOPPING_KEEP") != "0"

    @cached_property
    def name(self) -> str:
        """Of its folder: the changes, with no sign that a shell minds, and a digest of its inputs."""
        changes = self.notebook.injected(self.parameters)
        words = "".join(f"-{name}={show(value).replace(', ', ',')}" for name, value in changes.items())
        label = re.sub(r"[^\w.,=+-]", "", self.notebook.name + words[:_LONGEST_LABEL])
        cells = [each.contents.cells for each in (self.notebook, *catalogue.leaders(self.notebook))]
        sources = [[(x.source, x.metadata.get("tags"), x.get("attachments")) for x in each] for each in cells]
        printed = [claim.paper for claim in read_paper().claims if self.notebook.is_of_the_paper]
        files = [Path(each) for each in (self.record_shown, self.style) if each]
        settings = self.parameters, self.formats, self.style, float(self.effort), self.is_preview
        return f"{label}-{fingerprint(files, [code_of_all_jobs(), sources, printed, settings])}"


def job_for(notebook: Notebook, given: Overrides, profile_name: str = "paper", **settings: Any) -> Job:
    """Checks the parameters, and tells the user's changes from the profile's. `given` go over the profile."""
    profile = read_profile(profile_name)
    both = {key: profile.get(key, {}) | given.get(key, {}) for key in profile | given}
    values = catalogue.following(notebook, both)
    parameters, by_profile = notebook.settled(values), catalogue.following(notebook, profile, edits=False)
    changed = catalogue.changed(notebook, parameters)
    overridden = tuple(name for name in changed if parameters[name] != by_profile.get(name))

    writes_record = profile_name == records.PROFILE
    if writes_record:  # only the profile's very own runs may replace a record
        is_plain = settings.get("effort", 1) == 1
        suits_record = is_plain and not overridden and values.items() >= by_profile.items()
    else:  # another seed measures the same things, and so do the shorter runs of our quick profile
        telling = overridden if profile_name == "quick" else changed
        suits_record = all(notebook.parameters[name].is_a_seed for name in telling)
    has_record = notebook.about.record and notebook.key in catalogue.notebooks()
    record = records.path_of(notebook) if has_record and suits_record else None
    if record and catalogue.is_edited(notebook):
        record = None
    if record and record.exists() and not writes_record:
        records.read(record)  # so that a damaged one is refused at once
    return Job(notebook, parameters, overridden, record, writes_record, **settings)
