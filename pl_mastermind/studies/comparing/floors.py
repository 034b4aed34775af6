"""Lower bounds on the worst-case queries of an exact strategy."""

import math

from pl_mastermind.phases import long_parameters, parallel_queries
from pl_mastermind.strategies.base import Strategy


def query_floor(strategy: Strategy, positions: int, colors: int) -> int | None:
    """The floor for strategies of this one's kind, or `None` where no bound is known to apply."""
    if strategy.kind == "classical":
        return classical_floor(positions, colors, strategy.needs_white)
    if strategy.needs_white or not strategy.exact:
        return None
    if strategy.kind == "adaptive":
        return long_parameters(colors).iterations
    return parallel_queries(colors)


def classical_floor(positions: int, colors: int, white: bool) -> int:
    """A bound on the guesses, the winning one included, from the answers that a guess can get.

    With a answers that do not win, g guesses reach at most 1 + a + … + a^(g−1) secrets. And with
    black pegs alone, secrets that differ in one position must be tried one by one.
    """
    # Of the pairs with black + white ≤ n, one wins, and (n − 1, 1) cannot happen.
    answers = (positions + 1) * (positions + 2) // 2 - 2 if white else positions
    if answers == 1 or colors == 1:
        return colors
    log_secrets = positions * math.log(colors)
    log_needed = log_secrets + math.log(answers - 1 + math.exp(-log_secrets))
    by_counting = math.ceil(log_needed / math.log(answers) - 1e-9)
    return by_counting if white else max(by_counting, colors)
