"""A state as a product of factors, with like factors stacked in one array."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from pl_mastermind.devices.memory import require_memory
from pl_mastermind.devices.structured import dual
from pl_mastermind.devices.structured.dual import Array
from pl_mastermind.errors import TooLargeError

MAX_AMPLITUDES = 2**27
TOLERANCE = 1e-12
"""A precondition holds if the part of the state that breaks it has a norm below this."""


class TooWideError(TooLargeError):
    """More wires would be entangled than one factor may hold."""

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self.width = width


@dataclass
class Stack:
    """Factors of one width: a row of `wires` and a row of `amplitudes` for each."""

    wires: Array
    amplitudes: Array
    live: int
    """Rows still in use. One that was merged into another stack stays behind as a hole."""

    def select(self, rows: Array) -> Array | slice:
        """An index for `rows` that gives a view, not a copy, if they are consecutive."""
        first = int(rows[0])
        consecutive = len(rows) == 1 or bool((np.diff(rows) == 1).all())
        return slice(first, first + len(rows)) if consecutive else rows


class Batch(NamedTuple):
    """Blocks of wires that each lie in a factor of their own, at the same columns of one stack."""

    stack: Stack
    rows: Array
    columns: Array
    members: Array
    """Which of the blocks asked for these are."""

    @contextmanager
    def tensor(self) -> Iterator[Array]:
        """The amplitudes, to change in place: one axis a wire, the block's wires last."""
        index = self.stack.select(self.rows)
        amplitudes = self.stack.amplitudes[:, index]
        split = amplitudes.reshape(*amplitudes.shape[:2], *[2] * self.stack.wires.shape[1])
        yield np.moveaxis(split, (self.columns + 2).tolist(), range(-len(self.columns), 0))
        if not isinstance(index, slice) or not np.may_share_memory(split, amplitudes):
            self.stack.amplitudes[:, index] = split.reshape(amplitudes.shape)

    @contextmanager
    def words(self) -> Iterator[Array]:
        """The same, with the axes (derivative, block, the factor's other wires, block's word)."""
        with self.tensor() as tensor:
            flat = tensor.reshape(*tensor.shape[:2], -1, 2 ** len(self.columns))
            yield flat
            if not np.may_share_memory(flat, tensor):
                tensor[...] = flat.reshape(tensor.shape)


