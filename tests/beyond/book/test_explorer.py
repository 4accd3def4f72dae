"""The later notebooks as the explorer runs them: shortened, and at the ends of their sliders."""

import re

import pytest

from tools.controls import controls_of, is_allowed
from tools.explorer.runner import ladder
from tools.running.catalogue import notebooks
from tools.running.execute import JobError, run
from tools.running.jobs import job_for

LATER = [notebook for notebook in notebooks().values() if not notebook.is_of_the_paper]
# At their upper ends, the slow simulators, a whole spectrum and the long series of pictures take minutes.
ENDS = [(each.key, 0) for each in LATER]
ENDS += [(each.key, -1) for each in LATER if not each.about.apart and each.key not in ("q3", "q8", "q9")]


@pytest.mark.parametrize(("key", "length"), [("q19", "sweeps"), ("q17", "meetings"), ("q10", "per_particle")])
def test_a_length_of_any_name_gets_a_short_first_run_if_its_limits_allow(key, length):
    first, *_, last = ladder(notebooks()[key], {length: 10 * notebooks()[key].defaults[length]})
    assert first.is_preview and first.effort < 1 and first.parameters[length] < last.parameters[length]
    assert not last.is_preview and last.effort == 1


def at_the_end(notebook, end):
    """From the quick profile, with every length at its least. A slider that only spans a decade around its
    value may make a run ten times as long, so those go only to their lower end."""
    values = job_for(notebook, {}, "quick").parameters
    for control in controls_of(notebook):
        kind = notebook.parameters[control.name].kind
        if control.stops and (end == 0 or kind.preview or set(control.stops) & {*kind.stops[-1:]}):
            stop, old = control.stops[0 if kind.preview else end], values[control.name]
            moved = (
                list(dict.fromkeys([stop, *old[1:]] if end == 0 else [*old[:-1], stop]))
                if isinstance(old, list)
                else stop
            )
            if is_allowed(notebook, values | {control.name: moved}):
                values[control.name] = moved
    return values


@pytest.mark.slow
@pytest.mark.parametrize(("key", "end"), ENDS)
def test_both_ends_of_the_sliders(kernel, tmp_path, key, end):
    notebook = notebooks()[key]
    print(values := at_the_end(notebook, end))
    try:
        outcome = run(job_for(notebook, {key: values}, formats=""), tmp_path, kernel()).outcome
    except JobError as error:  # the shortest run may be too short for a fit, and must then say so
        assert re.search("too short|too few|run for longer", error.cause)
    else:
        assert outcome.figures or outcome.tables
