"""What a run cannot give, it does not give."""

import subprocess
import sys

import numpy as np
import pytest

from hopping import Channel, Gas, RunWarning, simulate_disks


def test_a_place_that_no_double_holds_is_not_given():
    thin, usual = (Gas(Channel(8, d), seed=3).advance(10**4) for d in (1e30, 1e5))
    assert np.isnan(thin.positions[1:, 1]).all() and np.isfinite(thin.positions[:, 0]).all()
    assert np.isfinite(usual.positions).all()


def test_rates_that_leave_out_most_transitions_say_so():
    with pytest.warns(RunWarning, match="in no bin"):
        assert "in no bin" in str(simulate_disks(Channel(25, 0.1), 10**5))


@pytest.mark.slow
def test_collisions_that_lose_energy_are_refused(project):
    path = project / "hopping" / "disks" / "events.py"
    path.write_text(path.read_text().replace("left.vx + size * nx", "left.vx + 0.87 * size * nx"))
    line = [sys.executable, "-m", "hopping", "disks", "--collisions", "1e12"]
    assert "energy" in subprocess.run(line, cwd=project, capture_output=True, text=True, timeout=300).stderr
