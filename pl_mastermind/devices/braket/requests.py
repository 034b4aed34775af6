"""What the device asks of a rehearsal or a submission, and what it gets back."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from pennylane.operation import Operator

from pl_mastermind.errors import TooLargeError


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


class PastEmulatorError(TooLargeError):
    """The circuit fits the target, but is too large to emulate."""
