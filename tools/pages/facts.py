"""What the build computed, as the pages look it up."""

import pickle
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from urllib.parse import quote

from ..running.execute import Result
from ..running.outcome import Value
from ..scorecard import INCONCLUSIVE, NOT_COMPARABLE, Score, tally
from . import literature

FACTS = "facts.pickle"  # beside the staged pages, for Sphinx's process
SUMMARIES = ("index", "article")  # pages that only repeat results


@dataclass(frozen=True)
class Facts:
    results: dict[str, Result]
    card: list[Score]
    unpublished: list[str]  # the paper's results whose numbers are not the published ones
    profile: str
    repository: dict[str, str] | None
    versions: dict[str, str]
    not_live: str  # why the kernels could not be compiled for the browser
    places: dict[str, str] = field(default_factory=dict)  # the address at which each notebook is shown
    version: str = ""  # of the site. It is in each address, so that a browser never mixes two builds

    @property
    def scripts(self) -> str:
        """The folder of the live figures' code."""
        return f"live-{self.version}"

    def address(self, key: str, file: str) -> str:
        """Of one of a notebook's files, from the top of the site."""
        return f"results/{quote(key)}/{quote(file)}?v={self.version}"

    @property
    def unexplained(self) -> list[str]:
        """Those of the unpublished whose parameters and code are the book's."""
        jobs = {key: self.results[key].job for key in self.unpublished}
        return [key for key, job in jobs.items() if not (job.changed or job.is_edited)]

    def key_of(self, name: str) -> str:
        """A page may call a notebook by its short name, or by its full one."""
        return next((key for key, each in self.results.items() if each.job.notebook.name == name), name)

    def result(self, name: str) -> Result:
        return self.results[self.key_of(name)]

    def claims_of(self, key: str) -> list[Score]:
        return [score for score in self.card if score.claim.key == key]

    def lookup(self, reference: str) -> Value:
        """A notebook's value or parameter, a recorded value, the paper's, or a count. Raises KeyError."""
        match reference.split(".", 2):
            case ["paper", key, name]:
                return Value({score.claim.name: score.printed for score in self.claims_of(key)}[name])
            case ["scorecard", *kinds, verdict]:
                counts = tally(self.card, *kinds)
                undecided = counts[INCONCLUSIVE] + counts[NOT_COMPARABLE]
                return Value((counts | {"total": sum(counts.values()), "undecided": undecided})[verdict])
            case ["published", key, table]:
                return Value(literature.misses(self.result(key), table))
            case ["record", key, name] if (record := self.result(key).record) and not record.withheld:
                return record.values.get(name) or Value(record.parameters[name])
        key, _, name = reference.partition(".")
        return self.result(key).outcome.values.get(name) or Value(self.result(key).job.parameters[name])


@cache
def read_facts(source: Path) -> Facts:
    return pickle.loads((source / FACTS).read_bytes())
