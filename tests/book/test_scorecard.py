from types import SimpleNamespace

import pytest

from hopping.measure.table import Table
from tools.pages import literature, numbers
from tools.paper import Claim, read_paper
from tools.running.outcome import Value
from tools.scorecard import judge

MEASURED = [claim for claim in read_paper().claims if claim.kind == "measured"]
WRONG_BY = 0.3  # of the paper's value, or absolutely where that is zero; of its scale, if the claim gives one


@pytest.mark.parametrize(
    ("test", "paper", "passing", "failing", "unclear"),
    [
        ("digits", "1.70", 1.73, 1.74, None),
        ("about", "2", 2.16, 1.76, 2.19),
        ("curve", "0", -0.21, 0.29, 0.26),
        ("above", "96", 96.04, 95.96, 96.02),
        ("apart", "0", -0.04, None, 0.02),
        ("at most", "5", 5, 6, None),
        ("exact", ["1", "3"], [1, 3], [1, 4], None),
    ],
)
def test_each_criterion(test, paper, passing, failing, unclear):
    for value, verdict in ((passing, "reproduced"), (failing, "differs"), (unclear, "inconclusive")):
        assert value is None or judge(Claim("a.b", paper, test), value, 0.01, 0)[1] == verdict


def test_a_tolerance_too_wide_to_tell_is_inconclusive():
    assert judge(Claim("a.b", "0.00", "digits", scale="1"), -880, 2700, 2700)[1] == "inconclusive"
    assert judge(Claim("a.b", "1.70", "digits"), 1.7, 0.1, 0)[1] == "inconclusive"


@pytest.mark.parametrize("claim", MEASURED, ids=lambda claim: claim.ours)
def test_every_measured_claim_can_fail(claim):
    """With errors of 1% of its size, a result that is wrong by WRONG_BY is not reproduced."""
    paper, size = float(claim.paper), float(claim.scale or 0) or abs(float(claim.paper)) or 1
    wrong = {"apart": paper, "exact": paper + 1}.get(claim.test, paper - WRONG_BY * size)
    expected = "inconclusive" if claim.test == "apart" else "differs"  # no measurement shows equality
    assert judge(claim, wrong, 0.01 * size, 0.01 * size)[1] == expected


@pytest.mark.parametrize(
    ("value", "error", "percent", "text"),
    [
        (20979999, 0, False, "2.1×10⁷"),
        (10**8, 0, False, "10⁸"),
        (1600, 0, False, "1,600"),
        (0.1540, 0.0017, True, "15%"),
        (0.996, 0.0001, True, "99.6%"),
        (0.82912, 0, False, "0.83"),
        (1.336, 0.012, True, "134%"),
        (2.580, 0.011, False, "2.58"),
        (262144, 0, False, "262,144"),
        (26.645, 0.009, False, "27"),
        (1.42, 0.17, False, "1.42 ± 0.17"),
        (3.98412, 0.0002, False, "3.98"),
        (-5.1e-6, 3e-7, False, "(−5.1 ± 0.3)×10⁻⁶"),
        (0.003, 0.05, False, "0.00 ± 0.05"),
    ],
)
def test_numbers_in_prose(value, error, percent, text):
    assert numbers.in_prose(Value(value, error), percent).replace("\xa0", " ") == text


def test_like_quantities_are_written_alike():
    assert numbers.like(Value(0.00078461), "7.85e-4") == "7.846×10⁻⁴"
    cells = [Value(13.441, 0.008), Value(51.8, 0.11), Value(0.33204, 0.00598)]
    written = [text.replace("\xa0", " ") for text in numbers.column(cells)]
    assert written == ["13.441 ± 0.008", "51.80 ± 0.11", "0.332 ± 0.006"]
    assert numbers.exact([64, 128, 256]) == "64, 128 and 256"


def test_small_counts_are_words():
    assert [numbers.in_words(count) for count in (0, 2, 12, 13)] == ["none", "two", "twelve", "13"]


@pytest.mark.parametrize(("ours", "misses"), [(3.36, 0), (3.40, 1)])
def test_a_published_value_is_missed_beyond_its_precision_and_our_errors(ours, misses):
    outcome = SimpleNamespace(tables={"table": Table(["N", "λ₁"], [[Value(16), Value(ours, 0.005)]])})
    job = SimpleNamespace(notebook=SimpleNamespace(key="q8"), changed=[])
    assert literature.misses(SimpleNamespace(job=job, outcome=outcome), "table") == misses
