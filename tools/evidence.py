"""What a build found against the book's own statements. A strict build fails on any of it."""

from typing import Any

from .pages.scorecard import NOT_COMPARABLE, REPRODUCED, counted
from .running.records import command


def of_records(results: dict[str, Any]) -> list[str]:
    found = []
    for key, result in results.items():
        if not (record := result["record"]):
            continue
        if record["stale"]:
            found.append(f"the record of {key} is stale: {record['stale']}; run `{command(key)}`")
        for disagreement in record["test"]["disagreements"] if record["test"] else ():
            found.append(f"{result['name']} disagrees with its record on the {disagreement}")
    return found


def lapses(facts: dict[str, Any], readings: list[dict[str, Any]], strict: bool) -> list[str]:
    """Unless `strict`, what follows from the reader's own changes is left out: the pages say so already."""
    found = of_records(facts["notebooks"])
    for result in facts["notebooks"].values():
        found += [f"{result['name']} warns that {caution}" for caution in result["cautions"]]
    for reading in readings:
        if strict or not reading["by_choice"]:
            found.append(f"{reading['place']}: commentary left out, since {reading['why']}")
    for row in facts["scorecard"]["claims"]:
        if row["verdict"] != row["expected"] and (strict or row["verdict"] != NOT_COMPARABLE):
            change = f"is now “{row['verdict']}”, and the text was written for “{row['expected']}”"
            found.append(f"the verdict on {row['id']} {change}")
    return found


def verdicts(scorecard: dict[str, Any]) -> list[str]:
    """The tally of the measured claims, and then each claim that was not reproduced."""
    tally = ", ".join(counted(count, verdict) for verdict, count in scorecard["kinds"]["measured"].items())
    lines = [f"Measured claims: {tally}"]
    for row in scorecard["claims"]:
        if row["verdict"] not in (REPRODUCED, NOT_COMPARABLE):
            numbers = f"The paper has {row['paper']}, and we have {row['text']}."
            lines.append(f"  {row['verdict']}: {row['where']}, {row['claim']}. {numbers}")
    return lines
