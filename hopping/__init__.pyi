from .box import Box as Box, BoxRun as BoxRun, Particles as Particles, simulate_box as simulate_box
from .bricks import (
    BrickRun as BrickRun,
    ChainRun as ChainRun,
    ClockRun as ClockRun,
    GaussianRun as GaussianRun,
    Pile as Pile,
    chain_cover as chain_cover,
    roughness as roughness,
    simulate_bricks as simulate_bricks,
    simulate_chains as simulate_chains,
    simulate_clocks as simulate_clocks,
    simulate_surface as simulate_surface,
)
from .disks import (
    ChainComparison as ChainComparison,
    Channel as Channel,
    DiskRun as DiskRun,
    Gas as Gas,
    PeakRun as PeakRun,
    Selection as Selection,
    compare_chains as compare_chains,
    extreme_exponents as extreme_exponents,
    impact_selection as impact_selection,
    simulate_disks as simulate_disks,
    simulate_driven_bricks as simulate_driven_bricks,
    simulate_peak as simulate_peak,
)
from .lattice import (
    Flow as Flow,
    LatticeRun as LatticeRun,
    Map as Map,
    lattice_example as lattice_example,
    simulate_lattice as simulate_lattice,
)
from .measure.estimates import Estimate as Estimate, fit_line as fit_line
from .measure.experiment import RunWarning as RunWarning, default_warmup as default_warmup
from .measure.history import History as History
from .measure.hops import classify as classify
from .measure.jumps import Jumps as Jumps, scaling_exponents as scaling_exponents
from .measure.law import Law as Law
from .measure.rates import (
    CASES as CASES,
    HopCounts as HopCounts,
    PowerLaw as PowerLaw,
    ShortRunError as ShortRunError,
)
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
from .vectors.results import (
    VectorHistory as VectorHistory,
    Vectors as Vectors,
    lyapunov_vectors as lyapunov_vectors,
    vector_history as vector_history,
)
from .vectors.spectrum import Spectrum as Spectrum, lyapunov_spectrum as lyapunov_spectrum

__version__: str
