"""Counting matches in the fewest two-qubit gates."""

import math
from collections.abc import Hashable, Sequence
from functools import partial
from itertools import pairwise

import pennylane as qp

from pl_mastermind.templates.base import Labels, Run, Steps, inverse
from pl_mastermind.templates.gates.conjunction import conjunction, conjunction_wires, relative_and
from pl_mastermind.templates.gates.logic import Condition, cnot, negation
from pl_mastermind.templates.gates.phase import fixed_phase
from pl_mastermind.templates.oracles.fourier_counter import (
    FourierCounter,
    all_ones,
    match_wires,
    suits_fourier,
)

Matches = Sequence[Sequence[Condition]]


def compact_wires(matches: int, conditions: int, modulus: int) -> int:
    """The clean work wires that `compact_count` needs, for matches of up to this many bits."""
    if conditions == 1 or not suits_fourier(modulus):
        return 0
    if modulus == 2:
        return conjunction_wires(conditions - 1)
    return match_wires(conditions) if matches > 1 else conjunction_wires(conditions)


def compact_count(matches: Matches, counter: Labels, modulus: int, work: Labels) -> Steps:
    """Add 1 to the counter for each match that holds."""
    if modulus == 2:
        for match in matches:
            negate, flip = negation(match), partial(_flip_where, all_ones(match), counter[-1], work)
            yield from [negate, Run(("parity", len(match)), flip), negate]
        return
    visit = CompactCounter(counter, modulus)
    yield from visit.open()
    yield from visit.count(matches, work)
    yield from visit.close()


def _flip_where(match: Sequence[Condition], target: Hashable, work: Labels) -> Steps:
    *first, (outer, _) = match
    if not first:
        yield cnot(outer, target)
        return
    compute, inner = conjunction(first, work)
    yield from [*compute, qp.Toffoli([inner, outer, target]), *inverse(compute)]


class CompactCounter(FourierCounter):
    """A `FourierCounter` that shares more gates between matches, which may differ in length."""

    def count(self, matches: Matches, work: Labels) -> Steps:
        # Crossed matches are open at once, so they must be short enough to need only the flag.
        short = [match for match in matches if len(match) == 2]
        long = [match for match in matches if len(match) > 2]
        singles = [match[0] for match in matches if len(match) == 1]
        crossed = len(short) // 4 * 4 if self._parity and self._path else 0
        yield from self._count_crossed(short[:crossed], work)
        if rest := short[crossed:] + long:
            yield from super().count(rest, work)
        yield from self._count_wires(singles)

    def _count_crossed(self, matches: Matches, work: Labels) -> Steps:
        """Like `_count_in_pairs`, but the second match enters the flag before the first leaves.

        One CZ then gives the parity bit the sign of both. It gives it that of the last Fourier bit
        too, which the next pair takes back.
        """
        if matches:
            self._owe([len(matches) * angle / 2 for angle in self._pair_angles])
        for first, second in zip(matches[::2], matches[1::2], strict=True):
            negate, wires = negation([*first, *second]), [wire for wire, _ in (*first, *second)]
            pair = Run(("crossed", self._modulus), partial(self._crossed_pair, wires, work[0]))
            yield from [negate, pair, negate]

    def _crossed_pair(self, wires: Sequence[Hashable], flag: Hashable) -> Steps:
        first, second = list(relative_and(wires[:2], flag)), list(relative_and(wires[2:], flag))
        walk = list(self._walk(flag, self._pair_angles))
        yield from [*first, *walk, qp.CZ([wires[2], flag]), *second]
        yield qp.CZ([flag, *self._parity])
        yield from [*first, qp.CZ([wires[0], flag]), *reversed(walk), *second]

    def _count_wires(self, conditions: Sequence[Condition]) -> Steps:
        """Each wire walks out along the counter, and all come back by one CNOT from its far end."""
        if not conditions:
            return
        negate = negation(conditions)
        self._owe([len(conditions) * angle / 2 for angle in self._angles])
        yield negate
        for flag, _ in conditions:
            yield from (qp.CZ([flag, wire]) for wire in self._parity)
            yield Run(("walk", self._modulus), partial(self._walk, flag, self._angles))
        ladder = [cnot(*pair) for pair in pairwise(self._path)]
        yield from ladder
        for wire, angle in zip(self._path, self._owed, strict=True):
            yield from fixed_phase(angle, wire)
        self._owed = [0.0] * len(self._path)
        yield from (cnot(end, flag) for end in self._path[-1:] for flag, _ in conditions)
        yield from reversed(ladder)
        yield negate

    def _settle(self) -> Steps:
        """A half turn on a Fourier bit is a Z on each difference up to it, and needs no ladder."""
        for index, angle in enumerate(self._owed):
            half_turns = round(angle / math.pi)
            if abs(angle - half_turns * math.pi) < 1e-12:
                self._owed[index] = 0.0
                yield from (qp.Z([wire]) for wire in self._path[: index + 1] if half_turns % 2)
        yield from super()._settle()
