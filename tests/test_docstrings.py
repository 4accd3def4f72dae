"""Every public function, class and method is documented in numpydoc's form."""

import inspect

import pytest
from conftest import PUBLIC
from numpydoc.validate import validate

import hopping
from hopping import plotting, report

# Left to taste: where the quotes stand, a summary's capital and mood, a second paragraph, and "See Also".
# Examples are required of the entry points, and run, in test_public.py.
OPTIONAL = {"GL01", "SS02", "SS05", "ES01", "SA01", "EX01"}
BUILT_BY_USERS = {"Box", "Channel", "Estimate", "Flow", "Gas", "Law", "Map", "Particles", "Pile", "Report"}
# The methods of the package's own protocols.
FOR_THE_PACKAGE = {
    "surface",
    "spectrum_experiment",
    "describe",
    "first_state",
    "with_step",
}


def public_names():
    things = {f"hopping.{name}": getattr(hopping, name) for name in PUBLIC}
    for module in (plotting, report):
        own = {name: x for name, x in vars(module).items() if getattr(x, "__module__", "") == module.__name__}
        things |= {f"{module.__name__}.{name}": x for name, x in own.items() if not name.startswith("_")}
    del things["hopping.report.hand_over"], things["hopping.report.log_in"]  # for the build
    for name, thing in things.items():
        if callable(thing):
            yield name
        for method, function in (
            inspect.getmembers(thing, inspect.isroutine) if inspect.isclass(thing) else ()
        ):
            is_ours = (getattr(function, "__module__", None) or "").startswith("hopping")
            if is_ours and not method.startswith("_") and method not in FOR_THE_PACKAGE:
                yield f"{name}.{method}"


@pytest.mark.parametrize("name", list(public_names()))
def test_numpydoc_accepts_it(name):
    found = validate(name)
    is_only_returned = (
        found["type"] in ("type", "_TypedDictMeta") and name.split(".")[-1] not in BUILT_BY_USERS
    )
    allowed = OPTIONAL | ({"PR01"} if is_only_returned else set())
    assert [error for error in found["errors"] if error[0] not in allowed] == []


def test_shared_arguments_are_filled_in():
    assert "seed : int" in hopping.simulate_disks.__doc__
    assert [name for name in PUBLIC if "{seed}" in (getattr(hopping, name).__doc__ or "")] == []