class ProductState:
    """The state of wires 0 … `size` − 1, and `depth` − 1 derivatives of it. It starts in |0…0⟩."""

    def __init__(self, size: int, depth: int, max_width: int) -> None:
        self.depth, self.max_width = depth, max_width
        amplitudes = np.zeros((depth, size, 2), dtype=complex)
        amplitudes[0, :, 0] = 1
        self._stacks = {0: Stack(np.arange(size)[:, None], amplitudes, size)}
        self._next_stack = 1
        self._aligned: tuple[Array, Batch] | None = None
        self._stack, self._row = np.zeros(size, dtype=int), np.arange(size)
        self._column = np.zeros(size, dtype=int)
        self._touched = np.zeros(size, dtype=bool)
        self.factor = np.arange(size)
        """For each wire, a number that it shares with just the wires of its factor."""

    def copy(self) -> ProductState:
        """An independent copy."""
        return copy.deepcopy(self)

    def is_fresh(self, wires: Array) -> bool:
        """Whether nothing has acted on these wires yet."""
        return not self._touched[wires].any()

    def prepare(self, blocks: Array, amplitudes: Array) -> None:
        """Put every one of these fresh blocks in the same state."""
        self._require_room(*blocks.shape)
        self._add(blocks, np.repeat(amplitudes[:, None], len(blocks), axis=1))

    def joint_width(self, wires: Array) -> int:
        """How many wires the factors that hold `wires` have between them."""
        return int(np.isin(self.factor, self.factor[wires]).sum())

    def are_separate(self, blocks: Array) -> bool:
        """Whether no factor holds wires of two of these blocks."""
        return not self._entangled(blocks).any()

    def align(self, blocks: Array) -> Iterator[Batch]:
        """Merge factors until each block lies in one, and yield the blocks in like batches."""
        # A search asks for the same blocks in every step, and merges nothing after the first.
        if self._aligned is not None and np.array_equal(self._aligned[0], blocks):
            yield self._aligned[1]
            return
        self._touched[blocks] = True
        entangled = self._entangled(blocks)
        separate = np.flatnonzero(~entangled)
        if len(separate) > 1:
            kinds = self._signatures(blocks[separate])
            if (kinds == kinds[0]).all():
                batch = self._merge(blocks, separate)
                self._aligned = None if entangled.any() else (blocks, batch)
                yield batch
            else:
                kind = np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
                order = np.argsort(kind, kind="stable")
                for members in np.split(separate[order], np.flatnonzero(np.diff(kind[order])) + 1):
                    yield self._merge(blocks, members)
        elif len(separate):
            yield self._merge(blocks, separate)
        for member in np.flatnonzero(entangled):
            yield self._merge(blocks, np.array([member]))

    def by_stack(self, wires: Array) -> Iterator[tuple[Stack, Array, Array, Array]]:
        """For each stack that holds some of `wires`: their indices, rows and columns."""
        stacks = self._stack[wires]
        order = np.argsort(stacks, kind="stable")
        for found in np.split(order, np.flatnonzero(np.diff(stacks[order])) + 1):
            if len(found):
                chosen = wires[found]
                yield self._stacks[stacks[found[0]]], found, self._row[chosen], self._column[chosen]

    def factors(self, wires: Array) -> list[tuple[Array, Array]]:
        """The wires and the amplitudes of each factor that holds some of `wires`."""
        homes = [
            (self._stacks[self._stack[w]], self._row[w]) for w in np.unique(self.factor[wires])
        ]
        return [(stack.wires[row], stack.amplitudes[:, row]) for stack, row in homes]

    def joint(self, wires: Array) -> tuple[list[int], Array]:
        """Those factors as one vector, and its wires. The state itself is not merged."""
        factors = self.factors(wires)
        order = [int(wire) for held, _ in factors for wire in held]
        self._require_room(1, len(order))
        return order, reduce(dual.outer, [amplitudes for _, amplitudes in factors])

    def bits(self, wires: Array) -> Array | None:
        """The values of `wires` if each is certain, for the derivatives too; else `None`."""
        bits = np.zeros(len(wires), dtype=int)
        touched = np.flatnonzero(self._touched[wires])
        for stack, found, rows, columns in self.by_stack(wires[touched]):
            for column in np.unique(columns):
                here = columns == column
                amplitudes = stack.amplitudes[:, stack.select(rows[here])]
                halves = amplitudes.reshape(*amplitudes.shape[:2], 2**column, 2, -1)
                weights = (halves.real**2 + halves.imag**2).sum(axis=(0, 2, 4))
                if weights.min(axis=1).max() > TOLERANCE**2:
                    return None
                bits[touched[found[here]]] = weights.argmax(axis=1)
        return bits

    def is_clean(self, wires: Array) -> bool:
        """Whether `wires` are all in |0⟩."""
        if self.is_fresh(wires):
            return True
        bits = self.bits(wires)
        return bits is not None and not bits.any()

    def _entangled(self, blocks: Array) -> Array:
        if len(blocks) == 1:
            return np.zeros(1, dtype=bool)
        factors, members = self.factor[blocks], np.arange(len(blocks))[:, None]
        owner, shared = np.empty_like(self.factor), np.zeros(len(self.factor), dtype=bool)
        owner[factors] = members
        shared[factors[owner[factors] != members]] = True
        return np.asarray(shared[factors].any(axis=1))

    def _signatures(self, blocks: Array) -> Array:
        """Equal rows for blocks that the same merge brings to the same columns of one stack."""
        factors = self.factor[blocks]
        if (factors == factors[:, :1]).all():
            grouping = np.zeros_like(factors)
        else:
            grouping = (factors[:, :, None] == factors[:, None, :]).argmax(axis=2)
        return np.hstack([self._stack[blocks], self._column[blocks], grouping])

    def _merge(self, blocks: Array, members: Array) -> Batch:
        blocks = blocks[members]
        leaders = np.sort(np.unique(self.factor[blocks[0]], return_index=True)[1])
        if len(leaders) > 1:
            parts = [
                (self._stacks[self._stack[blocks[0, leader]]], self._row[blocks[:, leader]])
                for leader in leaders
            ]
            wires = np.hstack([stack.wires[rows] for stack, rows in parts])
            self._require_room(*wires.shape)
            self._add(wires, reduce(dual.outer, (s.amplitudes[:, rows] for s, rows in parts)))
        stack = self._stacks[self._stack[blocks[0, 0]]]
        return Batch(stack, self._row[blocks[:, 0]], self._column[blocks[0]], members)

    def _add(self, wires: Array, amplitudes: Array) -> None:
        """Make a stack of `wires`, whose earlier factors must hold no other wires."""
        left = self._stack[wires[self._column[wires] == 0]]
        for key, rows in zip(*np.unique(left, return_counts=True), strict=True):
            self._stacks[key].live -= rows
            if not self._stacks[key].live:
                del self._stacks[key]
        self._stacks[self._next_stack] = Stack(wires, np.ascontiguousarray(amplitudes), len(wires))
        self._stack[wires] = self._next_stack
        self._next_stack += 1
        self._aligned = None
        self._row[wires] = np.arange(len(wires))[:, None]
        self._column[wires] = np.arange(wires.shape[1])
        self.factor[wires] = wires[:, :1]
        self._touched[wires] = True

    def _require_room(self, rows: int, width: int) -> None:
        if width > self.max_width:
            raise TooWideError(width)
        require_room(rows, width, self.depth)


def require_room(rows: int, width: int, depth: int = 1) -> None:
    """Refuse so many like factors if they are past the limit, or past the free memory."""
    what = f"this circuit needs {rows:,} factors of {width} wires"
    instead = "Use fewer positions or colours, or a strategy with fewer wires a position"
    if rows << width > MAX_AMPLITUDES and rows > 1:
        raise TooLargeError(
            f"{what}, but mastermind.qubit holds at most 2^27 amplitudes in like factors. {instead}"
        )
    # Sixteen bytes an amplitude, and room for two copies while a gate is applied.
    require_memory(48 * depth * rows << width, what, instead)
