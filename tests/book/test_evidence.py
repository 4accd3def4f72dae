"""Evidence fails loudly: a build lists what has lapsed, and a strict one fails on it."""

import shutil

import pytest
from conftest import ROOT, tools
from readers import replace

from tools import evidence
from tools.paper import Claim, read_paper
from tools.scorecard import Score


def card(verdict):
    return [Score(Claim("fig03.a", "1", "exact"), None, "equal", verdict)]


def test_each_kind_of_finding_is_listed_alone():
    assert evidence.of_the_text(card("reproduced"), [], strict=True) == []
    (verdict,) = evidence.of_the_text(card("differs"), [], strict=False)
    (reading,) = evidence.of_the_text([], [evidence.LeftOut("book/a.md, line 3", "no", False)], strict=False)
    assert "verdict on fig03.a is now “differs”" in verdict and "book/a.md, line 3" in reading


def test_what_follows_from_a_readers_choice_counts_only_in_a_strict_build():
    arguments = card("not comparable"), [evidence.LeftOut("book/a.md, line 3", "other values", True)]
    assert [len(evidence.of_the_text(*arguments, strict)) for strict in (False, True)] == [0, 2]


def test_every_claim_that_is_not_reproduced_has_a_reason_and_a_section():
    others = [claim for claim in read_paper().claims if claim.verdict != "reproduced"]
    assert others and all(claim.why and "#" in claim.see for claim in others)


@pytest.mark.slow
def test_a_strict_build_fails_on_each_of_four_faults_and_finds_no_other(project):
    def build(*options):
        return tools(
            project, "book", "--edition=paper", *options, HOPPING_STORE=str(ROOT / "_build" / "runs")
        )

    if (ROOT / "_build" / "results").exists():  # as after `make paper`
        shutil.copytree(ROOT / "_build" / "results", project / "_build" / "results")
    replace(project / "book" / "remarks.md", "fig10.excess > 0", "fig10.excess < 0")
    replace(
        project / "book" / "paper.yml", "disks_25, paper: 13.5", "disks_25, verdict: differs, paper: 13.5"
    )
    replace(project / "book" / "published.json", '"fig09 counts": "', '"fig09 counts": "0')
    no_kernels = "MOST_SITES = 150\nif __name__ == '__main__':\n    raise SystemExit('no such target')"
    (project / "tools" / "browser" / "compile.py").write_text(no_kernels)

    lenient, strict = build(), build("--strict=1")
    assert (lenient.returncode, strict.returncode) == (0, 1), lenient.stderr
    assert "differs: Sec. V, ΔK from the disks' λ" in strict.stdout
    faults = (
        "book/remarks.md, line",
        "verdict on table2.disks_25",
        "fig09 are not the published",
        "no such target",
    )
    for done in (lenient, strict):
        assert all(fault in done.stderr for fault in faults) and done.stderr.count("Note:") == len(faults)
    page = (project / "_build" / "paper" / "bricks.html").read_text()
    assert "This result is not live" in page and "fig09 are this machine" in page
