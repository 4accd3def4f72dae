"""Every value that a slider can reach gives a picture, or a quick refusal that names a parameter."""

import random
import re

import numpy as np
import pytest
from PIL import Image

from hopping import ParameterError
from hopping.report import LOG
from tools.controls import controls_of
from tools.running import execute
from tools.running.catalogue import notebooks, of_the_paper
from tools.running.jobs import job_for

pytestmark = pytest.mark.slow
RANDOM_SETTINGS = 1
EFFORT = 0.25  # of the replicas, whose warm-ups take nearly all the time of a short run
SHORT = 4 * 10**4  # steps; a quarter of that is the slider's least, at which empty bins are likeliest
SLOW_BOOKKEEPING = ("fig04", "fig11")  # theirs is done only where all the sliders move
LEAST_COLOUR = 2e-4  # share of a picture's pixels; axes and labels alone have none


@pytest.fixture
def run(kernel, tmp_path):
    def run(key, values, **settings):
        job = job_for(notebooks()[key], {key: values}, formats="", **settings)
        return execute.run(job, tmp_path, kernel()).outcome

    return run


def is_drawn(outcome):
    """Notes are in orange, so only the other colours count."""
    red, green, blue = np.asarray(Image.open(outcome.folder / "figure.png").convert("RGB"), int).T
    return np.mean((blue > red + 25) | (green > red + 25)) > LEAST_COLOUR


def settings(key):
    """Each slider at each end, all at either end, and some at random. Long runs are left to the book."""
    controls = [control for control in controls_of(notebooks()[key]) if control.stops]
    short = {control.name: SHORT for control in controls if control.is_length}
    stops = {control.name: control.stops for control in controls if not control.is_length}
    lists = {control.name for control in controls if isinstance(control.default, list)}
    rng = random.Random(key)
    found = [{name: each[end]} for name, each in stops.items() if name != "seed" for end in (0, -1)]
    found = [each for each in found if not each.items() <= notebooks()[key].defaults.items()]
    found += [{name: each[end] for name, each in stops.items()} for end in (0, -1)]
    found += [{name: rng.choice(each) for name, each in stops.items()} for _ in range(RANDOM_SETTINGS)]
    listed = [short | {name: [x] if name in lists else x for name, x in each.items()} for each in found]
    return {str(each): each for each in listed}.values()


@pytest.mark.parametrize("key", of_the_paper())
def test_corners_and_random_settings(run, key):
    for values in settings(key):
        print(values)
        try:
            is_preview = key in SLOW_BOOKKEEPING and len(values) == 1
            outcome = run(key, values, effort=EFFORT, is_preview=is_preview)
        except ParameterError as refusal:
            assert set(re.findall(r"\w+", str(refusal))) & notebooks()[key].parameters.keys()
            continue
        if key.startswith("table"):
            assert outcome.tables["table"].rows
        elif outcome.drawn_in("figure"):
            assert is_drawn(outcome)
        else:  # only a run that has nothing to show may leave its picture blank
            assert re.search("Not measured|no example", " ".join(outcome.notes["figure"]))
            assert values["collisions"] == SHORT and len(values) > 1
        assert not re.search(r"\bnan\b|NaN|Infinity", (outcome.folder / LOG).read_text()) or key == "fig01"


@pytest.mark.parametrize(
    ("key", "values", "note"),
    [
        ("fig05", {"collisions": 10**4, "drops": 10**4}, ""),
        ("fig03", {"collisions": 10**4}, ""),
        ("fig13", {"n": 3, "collisions": 10**4}, ""),
        ("fig13", {"dilutions": [1e3], "collisions": 10**4}, ""),
        ("fig07", {"dilutions": [1e3], "collisions": 10**4}, ""),
        ("fig01", {"d": 1e3}, "gaps"),
        ("fig04", {"drops": 1000}, ""),
        ("fig12", {"n": 4, "collisions": 10**4}, ""),
        ("fig11", {"d": 0.3}, "No "),
    ],
)
def test_what_there_is_is_drawn(run, key, values, note):
    outcome = run(key, values)
    assert is_drawn(outcome) and note in " ".join(outcome.notes.get("figure", []))


def test_a_note_alone_is_no_picture(run):
    outcome = run("fig03", {"collisions": 2})
    assert outcome.notes["figure"] and not is_drawn(outcome)


def test_two_points_give_no_exponent(run):
    outcome = run("table1", {"sizes": [6, 7, 8], "collisions": 10**5})
    assert [str(row[2]) == "–" for row in outcome.tables["table"].rows] == [True, True, False]
    assert "three" in " ".join(outcome.notes["table"])


@pytest.mark.parametrize(("key", "name"), [("table1", "beta_spread"), ("table2", "disk_kappa_change")])
def test_one_size_says_nothing_of_the_dependence_on_size(run, key, name):
    short = {length: 10**5 for length in ("collisions", "drops") if length in notebooks()[key].parameters}
    for sizes in ([12], [12, 16]):
        assert (name in run(key, short | {"sizes": sizes}).values) == (len(sizes) > 1)


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("fig08", {"n": 4}),
        ("fig02", {"n": 10**5}),
        ("fig05", {"n": 10**5}),
        ("fig02", {"n": 400, "window": 10**5}),
    ],
)
def test_what_has_no_meaning_or_no_end_is_refused_by_name(run, key, values):
    with pytest.raises((ParameterError, execute.JobError), match=r"n must be|Lower n|n × window"):
        run(key, values)
