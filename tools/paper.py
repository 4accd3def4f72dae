"""What the paper and the literature print, from book/paper.yml."""

from dataclasses import dataclass
from functools import cache

import yaml

from .folders import ROOT


@dataclass(frozen=True)
class Claim:
    """book/paper.yml describes the fields. Numbers stay as printed, so that their last digit is known."""

    ours: str
    paper: str | list[str]
    test: str
    where: str = ""
    claim: str = ""
    kind: str = "measured"
    scale: str = ""
    run: str = ""
    verdict: str = "reproduced"
    why: str = ""
    see: str = ""

    @property
    def key(self) -> str:
        return self.ours.partition(".")[0]

    @property
    def name(self) -> str:
        return self.ours.partition(".")[2]


@dataclass(frozen=True)
class Paper:
    claims: list[Claim]
    run_lengths: dict[str, str]
    full_text: str
    originals: dict[str, list[str]]
    columns: dict[str, dict[str, str]]
    literature: dict[str, dict[str, list[str]]]
    literature_precision: dict[str, dict[str, str]]
    literature_columns: dict[str, dict[str, list[str]]]
    misprints: list[str]
    conventions: list[str]


@cache
def read_paper() -> Paper:
    entries = yaml.load((ROOT / "book" / "paper.yml").read_bytes(), yaml.BaseLoader)
    return Paper(**entries | {"claims": [Claim(**claim) for claim in entries["claims"]]})
