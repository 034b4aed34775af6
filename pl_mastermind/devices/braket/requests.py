"""What the device asks of a rehearsal or a submission, and what it gets back."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from pennylane.operation import Operator


class Request(NamedTuple):
    """One circuit, to be measured in the computational basis."""

    operations: Sequence[Operator]
    measured: Sequence[Hashable]
    shots: int


class Usage(NamedTuple):
    """What one circuit takes."""

    qubits: int
    two_qubit_gates: int
    cost_usd: float


class Outcome(NamedTuple):
    samples: np.ndarray  # a row for each shot, a column for each measured wire
    usage: Usage


class Runner(Protocol):
    def approve(self, requests: Sequence[Request], most_circuits: int) -> None:
        """Check a whole run, of up to `most_circuits` circuits like these, before any of it."""

    def run(self, requests: Sequence[Request]) -> list[Outcome]: ...


def exceeds(price: float, cap: float) -> bool:
    """Compared as `dollars` prints them: in floats, 0.3 + 0.145 is less than 0.445."""
    return round(price, 6) > round(cap, 6)


def dollars(amount: float) -> str:
    """Cents, and as many more digits as it takes to tell a price from a cap just below it."""
    whole, fraction = f"{amount:.6f}".split(".")
    return f"{whole}.{fraction.rstrip('0'):0<2} USD"
