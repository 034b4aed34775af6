"""Exact quantum Mastermind algorithms as PennyLane templates.

`__all__` is the public API. Names are imported on first use, because importing PennyLane takes
seconds and `score`, `long_parameters` and the command's `--help` do not need it.
"""

import importlib
from typing import TYPE_CHECKING, Any

# For editors and type checkers, which cannot follow `__getattr__`.
if TYPE_CHECKING:
    from pl_mastermind.color_sets import weighted_color_sets as weighted_color_sets
    from pl_mastermind.devices.structured.device import MastermindQubit as MastermindQubit
    from pl_mastermind.errors import MissingExtraError as MissingExtraError
    from pl_mastermind.errors import RunError as RunError
    from pl_mastermind.errors import TooLargeError as TooLargeError
    from pl_mastermind.game import Pegs as Pegs
    from pl_mastermind.game import random_secret as random_secret
    from pl_mastermind.game import score as score
    from pl_mastermind.notation import PALETTE as PALETTE
    from pl_mastermind.notation import parse_code as parse_code
    from pl_mastermind.phases import LongParameters as LongParameters
    from pl_mastermind.phases import long_parameters as long_parameters
    from pl_mastermind.solving import solve as solve
    from pl_mastermind.strategies import STRATEGIES as STRATEGIES
    from pl_mastermind.strategies.base import Guess as Guess
    from pl_mastermind.strategies.solution import Solution as Solution
    from pl_mastermind.studies.comparing.comparison import Comparison as Comparison
    from pl_mastermind.studies.comparing.comparison import compare as compare
    from pl_mastermind.studies.learning.fit import Fit as Fit
    from pl_mastermind.studies.learning.fit import Step as Step
    from pl_mastermind.studies.learning.learning import learn_phase as learn_phase
    from pl_mastermind.studies.pictures.drawing import draw as draw
    from pl_mastermind.studies.pictures.plots import plot_convergence as plot_convergence
    from pl_mastermind.studies.pictures.plots import plot_landscape as plot_landscape
    from pl_mastermind.studies.pictures.plots import plot_phases as plot_phases
    from pl_mastermind.studies.pictures.plots import plot_queries as plot_queries
    from pl_mastermind.studies.sweeps.sweep_file import SweepRow as SweepRow
    from pl_mastermind.studies.sweeps.sweep_file import read_sweep as read_sweep
    from pl_mastermind.studies.sweeps.sweeping import sweep as sweep
    from pl_mastermind.templates.blocks.color_diffusion import ColorDiffusion as ColorDiffusion
    from pl_mastermind.templates.blocks.color_fourier import ColorFourier as ColorFourier
    from pl_mastermind.templates.blocks.uniform import UniformColors as UniformColors
    from pl_mastermind.templates.oracle import Oracle as Oracle
    from pl_mastermind.templates.oracles.black_peg_oracle import BlackPegOracle as BlackPegOracle
    from pl_mastermind.templates.oracles.black_white_peg_oracle import (
        BlackWhitePegOracle as BlackWhitePegOracle,
    )
    from pl_mastermind.templates.oracles.custom_oracle import CustomOracle as CustomOracle
    from pl_mastermind.templates.oracles.padded_oracle import PaddedOracle as PaddedOracle
    from pl_mastermind.templates.oracles.pair_oracles import PairOracles as PairOracles
    from pl_mastermind.templates.oracles.phase_oracle import PhaseOracle as PhaseOracle
    from pl_mastermind.templates.oracles.restricted_oracle import TwoColorOracle as TwoColorOracle
    from pl_mastermind.templates.queries import count_queries as count_queries
    from pl_mastermind.templates.searches.adaptive_search import AdaptiveSearch as AdaptiveSearch
    from pl_mastermind.templates.searches.binary_search import BinarySearch as BinarySearch
    from pl_mastermind.templates.searches.find_colors import FindColors as FindColors
    from pl_mastermind.templates.searches.find_two_color_positions import (
        FindTwoColorPositions as FindTwoColorPositions,
    )
    from pl_mastermind.templates.searches.hunziker_meyer_search import (
        HunzikerMeyerSearch as HunzikerMeyerSearch,
    )
    from pl_mastermind.templates.searches.inner_product_search import (
        InnerProductSearch as InnerProductSearch,
    )
    from pl_mastermind.templates.searches.parallel_search import ParallelSearch as ParallelSearch
    from pl_mastermind.templates.searches.parity_search import ParitySearch as ParitySearch

__version__ = "0.1.0"

_HOMES = {
    "MissingExtraError": "errors",
    "RunError": "errors",
    "TooLargeError": "errors",
    "PALETTE": "notation",
    "parse_code": "notation",
    "Pegs": "game",
    "score": "game",
    "random_secret": "game",
    "LongParameters": "phases",
    "long_parameters": "phases",
    "weighted_color_sets": "color_sets",
    "AdaptiveSearch": "templates.searches.adaptive_search",
    "BinarySearch": "templates.searches.binary_search",
    "BlackPegOracle": "templates.oracles.black_peg_oracle",
    "BlackWhitePegOracle": "templates.oracles.black_white_peg_oracle",
    "ColorDiffusion": "templates.blocks.color_diffusion",
    "ColorFourier": "templates.blocks.color_fourier",
    "CustomOracle": "templates.oracles.custom_oracle",
    "FindColors": "templates.searches.find_colors",
    "FindTwoColorPositions": "templates.searches.find_two_color_positions",
    "HunzikerMeyerSearch": "templates.searches.hunziker_meyer_search",
    "InnerProductSearch": "templates.searches.inner_product_search",
    "Oracle": "templates.oracle",
    "PaddedOracle": "templates.oracles.padded_oracle",
    "PairOracles": "templates.oracles.pair_oracles",
    "ParallelSearch": "templates.searches.parallel_search",
    "ParitySearch": "templates.searches.parity_search",
    "PhaseOracle": "templates.oracles.phase_oracle",
    "TwoColorOracle": "templates.oracles.restricted_oracle",
    "UniformColors": "templates.blocks.uniform",
    "count_queries": "templates.queries",
    "MastermindQubit": "devices.structured.device",
    "STRATEGIES": "strategies",
    "Guess": "strategies.base",
    "Solution": "strategies.solution",
    "solve": "solving",
    "Comparison": "studies.comparing.comparison",
    "compare": "studies.comparing.comparison",
    "draw": "studies.pictures.drawing",
    "Fit": "studies.learning.fit",
    "Step": "studies.learning.fit",
    "learn_phase": "studies.learning.learning",
    "SweepRow": "studies.sweeps.sweep_file",
    "read_sweep": "studies.sweeps.sweep_file",
    "sweep": "studies.sweeps.sweeping",
    "plot_convergence": "studies.pictures.plots",
    "plot_landscape": "studies.pictures.plots",
    "plot_phases": "studies.pictures.plots",
    "plot_queries": "studies.pictures.plots",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
