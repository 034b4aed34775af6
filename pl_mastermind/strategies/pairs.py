"""The paper's non-adaptive strategies: ask where the secret has either colour of a pair."""

from collections.abc import Callable

import numpy as np

from pl_mastermind.errors import TooLargeError
from pl_mastermind.running.outcomes import Circuit
from pl_mastermind.strategies.base import Answer, Play, Strategy, best_colors
from pl_mastermind.templates.oracle import Oracle, require_multiple
from pl_mastermind.templates.oracles.pair_oracles import PairOracles
from pl_mastermind.templates.oracles.restricted_oracle import TwoColorOracle
from pl_mastermind.templates.searches.find_two_color_positions import FindTwoColorPositions

Pairs = list[tuple[int, int]]

# The batch is built before any of it runs, and each circuit lists its wires.
MAX_BATCH_WIRES = 30_000_000


def pairs_with_first(colors: int) -> Pairs:
    """Colour 0 with each of the others."""
    return [(0, color) for color in range(1, colors)]


def pairs_of_triples(colors: int) -> Pairs:
    """Two pairs for every three colours. The last colour is the one that never answers."""
    covered = 3 * ((colors - 1) // 3)
    chained = [(g + step, g + step + 1) for g in range(0, covered, 3) for step in (0, 1)]
    if not covered:
        return pairs_with_first(colors)
    return chained + [(0, color) for color in range(covered, colors - 1)]


def _require(problem: Oracle | PairOracles) -> None:
    if problem.colors == 2:
        raise ValueError("a pair of two colours matches everywhere, so at least 3 are needed")
    require_multiple(problem, 2)


def _play(problem: Oracle | PairOracles, pairs: Pairs) -> Play:
    wires = len(pairs) * (problem.positions * (problem.colors - 1).bit_length() + 100)
    if wires > MAX_BATCH_WIRES:
        raise TooLargeError(
            f"{len(pairs):,} circuits for {problem.positions:,} positions are too large a batch "
            f"(over {MAX_BATCH_WIRES:,} wires in all). Use the 'parity' strategy"
        )
    oracles = [
        problem.two_color_oracle(*pair)
        if isinstance(problem, PairOracles)
        else TwoColorOracle(problem, *pair)
        for pair in pairs
    ]
    answers = yield [Circuit([FindTwoColorPositions(o)], o.registers.guess, 1) for o in oracles]

    # A colour predicts 1 for the pairs that hold it. If every bit is flipped equally often, the
    # likeliest colour is the one whose pairs show the largest excess of ones over zeros.
    scores = np.zeros((problem.positions, problem.colors))
    for pair, outcomes in zip(pairs, answers, strict=True):
        scores[:, pair] += (outcomes.marginals @ [-1, 1])[:, None]
    secret, ties = best_colors(scores)
    found = np.array(secret)
    log_probability = sum(
        outcomes.log_probability(np.isin(found, pair).astype(int).tolist())
        for pair, outcomes in zip(pairs, answers, strict=True)
    )
    return Answer(secret, log_probability, ties)


def _strategy(name: str, plan: Callable[[int], Pairs]) -> Strategy:
    def size(problem: Oracle | PairOracles) -> int:
        return len(plan(problem.colors))

    def play(problem: Oracle | PairOracles) -> Play:
        return _play(problem, plan(problem.colors))

    return Strategy(
        name, "non-adaptive", _require, size, play, size, lambda _: 1, needs_only_pairs=True
    )


PAIRS = _strategy("pairs", pairs_with_first)
TRIPLES = _strategy("triples", pairs_of_triples)
