"""A small instance of every template, for the tests that all of them share."""

import math

import pennylane as qp

import pl_mastermind as mm
from pl_mastermind.templates.oracles.restricted_oracle import RestrictedOracle


def black(**options):
    return mm.BlackPegOracle([2], 3, **options)


def permutation(**options):
    return mm.BlackPegOracle([1, 0], 2, repeats=False, **options)


def parity_of_match():
    qp.RY(0.3, "w")
    qp.CNOT([0, "p"])
    qp.RY(-0.3, "w")


EXAMPLES = {
    "BlackPegOracle": lambda: mm.BlackPegOracle([2, 0], 3, modulus=3),
    "BlackPegOracle-fourier": lambda: black(method="fourier"),
    "BlackPegOracle-fourier-mod-3": lambda: black(method="fourier", modulus=3),
    "BlackPegOracle-compact": lambda: mm.BlackPegOracle([0], 6, method="compact"),
    "BlackPegOracle-compact-mod-2": lambda: mm.BlackPegOracle([1], 6, method="compact", modulus=2),
    "BlackPegOracle-toffoli": lambda: black(method="toffoli"),
    "BlackWhitePegOracle": lambda: mm.BlackWhitePegOracle([1, 0], 2),
    "BlackWhitePegOracle-fourier": lambda: mm.BlackWhitePegOracle([1], 2, method="fourier"),
    "BlackWhitePegOracle-compact": lambda: mm.BlackWhitePegOracle(
        [1, 0], 2, method="compact", modulus=2
    ),
    "BlackWhitePegOracle-toffoli": lambda: mm.BlackWhitePegOracle(
        [1], 2, method="toffoli", modulus=2
    ),
    "CustomOracle": lambda: mm.CustomOracle(
        parity_of_match, 2, guess_wires=[0], counter_wires="p", work_wires="w"
    ),
    "PaddedOracle": lambda: mm.PaddedOracle(mm.BlackPegOracle([1], 2), 2),
    "TwoColorOracle": lambda: mm.TwoColorOracle(black(), 1, 2),
    "RestrictedOracle": lambda: RestrictedOracle(mm.BlackPegOracle([4], 5), [4, 0, 2]),
    "UniformColors": lambda: mm.UniformColors(7, range(3)),
    "ColorFourier": lambda: mm.ColorFourier(3, range(4)),
    "ColorFourier-4": lambda: mm.ColorFourier(4, range(2)),
    "ColorDiffusion": lambda: mm.ColorDiffusion(0.7, 5, range(3)),
    "ColorDiffusion-compact": lambda: mm.ColorDiffusion(0.7, 10, range(4), method="compact"),
    "ColorDiffusion-compact-pi": lambda: mm.ColorDiffusion(math.pi, 6, range(3), method="compact"),
    "PhaseOracle": lambda: mm.PhaseOracle(0.7, black()),
    "AdaptiveSearch": lambda: mm.AdaptiveSearch(0.7, black()),
    "ParitySearch": lambda: mm.ParitySearch(mm.BlackPegOracle([4], 5, modulus=2)),
    "ParitySearch-3": lambda: mm.ParitySearch(black()),
    "BinarySearch": lambda: mm.BinarySearch(mm.BlackPegOracle([1, 0], 2)),
    "FindTwoColorPositions": lambda: mm.FindTwoColorPositions(mm.TwoColorOracle(black(), 0, 2)),
    "FindColors": lambda: mm.FindColors(
        mm.BlackWhitePegOracle([0], 2, modulus=2), [1], filler=0, filler_count=1
    ),
    "FindEitherColor": lambda: mm.FindEitherColor(black(modulus=2), [1], [2]),
    "FindPairParities": lambda: mm.FindPairParities(permutation(modulus=2), [0, 1]),
    "FindPairOrders": lambda: mm.FindPairOrders(permutation(), [0, 1]),
    "GroupSearch": lambda: mm.GroupSearch(mm.BlackPegOracle([3], 4, modulus=2)),
    "SieveSearch": lambda: mm.SieveSearch(
        mm.BlackWhitePegOracle([1], 2, modulus=2), iterations=1, known=[0]
    ),
    "HunzikerMeyerSearch": lambda: mm.HunzikerMeyerSearch(black()),
    "InnerProductSearch": lambda: mm.InnerProductSearch(black(modulus=2)),
    "ParallelSearch": lambda: mm.ParallelSearch(mm.BlackPegOracle([3], 4)),
}
