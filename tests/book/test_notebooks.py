"""A reader's own notebook: what it declares, where it runs, and what comes of it."""

import pandas
import pytest
from readers import REPORT, write_notebook

from hopping import ParameterError
from tools import folders
from tools.controls import controls_of
from tools.running import overrides
from tools.running.execute import JobError, run
from tools.running.jobs import job_for
from tools.running.notebook import Notebook


@pytest.fixture
def mine(tmp_path):
    """Writes a notebook, and returns its job for some PARAMS."""

    def job(*cells, params="", **options):
        notebook = Notebook(write_notebook(tmp_path, "mine", *cells, **options), "mine")
        given = overrides.from_assignments(notebook, overrides.assignments(params))
        return job_for(notebook, given, formats="pdf")

    return job


@pytest.fixture
def outcome(mine, kernel, tmp_path):
    return lambda *cells, **options: run(mine(*cells, **options), tmp_path / "out", kernel()).outcome


@pytest.mark.parametrize(
    ("parameters", "params", "expected"),
    [
        ("warmup: int | None = None", "warmup=1e4", {"warmup": 10_000}),
        ("n: int = 10\ncollisions: int = 100 * n", "n=20", {"n": 20, "collisions": 2000}),
        ("who = 'a'", 'who="it\'s Müller"', {"who": "it's Müller"}),
        ("ds = [1.5]", "ds=[1,3]", {"ds": [1.0, 3.0]}),
    ],
)
def test_an_override_keeps_its_parameters_type(mine, parameters, params, expected):
    assert repr(mine(parameters=parameters, params=params).parameters) == repr(expected)


@pytest.mark.parametrize("default", ["{}", "(3, 4)", "__import__('numpy').array([1.0, 2.0])"])
def test_what_cannot_keep_its_type_is_refused(mine, default):
    with pytest.raises(ParameterError, match="x cannot be set from outside"):
        mine(parameters=f"x = {default}", params="x=[1,3]")


def test_a_type_gives_the_range_and_the_slider_and_a_comment_the_meaning(mine):
    declared = "thin: Dilution = 1e3 # one space\nd = 0.5  # a colour  # noqa\nlabel = 'a'"
    thin, d, label = controls_of(mine(parameters=declared).notebook)
    assert {0.01, 1.0, 1e3, 1e100} <= {*thin.stops} and (thin.label, thin.meaning) == ("d", "one space")
    assert (d.meaning, d.stops[0], d.stops[-1], label.stops) == (
        "a colour",
        0.05,
        5,
        [],
    )  # the name says nothing
    assert mine(parameters=declared, params="d=-1").parameters["d"] == -1
    with pytest.raises(ParameterError, match="thin must be"):
        mine(parameters=declared, params="thin=-1")


def test_a_cell_of_limits_is_tried_before_the_notebook_runs(mine):
    with pytest.raises(ParameterError, match="n must be .* to 5"):
        mine((f"import math\n{REPORT}\nreport.limit('n', 1, 5)", "limits"), params="n=6")


@pytest.mark.slow
def test_it_runs_beside_its_files_and_is_never_answered_from_an_old_result(outcome, tmp_path):
    code = "open('notes.txt', 'w').write('kept')\nprint(open('../input.txt').read())"
    for text in ("fox", "owl"):
        (tmp_path / "input.txt").write_text(text)
        assert outcome(code).printed == f"{text}\n"
    assert (tmp_path / "notebooks" / "notes.txt").read_text() == "kept"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import sys\nsys.exit()", "SystemExit"),
        ("%tiem 1", "tiem"),
        ("x = 1\ny = x / 0", "ZeroDivisionError.*y = x / 0"),
        ("def broken(:", "SyntaxError"),
        (f"{REPORT}\nreport.table(['a'], [[1]], 'data')", "name 'data'"),
        (
            f"{REPORT}\nimport hopping\nreport.data('a', x=hopping.Estimate(1, 1), x_error=2)",
            "another column",
        ),
        (f"{REPORT}\nreport.data('a', x=[[1, 2], [3, 4]])", "one axis"),
    ],
)
def test_a_failure_is_one_and_says_why(outcome, code, cause):
    with pytest.raises(JobError, match=cause):
        outcome(code)


@pytest.mark.slow
def test_a_pictures_numbers_are_the_notebooks_own_columns(outcome):
    found = outcome(
        f"{REPORT}\nfrom hopping import Estimate, plotting",
        ("1 / 0", "skip-execution"),
        "report.note('It costs $5, or 10% of $50.')\nreport.figure(plotting.figure()[0], 'Axes.')",
        "report.columns(x='β, in radii')\nreport.data('=a', x=[1, 2], y=Estimate([3, 4], 0.5))",
        "report.data('b', 'data', z=7)\nreport.table(['N', 'P_0 %'], [[50, Estimate(26.62, 0.05)]])",
        "report.values(disks_50=Estimate(26.62, 0.05))",
    )
    frame = pandas.read_csv(found.folder / "figure.csv")
    assert frame.to_dict("list") == {
        "series": ["'=a"] * 2,
        "x: β, in radii": [1, 2],
        "y": [3, 4],
        "y_error": [0.5] * 2,
    }
    assert len(pandas.read_csv(found.folder / "data.csv")) == 3
    assert list(pandas.read_csv(found.folder / "table.csv")) == ["N", "P_0 %", "error of P_0 %"]
    assert r"P\_0 \%" in (table := (found.folder / "table.tex").read_text()) and "26.62(5)" in table
    assert (
        found.folder / "macros.tex"
    ).read_text() == "\\newcommand{\\mineDisksFiveZero}{\\ensuremath{26.62(5)}}\n"


def test_a_folder_is_refilled_only_with_what_the_build_made(tmp_path):
    site = tmp_path / "b[2]"

    def fill(*names):
        (working := tmp_path / "working").mkdir(exist_ok=True)
        for name in names:
            (working / name).write_text("ours")
        folders.fill(site, working, "stamp")

    fill("a", "b")
    (site / "CNAME").write_text("theirs")
    fill("b")
    assert folders.stamp_of(site) == "stamp" and [path.name for path in sorted(site.glob("[!.]*"))] == [
        "CNAME",
        "b",
    ]
    with pytest.raises(folders.BuildError, match="CNAME was not made by the build"):
        fill("CNAME")
    (site / "b").write_text("cut")
    assert folders.stamp_of(site) is None
    with pytest.raises(folders.BuildError, match="outside book/"):
        folders.build_folder(str(folders.ROOT / "book" / "_build"))
