"""The paper's brick model, and the clock model of which it is the one-dimensional case."""

from .chains import ChainRun as ChainRun, chain_cover as chain_cover, simulate_chains as simulate_chains
from .clocks import ClockRun as ClockRun, simulate_clocks as simulate_clocks
from .command import add_commands as add_commands
from .gaussian import GaussianRun as GaussianRun, simulate_surface as simulate_surface
from .pile import NOISE as NOISE, Heap as Heap, Pile as Pile
from .ring import roughness as roughness
from .simulate import BrickRun as BrickRun, measure_piles as measure_piles, simulate_bricks as simulate_bricks
