"""Hard disks in a narrow periodic channel, and their tangent dynamics."""

from .chains import ChainComparison as ChainComparison, compare_chains as compare_chains
from .channel import Channel as Channel
from .command import add_commands as add_commands
from .driven import (
    Selection as Selection,
    impact_selection as impact_selection,
    simulate_driven_bricks as simulate_driven_bricks,
)
from .extremes import extreme_exponents as extreme_exponents
from .gas import Gas as Gas
from .geometry import DILUTION as DILUTION, SAMPLE as SAMPLE, THRESHOLD as THRESHOLD, WIDTH as WIDTH
from .peak import PeakRun as PeakRun, simulate_peak as simulate_peak
from .simulate import DiskRun as DiskRun, simulate_disks as simulate_disks
