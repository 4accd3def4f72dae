"""The records of long runs."""

import dataclasses
import json

import pytest
from conftest import ROOT

import hopping
from hopping.report import Report
from tools import evidence
from tools.folders import BuildError
from tools.pages.audit import about_record
from tools.pages.facts import Facts
from tools.running import records
from tools.running.catalogue import notebooks
from tools.running.execute import Result
from tools.running.jobs import job_for
from tools.running.notebook import Notebook
from tools.running.outcome import Outcome, Value, read_outcome

RECORDED = [notebook for notebook in notebooks().values() if notebook.about.record]


def job(key, profile="paper", **changes):
    return job_for(notebooks()[key], {key: changes}, profile)


@pytest.mark.parametrize("notebook", RECORDED, ids=lambda notebook: notebook.key)
def test_each_record_is_that_of_the_deep_profile_at_a_clean_commit(notebook):
    record = records.read(records.path_of(notebook))
    assert record["parameters"] == job(notebook.key, "deep").parameters
    assert record["parameters"]["seed"] != notebook.parameters["seed"].default
    assert record["measurement"] == records.measurement(notebook), f"run `{records.command(notebook.key)}`"
    assert len(record["versions"]["commit"]) == 40 and records.path_of(notebook).stat().st_size < 100_000


def test_who_sees_a_record_and_who_writes_one():
    assert job("q17").record_shown and job("q17", "quick").record_shown and job("q17", seed=7).record_shown
    assert not job("q17", disorder=0.5).record and not job("fig03").record
    deep = job("q17", "deep")
    assert deep.record and deep.writes_record and not deep.record_shown
    for change in ({"seed": 7}, {"seed": 1}, {"frames": 1000}):
        assert not job("q17", "deep", **change).record


def row(side, rate, error=0.1):
    return {"series": "ring", "side": side, "rate": rate, "rate_error": error}


def test_only_shared_sizes_are_compared_and_a_disagreement_is_named():
    recorded = [row(32.0, 1.0), row(64.0, 2.0), row(128.0, 9.0)]
    sound = records.compare([row(16.0, 7.0), row(32.0, 1.1), row(64.0, 2.3)], recorded)
    assert (sound.shared, sound.disagreements) == (2, [])
    wrong = records.compare([row(32.0, 1.1), row(64.0, 3.0)], recorded)
    assert wrong.disagreements == ["rate of ring at side = 64"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"stale": "renamed"}, "is stale"),
        ({"test": records.Comparison(2, 9, 3, ["rate at 64"])}, "rate at 64"),
    ],
)
def test_a_stale_or_contradicted_record_is_listed_and_gives_no_value(tmp_path, fault, words):
    def facts(record):
        return Facts({"q17": Result(job("q17"), Outcome(tmp_path), record)}, [], [], "paper", None, {}, "")

    sound = records.Tested("a" * 40, {}, {"beta": Value(1.5)}, "", records.Comparison(2, 1, 3, []))
    assert facts(sound).lookup("record.q17.beta") == Value(1.5)
    faulty = facts(dataclasses.replace(sound, **fault))
    with pytest.raises(KeyError):
        faulty.lookup("record.q17.beta")
    (listed,) = evidence.of_results([faulty.result("q17")])
    assert words in listed and words in about_record(faulty.result("q17"), "These were")[-1].astext()


def test_what_is_written_is_read_back_and_keeps_its_provenance(tmp_path, monkeypatch):
    monkeypatch.setenv("HOPPING_OUTPUT", str(tmp_path))
    monkeypatch.setattr(records, "ROOT", tmp_path)
    report, path = Report({}), tmp_path / "book" / "records" / "q17.json"
    (tmp_path / "book").mkdir()
    report.data("ring", name=["a", "b"], rate=hopping.Estimate([1.5, 2.5], 0.25))
    report.values(worst=hopping.Estimate(1, 0.5))
    for commit in ("first", "second"):
        monkeypatch.setattr(records.provenance, "versions", {"commit": commit}.copy)
        records.write(notebooks()["q17"], read_outcome(tmp_path), {"seed": 2})
    assert records.read(path)["versions"] == {"commit": "first"}
    assert report.recorded() == {}
    monkeypatch.setenv("HOPPING_RECORD", str(path))
    ring = report.recorded()["ring"]
    assert (ring["name"].tolist(), ring["rate"].value.tolist(), ring["rate"].error.tolist()) == (
        ["a", "b"],
        [1.5, 2.5],
        [0.25, 0.25],
    )

    for damaged in (path.read_text()[:50], "[]", json.dumps({"format": 1})):
        path.write_text(damaged)
        with pytest.raises(BuildError, match="q17.json is damaged.*PROFILE=deep"):
            records.read(path)


@pytest.mark.slow
def test_a_page_marks_what_is_recorded(html):
    text = (html / "one-law.html").read_text()
    commit = records.read(ROOT / "book" / "records" / "q14.json")["versions"]["commit"]
    assert f"Filled symbols were recorded, at commit {commit[:7]}" in text and "PROFILE=deep" in text


def test_the_limit_grows_with_the_number_of_comparisons():
    assert records.errors_allowed(1) == pytest.approx(3)
    assert 3 < records.errors_allowed(10) < records.errors_allowed(100) < 6


def test_a_record_of_the_first_release_opens_whole_and_is_called_stale():
    path = ROOT / "tests" / "data" / "released" / "q17.json"
    record = records.read(path)
    assert record == json.loads(path.read_bytes()) and record["rows"]
    assert "does not say which measurement" in records.why_stale(
        notebooks()["q17"], record, record["rows"], None
    )


def test_renamed_series_or_another_measurement_make_a_record_stale(tmp_path):
    notebook, rows = notebooks()["q11"], [row(32.0, 1.0)]
    record = {"measurement": records.measurement(notebook)}
    assert records.why_stale(notebook, record, rows, [row(64.0, 2.0)]) == ""
    assert "no longer match" in records.why_stale(notebook, record, rows, [rows[0] | {"series": "loop"}])

    def after(old, new):
        assert old in notebook.path.read_text()
        (tmp_path / "q11.ipynb").write_text(notebook.path.read_text().replace(old, new))
        return records.why_stale(Notebook(tmp_path / "q11.ipynb", "q11"), record, rows, rows)

    assert "measurement has changed" in after("replicas=", "replicas=2 * ")
    assert "measurement has changed" in after("excess = beta", "above.append(1); excess = beta")
    assert after("xlabel=", "ylabel=") == ""  # in a cell tagged `drawing`
