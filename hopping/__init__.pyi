from .beyond.box import Box as Box, BoxRun as BoxRun, Particles as Particles, simulate_box as simulate_box
from .beyond.clocks.clocks import ClockRun as ClockRun, simulate_clocks as simulate_clocks
from .beyond.driven.bricks import simulate_driven_bricks as simulate_driven_bricks
from .beyond.driven.selection import Selection as Selection, impact_selection as impact_selection
from .beyond.lattice import (
    Flow as Flow,
    LatticeRun as LatticeRun,
    Map as Map,
    lattice_example as lattice_example,
    simulate_lattice as simulate_lattice,
)
from .beyond.peak.simulate import PeakRun as PeakRun, simulate_peak as simulate_peak
from .beyond.surfaces.gaussian import GaussianRun as GaussianRun, simulate_surface as simulate_surface
from .beyond.surfaces.jumps import Jumps as Jumps, scaling_exponents as scaling_exponents
from .beyond.surfaces.law import Law as Law
from .beyond.surfaces.roughness import roughness as roughness
from .beyond.thin.chains import (
    ChainRun as ChainRun,
    chain_cover as chain_cover,
    simulate_chains as simulate_chains,
)
from .beyond.thin.comparison import ChainComparison as ChainComparison, compare_chains as compare_chains
from .beyond.vectors.results import (
    VectorHistory as VectorHistory,
    Vectors as Vectors,
    lyapunov_vectors as lyapunov_vectors,
    vector_history as vector_history,
)
from .beyond.vectors.spectrum import lyapunov_spectrum as lyapunov_spectrum
from .bricks import BrickRun as BrickRun, Pile as Pile, simulate_bricks as simulate_bricks
from .disks import (
    Channel as Channel,
    DiskRun as DiskRun,
    Gas as Gas,
    count_hops as count_hops,
    extreme_exponents as extreme_exponents,
    simulate_disks as simulate_disks,
)
from .measure.estimates import Estimate as Estimate
from .measure.experiment import RunWarning as RunWarning, default_warmup as default_warmup
from .measure.fits import Fit as Fit, fit as fit, fit_line as fit_line
from .measure.frames import to_frame as to_frame
from .measure.history import History as History
from .measure.hops import CASES as CASES, classify as classify
from .measure.rates import (
    HopCounts as HopCounts,
    PowerLaw as PowerLaw,
    ShortRunError as ShortRunError,
)
from .measure.spectrum import Spectrum as Spectrum
from .parameters import ParameterError as ParameterError
from .runs.execute import Execution as Execution
from .runs.store import StoreWarning as StoreWarning, load_replica as load_replica
from .theory import (
    omega as omega,
    omega_coefficients as omega_coefficients,
    p_infinity as p_infinity,
    p_ring as p_ring,
    psi as psi,
    step_law as step_law,
    tail_amplitude as tail_amplitude,
)

__version__: str
