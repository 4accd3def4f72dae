"""The verdict on each claim in book/paper.yml, computed from the notebooks' values."""

import math
from decimal import Decimal
from typing import Any

import yaml

from ..folders import ROOT

SIGMAS = 3
VERDICTS = REPRODUCED, DIFFERS, INCONCLUSIVE, NOT_COMPARABLE = (
    "reproduced",
    "differs",
    "inconclusive",
    "not comparable",
)
KINDS = ("measured", "derived", "set-up")
_ABOUT, _CURVE = 0.1, 0.25
_SIGNS = {"about": "≈ ", "above": "> ", "apart": "≠ ", "at most": "≤ ", "curve": "≈ "}


def counted(count: int, verdict: str) -> str:
    return f"{count} {'differ' if verdict == DIFFERS and count != 1 else verdict}"


def read_paper() -> dict[str, Any]:
    # BaseLoader keeps every number as printed, so that its last digit is known.
    return yaml.load((ROOT / "book" / "paper.yml").read_text(encoding="utf-8"), yaml.BaseLoader)


def judge(claim: dict[str, Any], value: Any, error: float, paper_error: float) -> tuple[str, str]:
    """The criterion in words, and the verdict."""
    test, printed, margin = claim["test"], claim["paper"], SIGMAS * error
    if test == "exact":
        paper = [int(item) for item in printed] if isinstance(printed, list) else int(printed)
        return "equal", REPRODUCED if value == paper else DIFFERS
    gap = value - float(printed)
    if test == "at most":
        return "not above", REPRODUCED if gap <= 0 else DIFFERS
    if test in ("above", "apart"):
        gap = abs(gap) if test == "apart" else gap
        return (
            f"{test}, by {SIGMAS}σ",
            REPRODUCED if gap > margin else DIFFERS if gap <= -margin else INCONCLUSIVE,
        )
    # The least error in the paper that a test must be able to see.
    scale = _CURVE if test == "curve" else float(claim.get("scale", _ABOUT * abs(float(printed))))
    if test in ("about", "curve"):
        criterion = f"within {_ABOUT:.0%}" if test == "about" else f"within {_CURVE}"
        return criterion, DIFFERS if abs(gap) - margin > scale else REPRODUCED if abs(
            gap
        ) + margin <= scale else INCONCLUSIVE
    half_digit = 10.0 ** int(Decimal(printed).as_tuple().exponent) / 2
    allowed = half_digit + SIGMAS * math.hypot(error, paper_error) if test == "digits" else margin
    criterion = f"within {allowed:.2g}" if test == "digits" else f"within {SIGMAS}σ"
    return criterion, DIFFERS if abs(gap) > allowed else REPRODUCED if allowed <= scale else INCONCLUSIVE


def _row(claim: dict[str, Any], result: dict[str, Any], run_lengths: dict[str, str]) -> dict[str, Any]:
    name, printed = claim["ours"].split(".")[1], claim["paper"]
    changed = [parameter for parameter in result["changed"] if parameter != "seed"]
    comparable = not (changed or result["edited"])
    # Changed sizes can leave a value out; at the paper's parameters a missing one is a bug.
    ours = result["values"][name] if comparable else result["values"].get(name)
    criterion, verdict = "–", NOT_COMPARABLE
    if ours and not result["edited"]:
        steps = claim.get("run")
        longer = result["parameters"][steps] / float(run_lengths[steps]) if steps else 0
        criterion, verdict = judge(claim, ours["value"], ours["error"], ours["error"] * math.sqrt(longer))
    return {
        "id": claim["ours"],
        "where": claim["where"],
        "claim": claim["claim"],
        "kind": claim.get("kind", "measured"),
        "paper": f"[{', '.join(printed)}]"
        if isinstance(printed, list)
        else _SIGNS.get(claim["test"], "") + printed,
        "ours": ours and ours["value"],
        "error": ours and ours["error"],
        "text": ours["text"] if ours else "not computed",
        "criterion": criterion,
        "verdict": verdict if comparable else NOT_COMPARABLE,
        "changed": changed,
        "edited": result["edited"],
    }


def score(results: dict[str, Any]) -> dict[str, Any]:
    paper = read_paper()
    rows = [
        _row(claim, results[claim["ours"].split(".")[0]], paper["run_lengths"]) for claim in paper["claims"]
    ]

    def counts(*kinds: str) -> dict[str, int]:
        return {v: sum(row["verdict"] == v and row["kind"] in kinds for row in rows) for v in VERDICTS}

    totals = {"counts": counts(*KINDS), "kinds": {kind: counts(kind) for kind in KINDS}}
    return totals | {"claims": rows} | {name: paper[name] for name in ("slips", "conventions")}
