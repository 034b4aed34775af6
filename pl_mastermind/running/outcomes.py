"""What one circuit measured: a word for each of its blocks, as probabilities or as shots."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pennylane.operation import Operator

from pl_mastermind.devices.bits import words_of
from pl_mastermind.templates.base import Labels


class Circuit(NamedTuple):
    """Operators to run from |0…0⟩, and the wires to read, in blocks of `width`."""

    operations: Sequence[Operator]
    measured: Labels
    width: int
    spared: int = 0
    """So many of the last operations get no simulated noise."""


class Outcomes:
    """The distribution of a circuit's blocks."""

    marginals: NDArray[np.float64]
    """One row a block: the probability, or the share of shots, of each word."""

    def log_probability(self, words: Sequence[int]) -> float:
        """The logarithm of the probability that all blocks show these words together."""
        raise NotImplementedError


class IndependentBlocks(Outcomes):
    """Exact probabilities of blocks that are known to be independent."""

    def __init__(self, marginals: NDArray[np.float64]) -> None:
        # Rounding in the norm would add up over a hundred thousand positions.
        self.marginals = marginals / marginals.sum(axis=1, keepdims=True)

    def log_probability(self, words: Sequence[int]) -> float:
        with np.errstate(divide="ignore"):
            return float(np.log(self.marginals[np.arange(len(words)), words]).sum())


class JointTable(Outcomes):
    """Exact probabilities of every joint outcome."""

    def __init__(self, table: NDArray[Any], width: int) -> None:
        blocks = (table.size.bit_length() - 1) // width
        self._table = np.maximum(table, 0).reshape([2**width] * blocks)
        axes = set(range(blocks))
        self.marginals = np.array([self._table.sum(axis=tuple(axes - {b})) for b in range(blocks)])

    def log_probability(self, words: Sequence[int]) -> float:
        return _log(min(1.0, self._table[tuple(words)]))


class Shots(Outcomes):
    """Measured bits, one row a shot."""

    def __init__(self, bits: NDArray[Any], width: int) -> None:
        self._words = words_of(bits.reshape(len(bits), -1, width))
        blocks = self._words.shape[1]
        cells = (self._words + (np.arange(blocks) << width)).ravel()
        counts = np.bincount(cells, minlength=blocks << width).reshape(blocks, -1)
        self.marginals = counts / len(bits)

    def log_probability(self, words: Sequence[int]) -> float:
        return _log((self._words == np.asarray(words)).all(axis=1).mean())


def _log(probability: float) -> float:
    return math.log(probability) if probability > 0 else -math.inf
