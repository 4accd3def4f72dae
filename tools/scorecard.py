"""The verdict on each claim in book/paper.yml, computed from the notebooks' values."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from .paper import Claim, read_paper
from .running.execute import Result
from .running.outcome import Value

SIGMAS = 3
REPRODUCED, DIFFERS, INCONCLUSIVE, NOT_COMPARABLE = "reproduced", "differs", "inconclusive", "not comparable"
VERDICTS = REPRODUCED, DIFFERS, INCONCLUSIVE, NOT_COMPARABLE
KINDS = ("measured", "derived", "set-up")
_ABOUT = 0.1  # the relative tolerance of a value that the paper gives as "about"
_CURVE = 0.25  # that of two curves which it says agree on logarithmic axes
_SIGNS = {"about": "≈ ", "above": "> ", "apart": "≠ ", "at most": "≤ ", "curve": "≈ "}


def counted(count: int, verdict: str) -> str:
    return f"{count} {'differ' if verdict == DIFFERS and count != 1 else verdict}"


def _verdict(reproduced: bool, differs: bool) -> str:
    if differs:
        return DIFFERS
    return REPRODUCED if reproduced else INCONCLUSIVE


def judge(claim: Claim, value: Any, error: float, paper_error: float) -> tuple[str, str]:
    """The criterion in words, and the verdict."""
    test = claim.test
    printed: Any = claim.paper
    if test == "exact":
        paper = [int(item) for item in printed] if isinstance(printed, list) else int(printed)
        return "equal", REPRODUCED if value == paper else DIFFERS
    gap = value - float(printed)
    margin = SIGMAS * error
    if test == "at most":
        return "not above", REPRODUCED if gap <= 0 else DIFFERS
    if test in ("above", "apart"):
        gap = abs(gap) if test == "apart" else gap
        return f"{test}, by {SIGMAS}σ", _verdict(reproduced=gap > margin, differs=gap <= -margin)

    # The least error in the paper that a test must be able to see.
    scale = _CURVE if test == "curve" else float(claim.scale or _ABOUT * abs(float(printed)))
    if test in ("about", "curve"):
        criterion = f"within {_ABOUT:.0%}" if test == "about" else f"within {_CURVE}"
        return criterion, _verdict(reproduced=abs(gap) + margin <= scale, differs=abs(gap) - margin > scale)
    allowed, criterion = margin, f"within {SIGMAS}σ"
    if test == "digits":
        half_digit = 10.0 ** int(Decimal(printed).as_tuple().exponent) / 2
        allowed = half_digit + SIGMAS * math.hypot(error, paper_error)
        criterion = f"within {allowed:.2g}"
    return criterion, _verdict(reproduced=allowed <= scale, differs=abs(gap) > allowed)


@dataclass(frozen=True)
class Score:
    claim: Claim
    ours: Value | None  # changed sizes or a short run can leave it out
    criterion: str
    verdict: str

    @property
    def printed(self) -> str:
        paper = self.claim.paper
        return f"[{', '.join(paper)}]" if isinstance(paper, list) else _SIGNS.get(self.claim.test, "") + paper


def _score(claim: Claim, result: Result) -> Score:
    job, ours = result.job, result.outcome.values.get(claim.name)
    if not ours or isinstance(ours.value, str) or job.is_edited:
        return Score(claim, ours, "–", NOT_COMPARABLE)
    longer = (
        job.effort * job.parameters[claim.run] / float(read_paper().run_lengths[claim.run])
        if claim.run
        else 0
    )
    criterion, verdict = judge(claim, ours.value, ours.error, ours.error * math.sqrt(longer))
    is_comparable = all(job.notebook.parameters[name].is_a_seed for name in job.changed)
    return Score(claim, ours, criterion, verdict if is_comparable else NOT_COMPARABLE)


def scores(*results: Result) -> list[Score]:
    by_key = {result.job.notebook.key: result for result in results}
    return [_score(claim, by_key[claim.key]) for claim in read_paper().claims if claim.key in by_key]


def tally(card: list[Score], *kinds: str) -> dict[str, int]:
    verdicts = [score.verdict for score in card if score.claim.kind in (kinds or KINDS)]
    return {verdict: verdicts.count(verdict) for verdict in VERDICTS}
