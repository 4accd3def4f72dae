"""The book's published numbers, in book/published.json, and how a fresh result stands to them."""

import hashlib
import json
import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from . import provenance
from .folders import ROOT, BuildError
from .running.execute import Result
from .running.outcome import Outcome, Value
from .running.records import errors_allowed
from .scorecard import scores

PATH = ROOT / "book" / "published.json"
IDENTICAL, WITHIN_ERRORS, DIFFERENT = "identical", "within its errors", "different"
# Systems differ in the last digits of libm and BLAS. A fit magnifies those to 2e-9 of its value, and the
# jackknife's differences to 1e-6 of an error. Another trajectory moves a number by about one error.
OF_A_VALUE, OF_AN_ERROR = 1e-7, 1e-3
_FORMAT = 1


@dataclass(frozen=True)
class Numbers:
    """Of one result."""

    counts: str  # a digest of the integers of its runs and its data
    values: dict[str, Value]  # with each cell of its tables
    sizes: dict[str, Value]  # for each of its data's other columns, the sum of the entries' sizes
    verdicts: dict[str, str]


def _sizes_and_counts(outcome: Outcome) -> tuple[dict[str, Value], str]:
    sizes: dict[str, float] = {}
    integers = []
    for series in outcome.data:
        for name, column in series.columns.items():
            if any(type(entry) is float for entry in column):
                sizes[name] = sizes.get(name, 0) + math.fsum(abs(x) for x in column if math.isfinite(x))
            else:
                integers.append(column)
    counts = hashlib.sha256(json.dumps([outcome.counts, integers]).encode()).hexdigest()[:16]
    return {name: Value(size) for name, size in sizes.items() if not name.endswith("_error")}, counts


def numbers_of(result: Result) -> Numbers:
    values = dict(result.outcome.values)
    for name, table in result.outcome.tables.items():
        for first, *cells in table.rows:
            for heading, cell in zip(table.header[1:], cells, strict=True):
                values[f"{name}: {heading} at {table.header[0]} = {first}"] = cell  # type: ignore[assignment]
    sizes, counts = _sizes_and_counts(result.outcome)
    return Numbers(counts, values, sizes, {score.claim.name: score.verdict for score in scores(result)})


def write(results: list[Result]) -> None:
    lines = [f'"format": {_FORMAT}', f'"made with": {json.dumps(provenance.versions(), indent=1)}']
    for result in results:
        found, key = numbers_of(result), result.job.notebook.key
        entries: dict[str, object] = {f"{key} counts": found.counts, f"{key} verdicts": found.verdicts}
        entries[f"{key} sizes"] = {name: each.value for name, each in found.sizes.items()}
        entries |= {f"{key}.{name}": [x.value, x.error] for name, x in found.values.items()}
        lines += [json.dumps({name: entry}, ensure_ascii=False)[1:-1] for name, entry in entries.items()]
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


@cache
def entries() -> dict[str, Any]:
    try:
        return dict(json.loads(PATH.read_bytes()))
    except (OSError, ValueError):
        raise BuildError("book/published.json is missing or damaged; restore it") from None


def read(key: str) -> Numbers | None:
    """None for a result that is not of the paper."""
    if f"{key} counts" not in (found := entries()):
        return None
    values = {name.partition(".")[2]: Value(*x) for name, x in found.items() if name.startswith(f"{key}.")}
    sizes = {name: Value(size) for name, size in found[f"{key} sizes"].items()}
    return Numbers(found[f"{key} counts"], values, sizes, found[f"{key} verdicts"])


def _are_equal(ours: dict[str, Value], theirs: dict[str, Value]) -> bool:
    def are_equal(a: Value, b: Value) -> bool:
        if not (a.is_a_number and b.is_a_number):
            return a == b
        allowed = OF_A_VALUE * abs(b.value) + OF_AN_ERROR * b.error
        return abs(a.value - b.value) <= allowed and abs(a.error - b.error) <= allowed

    return ours.keys() == theirs.keys() and all(are_equal(ours[name], theirs[name]) for name in ours)


def compare(ours: Numbers, theirs: Numbers) -> tuple[str, str]:
    """One of the three answers, and what it rests on."""
    if ours.counts == theirs.counts and _are_equal(ours.values | ours.sizes, theirs.values | theirs.sizes):
        return IDENTICAL, f"the counts {ours.counts}, and {len(ours.values) + len(ours.sizes)} numbers"
    for name in theirs.values.keys() - ours.values.keys():
        return DIFFERENT, f"{name} is missing"
    distances = {}
    for name, published in theirs.values.items():
        fresh = ours.values[name]
        if published.error:
            apart = abs(fresh.value - published.value) if fresh.is_a_number else math.inf
            distances[name] = apart / math.hypot(fresh.error, published.error)
    worst = max(distances, key=distances.__getitem__, default="")
    if worst and distances[worst] > errors_allowed(len(distances)):
        return DIFFERENT, f"{worst} is {ours.values[worst]}, and was published as {theirs.values[worst]}"
    for name, verdict in theirs.verdicts.items():
        if ours.verdicts.get(name) != verdict:
            return DIFFERENT, f"the verdict on {name} is “{ours.verdicts.get(name)}”, and was “{verdict}”"
    furthest = f"{worst} is furthest, at {distances[worst]:.1f} errors" if worst else "it has no averages"
    return WITHIN_ERRORS, f"other counts or digits, and the same verdicts; {furthest}"


def unpublished(results: list[Result]) -> list[str]:
    """The paper's results whose numbers here are not the published ones."""
    found = {result.job.notebook.key: result for result in results}
    pairs = {key: (numbers_of(found[key]), theirs) for key in found if (theirs := read(key))}
    return [key for key, pair in pairs.items() if compare(*pair)[0] != IDENTICAL]
