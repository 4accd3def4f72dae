"""What a build found against the book's own statements. A strict build fails on any of it."""

from dataclasses import dataclass

from .running import records
from .running.execute import Result
from .scorecard import NOT_COMPARABLE, REPRODUCED, Score, counted, tally

LEFT_OUT = ".left-out.jsonl"  # in a site: a line for each of these


@dataclass(frozen=True)
class LeftOut:
    """Commentary that a page could not show."""

    place: str
    why: str
    by_choice: bool  # whether the reader's own changes or profile are the cause


def of_results(results: list[Result]) -> list[str]:
    found = []
    for result in results:
        notebook, record = result.job.notebook, result.record
        found += [f"{notebook.name} warns that {caution}" for caution in result.outcome.cautions]
        if record and record.stale:
            cure = records.command(notebook.key)
            found.append(f"the record of {notebook.key} is stale: {record.stale}; run `{cure}`")
        for disagreement in record.test.disagreements if record and record.test else ():
            found.append(f"{notebook.name} disagrees with its record on the {disagreement}")
    return found


def of_the_text(card: list[Score], readings: list[LeftOut], strict: bool) -> list[str]:
    """Unless `strict`, what follows from the reader's own changes is left out: the pages say so already."""
    found = [f"{x.place}: commentary left out, since {x.why}" for x in readings if strict or not x.by_choice]
    for score in card:
        if score.verdict != score.claim.verdict and (strict or score.verdict != NOT_COMPARABLE):
            change = f"is now “{score.verdict}”, and the text was written for “{score.claim.verdict}”"
            found.append(f"the verdict on {score.claim.ours} {change}")
    return found


def verdicts(card: list[Score]) -> list[str]:
    """The tally of the measured claims, and then each claim that was not reproduced."""
    counts = ", ".join(counted(count, verdict) for verdict, count in tally(card, "measured").items())
    lines = [f"Measured claims: {counts}"]
    for score in card:
        if score.verdict not in (REPRODUCED, NOT_COMPARABLE):
            numbers = f"The paper has {score.printed}, and we have {score.ours}."
            lines.append(f"  {score.verdict}: {score.claim.where}, {score.claim.claim}. {numbers}")
    return lines
