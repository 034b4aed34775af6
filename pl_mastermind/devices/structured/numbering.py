"""The state's numbers for wire labels, worked out once for each register however often it acts."""

import operator
from collections.abc import Hashable, Iterable, Sequence
from itertools import count

import numpy as np

from pl_mastermind.devices.structured.dual import Array
from pl_mastermind.templates.base import Labels

# From this many labels on, hashing a tuple takes longer than a step of a search.
_LONG = 64


class Numbering:
    """Numbers `labels` from 0. Equal registers give one and the same array, not to be changed."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        # A table of 300,000 labels takes longer than the simulation, and 0, 1, 2… need none.
        counted = all(map(operator.eq, labels, count()))
        self._number_of = None if counted else dict(zip(labels, count()))
        self._by_value: dict[Labels, Array] = {}
        self._by_identity: dict[int, tuple[Labels, Array]] = {}
        self._blocks: dict[tuple[int, int], Array] = {}

    def __call__(self, labels: Iterable[Hashable]) -> Array:
        key = tuple(labels)
        if known := self._by_identity.get(id(key)):
            return known[1]
        if (numbers := self._by_value.get(key)) is None:
            found = key if self._number_of is None else map(self._number_of.__getitem__, key)
            numbers = self._by_value[key] = np.fromiter(found, np.intp, len(key))
        if len(key) >= _LONG and key is labels:
            # The tuple is kept, so that no other can come to have its identity.
            self._by_identity[id(key)] = key, numbers
        return numbers

    def blocks(self, labels: Labels, width: int) -> Array:
        """The numbers with one row a block."""
        numbers = self(labels)
        return self._blocks.setdefault((id(numbers), width), numbers.reshape(-1, width))
