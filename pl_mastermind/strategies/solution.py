"""The result of playing a strategy."""

from dataclasses import dataclass

from pl_mastermind.notation import Code
from pl_mastermind.strategies.base import Guess


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The code that a strategy found, and what it cost."""

    secret: Code
    """The code found, with colours counted from 0."""
    queries: int
    """The oracle calls in one run of the strategy, counted in the circuits that ran."""
    probability: float
    """That one shot of each circuit gives the outcome that belongs to `secret`. With shots, the
    measured share; for several circuits, the product of their shares."""
    log_probability: float
    """Its natural logarithm, which stays finite where `probability` underflows to 0."""
    strategy: str
    device: str
    exact: bool
    """Whether the strategy succeeds with certainty on a device without noise."""
    positions: int
    colors: int
    shots: int | None
    """The shots of each circuit (the fewest, if a QPU returned fewer than were asked for); `None`
    for exact probabilities."""
    circuits: int
    wires: int
    """The width of the widest circuit."""
    ties: tuple[int, ...]
    """The positions, counted from 0, at which several colours led. The lowest was taken."""
    invalid_share: float
    """The share of measured code words that stand for no colour."""
    guesses: tuple[Guess, ...]
    """A classical player's guesses, in games of up to 64 positions."""
    emulated: bool | None = None
    """On a Braket target, `False` only if Braket ran the circuits. `None` on other devices, as
    are `qubits`, `two_qubit_gates` and `cost_usd`."""
    estimated: bool = False
    """Whether a rehearsal was too large for the emulator. `secret` then comes from a simulation
    without noise, and `probability` is that times the probability of meeting no error."""
    qubits: int | None = None
    """The physical qubits of the widest compiled circuit."""
    two_qubit_gates: int | None = None
    """In all compiled circuits together, after routing."""
    cost_usd: float | None = None
    """The price of those circuits; in a rehearsal, of the real run."""
    record: str | None = None
    """The file of a submission's run record."""
