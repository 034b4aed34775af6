"""`solve`: play a strategy against an oracle, on a device."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pennylane as qp

from pl_mastermind.devices.outcomes import Circuit, Outcomes
from pl_mastermind.devices.readout import Runner
from pl_mastermind.devices.selection import device_name
from pl_mastermind.notation import Code
from pl_mastermind.strategies import choose_strategy
from pl_mastermind.strategies.base import Answer, Guess, Play
from pl_mastermind.templates.oracle import Oracle, take_oracle
from pl_mastermind.templates.pair_oracles import PairOracles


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
    """The shots of each circuit; `None` for exact probabilities."""
    circuits: int
    wires: int
    """The width of the widest circuit."""
    ties: tuple[int, ...]
    """The positions, counted from 0, at which several colours led. The lowest was taken."""
    invalid_share: float
    """The share of measured code words that stand for no colour."""
    guesses: tuple[Guess, ...]
    """A classical player's guesses, in games of up to 64 positions."""


def solve(
    oracle: Oracle | PairOracles,
    strategy: str = "auto",
    device: Any = "auto",
    shots: int | None = None,
    seed: int | None = None,
    *,
    depolarizing: float = 0.0,
) -> Solution:
    """Find the oracle's secret.

    Args:
        oracle: The codemaker. The strategy sees only its public shape and its answers.
        strategy: One of `STRATEGIES`. ``"auto"`` takes the exact quantum strategy with the fewest
            worst-case queries for this oracle.
        device: A PennyLane device or its name. ``"auto"`` takes lightning.qubit up to 18 wires,
            and mastermind.qubit above.
        shots: The shots of each circuit, or `None` for exact probabilities. Each position is
            decoded to its most frequent valid colour.
        seed: Fixes the shots of a simulator given by name, for one version of its package.
        depolarizing: Simulated noise: the probability of a Pauli error on each wire after each
            gate. It needs default.mixed (which ``"auto"`` then takes) or braket_dm.

    >>> solution = solve(BlackPegOracle([3, 0, 5, 2], colors=6))
    >>> solution.secret, solution.queries, round(solution.probability, 10), solution.strategy
    ((3, 0, 5, 2), 2, 1.0, 'parity')
    """
    problem = oracle if isinstance(oracle, PairOracles) else take_oracle(oracle)
    chosen = choose_strategy(strategy, problem)
    runner = Runner(device, shots, seed, depolarizing)
    answer = play_out(chosen.play(problem), runner.run)
    return Solution(
        secret=answer.secret,
        queries=runner.queries,
        probability=math.exp(answer.log_probability),
        log_probability=float(answer.log_probability),
        strategy=chosen.name,
        device=device_name(runner.device()),
        exact=chosen.exact,
        positions=problem.positions,
        colors=problem.colors,
        shots=runner.shots,
        circuits=runner.circuits,
        wires=runner.wires,
        ties=answer.ties,
        invalid_share=answer.invalid_share,
        guesses=answer.guesses,
    )


def play_out(play: Play, run: Callable[[Sequence[Circuit]], list[Outcomes]]) -> Answer:
    """Run each batch that a strategy asks for, until it has its answer."""
    with qp.QueuingManager.stop_recording():
        try:
            batch = next(play)
            while True:
                batch = play.send(run(batch))
        except StopIteration as finished:
            return finished.value
