"""The result of playing a strategy."""

from dataclasses import dataclass

from pl_mastermind.notation import Code
from pl_mastermind.running.runner import Usage
from pl_mastermind.strategies.base import Guess
from pl_mastermind.strategies.display import solution_html


@dataclass(frozen=True, kw_only=True)
class Solution(Usage):
    """The code that a strategy found, and what it cost."""

    secret: Code
    """The code found, with colours counted from 0."""
    probability: float
    """That one shot of each circuit gives the outcome that belongs to `secret`. With shots, the
    measured share; for several circuits, the product of their shares."""
    log_probability: float
    """Its natural logarithm, which stays finite where `probability` underflows to 0."""
    strategy: str
    exact: bool
    """Whether the strategy succeeds with certainty on a device without noise."""
    positions: int
    colors: int
    wires: int
    """The width of the widest circuit."""
    ties: tuple[int, ...]
    """The positions, counted from 0, at which several colours led. The lowest was taken."""
    invalid_share: float
    """The share of measured code words that stand for no colour."""
    guesses: tuple[Guess, ...]
    """A classical player's guesses, in games of up to 64 positions."""
    estimated: bool = False
    """Whether a rehearsal was too large for the emulator. `secret` then comes from a simulation
    without noise, and `probability` is that times the probability of meeting no error."""

    def _repr_html_(self) -> str:
        return solution_html(self)
