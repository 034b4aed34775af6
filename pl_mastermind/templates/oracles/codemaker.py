"""What the black-peg and the black-white-peg oracle share: a secret, and a way to build gates."""

from typing import Any, Self

import pennylane as qp

from pl_mastermind.game import register_size
from pl_mastermind.limits import MAX_GUESS_WIRES, color_count, one_of, whole_number
from pl_mastermind.notation import CodeLike, parse_code
from pl_mastermind.templates.base import Steps
from pl_mastermind.templates.oracle import Oracle, counter_layout
from pl_mastermind.templates.oracles.fourier_counter import suits_fourier
from pl_mastermind.templates.registers import Register, lay_out


class Secret(tuple[int, ...]):
    """A code that stays out of drawings, resource tables and error messages."""

    def __repr__(self) -> str:
        return "<secret>"


class Codemaker(Oracle):
    """An oracle that is built from a secret."""

    _gives_white = False

    def __init__(
        self,
        secret: CodeLike,
        colors: int,
        wires: tuple[Any, Any, Any, Any],
        modulus: int | None,
        method: str,
        one_based: bool,
    ) -> None:
        colors = color_count(colors)
        code = Secret(parse_code(secret, colors, one_based=one_based))
        method = one_of("method", method, ("ripple", "fourier"))
        guess_wires, counter_wires, white_wires, work_wires = wires
        modulus, counter = counter_layout(len(code), modulus, counter_wires)
        width = register_size(colors)
        whole_number("the number of guess wires", len(code) * width, 1, MAX_GUESS_WIRES)
        registers = lay_out(
            guess_wires=Register(guess_wires, len(code) * width),
            counter_wires=counter,
            white_wires=Register(white_wires, register_size(modulus) * self._gives_white, False),
            work_wires=Register(work_wires, self._work_size(len(code), width, method), False),
        )
        super().__init__(
            registers=registers, colors=colors, modulus=modulus, secret=code, method=method
        )

    @property
    def method(self) -> str:
        """How the gates are built: ``"ripple"`` or ``"fourier"``."""
        return self.hyperparameters["method"]

    def with_method(self, method: str, work_wires: Any = None) -> Self:
        """The same oracle built by another method, on the same guess and counter wires.

        Args:
            method: ``"ripple"`` or ``"fourier"``.
            work_wires: By default, the lowest integers that the other registers leave free.
        """
        guess, counter, white, _ = self.registers
        other = object.__new__(type(self))
        with qp.QueuingManager.stop_recording():
            wires = (guess, counter, white, work_wires)
            secret = self.hyperparameters["secret"]
            Codemaker.__init__(other, secret, self.colors, wires, self.modulus, method, False)
        return other

    def steps(self) -> Steps:
        if self.method == "fourier" and suits_fourier(self.modulus):
            return self._fourier(self.hyperparameters["secret"])
        return self._ripple(self.hyperparameters["secret"])

    @staticmethod
    def _work_size(positions: int, width: int, method: str) -> int:
        """The work wires needed. They are public, so they cannot depend on the secret."""
        raise NotImplementedError

    def _ripple(self, secret: Secret) -> Steps:
        raise NotImplementedError

    def _fourier(self, secret: Secret) -> Steps:
        raise NotImplementedError
