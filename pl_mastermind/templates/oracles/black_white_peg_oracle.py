"""The codemaker who answers with black and white pegs."""

from collections import Counter
from typing import Any

from pennylane.operation import Operator

from pl_mastermind.game import register_size
from pl_mastermind.notation import CodeLike
from pl_mastermind.templates.base import Steps, inverse
from pl_mastermind.templates.gates.conjunction import conjunction, conjunction_wires
from pl_mastermind.templates.gates.logic import add, holds
from pl_mastermind.templates.oracles.codemaker import Codemaker, Secret
from pl_mastermind.templates.oracles.fourier_counter import FourierCounter, match_wires

# Up to four wires are ANDed into one work wire at little more than a ladder's cost.
_FAN_IN = 4


class BlackWhitePegOracle(Codemaker):
    """BW_s: |x⟩|b⟩|w⟩ → |x⟩|b + B(x) mod M⟩|w + W(x) mod M⟩, with the white pegs W(x) as well.

    This holds for every x and all b, w < M, with the work wires in |0⟩. The circuit uses
    B + W = n − Σ_c max(0, copies of c in the secret − copies of c in the guess), and its size is
    polynomial in n and log k. Every algorithm for black pegs accepts this oracle too.

    Args:
        white_wires: The second counter, as many wires as the modulus needs.
        work_wires: Clean wires to count colours in: ⌈log₂(n + 1)⌉, and a few more for
            ``method="fourier"``.

    The other arguments are those of `BlackPegOracle`.

    >>> oracle = BlackWhitePegOracle([3, 0, 2], colors=4)
    >>> @qp.qnode(qp.device("default.qubit"))
    ... def answer():
    ...     qp.BasisState([1, 1, 1, 0, 0, 0], oracle.guess_wires)  # the guess 3, 2, 0
    ...     qp.apply(oracle)
    ...     return qp.probs(oracle.counter_wires), qp.probs(oracle.white_wires)
    >>> [int(pegs.argmax()) for pegs in answer()]
    [1, 2]
    """

    _gives_white = True

    def __init__(
        self,
        secret: CodeLike,
        colors: int = 6,
        *,
        guess_wires: Any = None,
        counter_wires: Any = None,
        white_wires: Any = None,
        work_wires: Any = None,
        modulus: int | None = None,
        method: str = "ripple",
        one_based: bool = False,
    ) -> None:
        wires = (guess_wires, counter_wires, white_wires, work_wires)
        super().__init__(secret, colors, wires, modulus, method, one_based)

    @staticmethod
    def _work_size(positions: int, width: int, method: str) -> int:
        tally = register_size(positions + 1)
        if method == "ripple":
            return tally
        counting = tally + max(match_wires(width), conjunction_wires(tally))
        return max(counting, positions + 1) if 1 < width <= _FAN_IN >= positions else counting

    def _ripple(self, secret: Secret) -> Steps:
        _, black, white, work = self.registers
        blocks, modulus = self.blocks, self.modulus
        tally = work[: register_size(self.positions + 1)]
        for block, color in zip(blocks, secret, strict=True):
            yield from add(1, black, modulus, holds(block, color))
            yield from add(-1, white, modulus, holds(block, color))
        yield from add(self.positions, white, modulus)
        for color, copies in Counter(secret).items():
            count = [g for b in blocks for g in add(1, tally, 2 ** len(tally), holds(b, color))]
            yield from count
            for found in range(copies):
                yield from add(found - copies, white, modulus, holds(tally, found))
            yield from reversed(count)

    def _fourier(self, secret: Secret) -> Steps:
        black = FourierCounter(self.registers.counter, self.modulus)
        white = FourierCounter(self.registers.white, self.modulus)
        flags_fit = max(self.positions, self.block_width) <= _FAN_IN
        yield from black.open()
        yield from white.open()
        yield from white.add_constant(self.positions)
        for color, copies in Counter(secret).items():
            if copies == 1 and flags_fit:
                yield from self._score_by_flags(color, secret.index(color), black, white)
            else:
                yield from self._score_by_tally(color, secret, black, white)
        yield from black.close()
        yield from white.close()

    def _score_by_flags(
        self, color: int, position: int, black: FourierCounter, white: FourierCounter
    ) -> Steps:
        """A colour that the secret holds once is missed only if no position of the guess has it."""
        work = self.registers.work
        compute: list[Operator] = []
        flags = []
        for index, block in enumerate(self.blocks):
            gates, flag = conjunction(holds(block, color), work[index + 1 :], _FAN_IN)
            compute += gates
            flags.append(flag)
        none_set, missed = conjunction([(flag, 0) for flag in flags], work, _FAN_IN)
        yield from compute
        yield from black.add(1, flags[position])
        yield from white.add(-1, flags[position])
        yield from none_set
        yield from white.add(-1, missed)
        yield from inverse(compute + none_set)

    def _score_by_tally(
        self, color: int, secret: Secret, black: FourierCounter, white: FourierCounter
    ) -> Steps:
        size = register_size(self.positions + 1)
        tally_wires, work = self.registers.work[:size], self.registers.work[size:]
        matches = [holds(block, color) for block in self.blocks]
        for match in (m for m, hidden in zip(matches, secret, strict=True) if hidden == color):
            gates, flag = conjunction(match, work)
            yield from [*gates, *black.add(1, flag), *white.add(-1, flag), *inverse(gates)]

        tally = FourierCounter(tally_wires, 2**size)
        count = [*tally.open(), *tally.count(matches, work), *tally.close()]
        copies = secret.count(color)
        yield from count
        for found in range(copies):
            gates, flag = conjunction(holds(tally_wires, found), work)
            yield from [*gates, *white.add(found - copies, flag), *inverse(gates)]
        yield from inverse(count)
