"""Parameter files of the first release, and notebooks that follow others."""

from conftest import ROOT

from tools.running import overrides
from tools.running.catalogue import following, notebooks


def test_a_released_parameter_file_opens_whole():
    found = overrides.from_file(ROOT / "tests" / "data" / "released" / "parameters.yml")
    assert found["q2b"]["growth_n"] == 30_000 and found["q2"]["disk_sizes"] == found["q2b"]["disk_sizes"]


def test_released_values_for_all_are_still_within_every_notebooks_limits():
    found = overrides.from_file(ROOT / "tests" / "data" / "released" / "for_all.yml")
    for key, notebook in notebooks().items():
        notebook.settled(found[key])
    assert (found["q18"]["disks"], found["fig02"]["d"], found["plain"]) == (60, 1e10, {"seed": 3})


def test_the_law_follows_the_notebooks_whose_runs_it_shows():
    given = {"q13": {"sizes": [32, 48]}, "q10": {"seed": 5}}
    assert following(notebooks()["q14"], given) == {"sizes": [32, 48], "gas_seed": 5}
    assert following(notebooks()["q14"], given | {"q14": {"sizes": [40, 80]}})["sizes"] == [40, 80]
