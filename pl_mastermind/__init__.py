"""Exact quantum Mastermind algorithms as PennyLane templates.

`__all__` is the public API. Names are imported on first use, because importing PennyLane takes
seconds and `score`, `long_parameters` and the command's `--help` do not need it.
"""

import importlib
from typing import Any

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
    "AdaptiveSearch": "templates.adaptive_search",
    "BinarySearch": "templates.binary_search",
    "BlackPegOracle": "templates.black_peg_oracle",
    "BlackWhitePegOracle": "templates.black_white_peg_oracle",
    "ColorDiffusion": "templates.color_diffusion",
    "ColorFourier": "templates.color_fourier",
    "CustomOracle": "templates.custom_oracle",
    "FindColors": "templates.find_colors",
    "FindTwoColorPositions": "templates.find_two_color_positions",
    "HunzikerMeyerSearch": "templates.hunziker_meyer_search",
    "InnerProductSearch": "templates.inner_product_search",
    "Oracle": "templates.oracle",
    "PaddedOracle": "templates.padded_oracle",
    "PairOracles": "templates.pair_oracles",
    "ParallelSearch": "templates.parallel_search",
    "ParitySearch": "templates.parity_search",
    "PhaseOracle": "templates.phase_oracle",
    "TwoColorOracle": "templates.restricted_oracle",
    "UniformColors": "templates.uniform",
    "count_queries": "templates.queries",
    "MastermindQubit": "devices.structured.device",
    "STRATEGIES": "strategies",
    "Guess": "strategies.base",
    "Solution": "solving",
    "solve": "solving",
    "Comparison": "studies.comparison",
    "compare": "studies.comparison",
    "draw": "studies.drawing",
    "Fit": "studies.fit",
    "Step": "studies.fit",
    "learn_phase": "studies.learning",
    "SweepRow": "studies.sweep_file",
    "read_sweep": "studies.sweep_file",
    "sweep": "studies.sweeping",
    "plot_convergence": "studies.plots",
    "plot_landscape": "studies.plots",
    "plot_phases": "studies.plots",
    "plot_queries": "studies.plots",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
