import ast
import re

import pytest
import yaml
from conftest import HAS_BEYOND, ROOT, make

from hopping import ParameterError
from tools.provenance import web_address
from tools.running import catalogue, overrides
from tools.running.catalogue import notebooks
from tools.running.jobs import job_for
from tools.writing import assigned, figure_command

every_notebook = pytest.mark.parametrize("notebook", notebooks().values(), ids=lambda notebook: notebook.key)


def job_of(notebook, params):
    return job_for(notebook, overrides.from_assignments(notebook, overrides.assignments(params)))


@every_notebook
def test_notebooks_are_clean_and_as_the_baseline_has_them(notebook):
    assert not any(cell.get("outputs") for cell in notebook.contents.cells)
    assert catalogue.usual(notebook) == notebook.defaults and not catalogue.is_edited(notebook)
    assert all(parameter.meaning for parameter in notebook.parameters.values())
    assert job_of(notebook, assigned(notebook.defaults)).parameters == notebook.defaults


@every_notebook
def test_every_parameter_has_a_range_that_is_known_before_anything_runs(notebook):
    for name in notebook.parameters:
        with pytest.raises(ParameterError, match=name):
            job_of(notebook, f"{name}=-1e9")


@every_notebook
def test_a_notebook_teaches_and_keeps_its_books_last(notebook):
    opening = notebook.contents.cells[0].source
    (chapter,) = re.findall(r"\(\.\./(book/[\w-]+\.md)\)", opening)
    assert (ROOT / chapter).exists() and "**Try**" in opening
    assert "report.values(" not in "".join(map(ast.unparse, notebook.statements("bookkeeping")))
    assert not notebook.is_of_the_paper or ("width" in notebook.parameters) == ("Channel" in notebook.listing)


@every_notebook
def test_the_command_under_each_figure_is_accepted_and_changes_something(notebook):
    assert job_of(notebook, figure_command(notebook.key, notebook.about.suggests).split('"')[1]).changed


def test_papermill_sees_every_parameter():
    import papermill

    for notebook in notebooks().values():
        assert list(papermill.inspect_notebook(str(notebook.path))) == list(notebook.parameters)


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "my.yml").write_bytes(text.encode(encoding))
    return overrides.from_file(tmp_path / "my.yml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("count", ["1e7", "10_000_000", "10000000", "'1.0e+7'"])
def test_files_as_people_save_them(tmp_path, encoding, count):
    found = read(
        tmp_path,
        f"# é\r\nall:\r\n  d: 1e-3\r\n  seed: 010\r\nfig03:\r\n  collisions: {count}\r\n  seed: 3\r\n",
        encoding,
    )
    assert found["fig03"] == {"d": 1e-3, "collisions": 10**7, "seed": 3}
    assert found["fig04"] == {"seed": 10}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fig3:\n  d: 1", "line 1: unknown notebook 'fig3'; did you mean 'fig03'"),
        ("All:\n  d: 1", "line 1: .*did you mean 'all'"),
        ("fig03:\n  colisions: 5", "line 2: .*did you mean 'collisions'"),
        ("all:\n  seed: 1\n  threshold: 0,3", "line 3: threshold has a comma"),
        ("fig13:\n  dilutions: [1,5, 10]", "line 2: dilutions has a comma"),
        ("all:\n  d: 1\n  d: 2", "line 3: d is given twice"),
        ("fig03:\n  d: 1\nfig03_hop_rates:\n  d: 2", "line 3: fig03 is given twice"),
        ("all:\n  n: 2", "line 2: n must be a whole number from 3"),
        ("all:\n  n: [5]", "line 2: n must be"),
        ("all:\n  sample: <script>", "line 2: sample must be"),
        ("all:\n  d: !!python/object/apply:print [1]", "line 2: d must be"),
        ("d: 5", "line 1: indent d"),
        ("all:\n\td: 5", "line 2: there is a tab"),
        ("fig03:\n  N: 30", "line 2: .*'N'; the choices are sizes, d, width"),
        ("fig02:\n  N: 30", "did you mean 'n'"),
        ("fig03:\n  zebra: 30", "the choices are"),
    ],
)
def test_mistakes_in_a_file(tmp_path, text, message):
    with pytest.raises(ParameterError, match=message):
        read(tmp_path, text)


def test_shipped_parameter_files_are_valid():
    for name in ("profiles/quick.yml", "parameters.example.yml", "profiles/deep.yml"):
        assert any(overrides.from_file(ROOT / "book" / name).values()) == (HAS_BEYOND or "deep" not in name)


@pytest.mark.slow
def test_make_passes_values_as_data(tmp_path):
    marker = tmp_path / "marker"
    for value in (f"$(shell touch {marker})", f'";touch {marker};"', f"`touch {marker}`"):
        done = make("figure", "FIG=fig04", f"PARAMS=n={value}", f"BUILD={tmp_path}")
        assert done.stderr.startswith(("error: PARAMS takes", "error: n must")) and not marker.exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("all: {d: " + "[" * 600 + "]" * 600 + "}", "nested 5 deep"),
        ("a: &a [1]\nb: [" + "*a, " * 2000 + "]", "1,000 aliases"),
        ("# padding\n" * 20_000, "100,000 bytes"),
    ],
    ids=["deep", "aliases", "long"],
)
def test_a_file_past_its_limits_is_refused(tmp_path, text, message):
    with pytest.raises(ParameterError, match=message):
        read(tmp_path, text)


def test_a_text_with_an_accent_is_read_rightly_in_a_legacy_code_page(tmp_path):
    with pytest.raises(ParameterError, match="got 'Müller'"):
        read(tmp_path, "fig03:\n  sample: Müller\n", "cp1252")


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("git@github.com:a/b.git", "https://github.com/a/b"),
        ("https://user:secret@github.com/a/b.git", "https://github.com/a/b"),
        ("https://gitlab.com/a/b/c/", "https://gitlab.com/a/b/c"),
        ("../somewhere/else", None),
        ("", None),
    ],
)
def test_repository_address(remote, address):
    assert web_address(remote) == address


def test_conda_environment_takes_its_versions_from_the_lock():
    dependencies = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert dependencies[-1] == {"pip": ["-c requirements.lock", "-e .[book,lab]"]}
    assert "://" not in (ROOT / "requirements.lock").read_text()


def test_the_lock_suits_intel_macs_and_binder():
    lock = (ROOT / "requirements.lock").read_text()
    assert "numba==0.62.1 ; platform_machine == 'x86_64' and sys_platform == 'darwin'" in lock
    assert "\nnotebook==" in lock  # resolved together with JupyterLab
