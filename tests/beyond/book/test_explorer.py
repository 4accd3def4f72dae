"""The later notebooks as the explorer runs them: shortened, and at the ends of their sliders."""

import pytest

from tools.controls import controls_of, is_allowed
from tools.explorer.runner import ladder
from tools.running.catalogue import notebooks
from tools.running.execute import run
from tools.running.jobs import job_for

LATER = [notebook for notebook in notebooks().values() if not notebook.is_of_the_paper]
# These sliders' upper ends are long jobs. The limits accept them, but they are not run here.
TOO_LONG = {
    "plain": "n",
    "q1": "h",
    "q2b": "growth_n disk_sizes",
    "q3": "window",
    "q8": "sizes",
    "q9": "n window",
    "q10": "disk_sizes sphere_sizes sphere_effort n",
    "q11": "sizes",
    "q13": "sizes",
    "q13b": "grids duration",
    "q14": "sizes disk_sizes sphere_sizes channel_sizes clock_side cube_effort sphere_effort brick_scale "
    "ring_effort",
    "q14b": "channel_sizes",
    "q15": "sizes disk_sizes",
    "q17": "largest",
    "q18": "disks box_samples thinness",
    "q19": "disks",
    "q20": "disks channel_disks",
    "q21": "rings box_disks small_box random_sites",
    "q22": "sequences collisions_tried stretches stretch disks bend_disks",
}


@pytest.mark.parametrize(("key", "length"), [("q19", "sweeps"), ("q17", "meetings"), ("q10", "per_particle")])
def test_a_length_of_any_name_gets_a_short_first_run_if_its_limits_allow(key, length):
    first, *_, last = ladder(notebooks()[key], {length: 10 * notebooks()[key].defaults[length]})
    assert first.is_preview and first.effort < 1 and first.parameters[length] < last.parameters[length]
    assert not last.is_preview and last.effort == 1


def at_the_end(notebook, end):
    """From the quick profile, with every length at its least."""
    values = job_for(notebook, {}, "quick").parameters
    left_alone = TOO_LONG.get(notebook.key, "").split() if end else []
    for control in controls_of(notebook):
        if control.stops and control.name not in left_alone:
            moved = control.stops[0 if notebook.parameters[control.name].kind.preview else end]
            if isinstance(old := values[control.name], list):
                moved = list(dict.fromkeys([*old[:-1], moved] if end else [moved, *old[1:]]))
            if is_allowed(notebook, values | {control.name: moved}):
                values[control.name] = moved
    return values


@pytest.fixture
def outcome(kernel, tmp_path):
    return lambda key, values: (
        run(job_for(notebooks()[key], {key: values}, formats=""), tmp_path, kernel()).outcome
    )


@pytest.mark.slow
@pytest.mark.parametrize("end", [0, -1])
@pytest.mark.parametrize("key", [notebook.key for notebook in LATER])
def test_both_ends_of_the_sliders(outcome, key, end):
    print(values := at_the_end(notebooks()[key], end))
    assert outcome(key, values).data


@pytest.mark.slow
def test_rotors_with_no_coupling_have_no_law(outcome):
    assert outcome("q16", {"kick": 0.0, "sizes": [32, 48], "steps": 10**4}).values["beta"].value == "none"
