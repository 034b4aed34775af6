from .color_sets import weighted_color_sets as weighted_color_sets
from .devices.structured.device import MastermindQubit as MastermindQubit
from .errors import MissingExtraError as MissingExtraError
from .errors import RunError as RunError
from .errors import TooLargeError as TooLargeError
from .game import Pegs as Pegs
from .game import random_secret as random_secret
from .game import score as score
from .notation import parse_code as parse_code
from .palettes import PALETTE as PALETTE
from .phases import LongParameters as LongParameters
from .phases import long_parameters as long_parameters
from .solving import solve as solve
from .strategies import STRATEGIES as STRATEGIES
from .strategies.base import Guess as Guess
from .strategies.solution import Solution as Solution
from .studies.comparing.comparison import Comparison as Comparison
from .studies.comparing.comparison import compare as compare
from .studies.learning.fit import Fit as Fit
from .studies.learning.fit import Step as Step
from .studies.learning.learning import learn_phase as learn_phase
from .studies.pictures.amplitude_plot import plot_amplitudes as plot_amplitudes
from .studies.pictures.drawing import draw as draw
from .studies.pictures.plots import plot_convergence as plot_convergence
from .studies.pictures.plots import plot_landscape as plot_landscape
from .studies.pictures.plots import plot_phases as plot_phases
from .studies.pictures.plots import plot_queries as plot_queries
from .studies.pictures.sweep_plot import plot_sweep as plot_sweep
from .studies.sweeps.sweep_file import SweepRow as SweepRow
from .studies.sweeps.sweep_file import read_sweep as read_sweep
from .studies.sweeps.sweeping import sweep as sweep
from .templates.blocks.color_diffusion import ColorDiffusion as ColorDiffusion
from .templates.blocks.color_fourier import ColorFourier as ColorFourier
from .templates.blocks.uniform import UniformColors as UniformColors
from .templates.oracle import Oracle as Oracle
from .templates.oracles.black_peg_oracle import BlackPegOracle as BlackPegOracle
from .templates.oracles.black_white_peg_oracle import BlackWhitePegOracle as BlackWhitePegOracle
from .templates.oracles.custom_oracle import CustomOracle as CustomOracle
from .templates.oracles.padded_oracle import PaddedOracle as PaddedOracle
from .templates.oracles.pair_oracles import PairOracles as PairOracles
from .templates.oracles.phase_oracle import PhaseOracle as PhaseOracle
from .templates.oracles.restricted_oracle import TwoColorOracle as TwoColorOracle
from .templates.queries import count_queries as count_queries
from .templates.searches.adaptive_search import AdaptiveSearch as AdaptiveSearch
from .templates.searches.binary_search import BinarySearch as BinarySearch
from .templates.searches.find_colors import FindColors as FindColors
from .templates.searches.find_two_color_positions import (
    FindTwoColorPositions as FindTwoColorPositions,
)
from .templates.searches.hunziker_meyer_search import HunzikerMeyerSearch as HunzikerMeyerSearch
from .templates.searches.inner_product_search import InnerProductSearch as InnerProductSearch
from .templates.searches.parallel_search import ParallelSearch as ParallelSearch
from .templates.searches.parity_search import ParitySearch as ParitySearch

__version__: str
