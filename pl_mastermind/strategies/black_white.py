"""The paper's black-white algorithm: find the colours in use, then search among those alone."""

from itertools import count, filterfalse, islice

from pl_mastermind.errors import RunError
from pl_mastermind.game import register_size
from pl_mastermind.phases import long_parameters
from pl_mastermind.running.outcomes import Circuit
from pl_mastermind.strategies.base import Answer, Play, Strategy
from pl_mastermind.strategies.evidence import confidence_in
from pl_mastermind.strategies.guessing import ask
from pl_mastermind.strategies.searches import ADAPTIVE, PARITY
from pl_mastermind.templates.oracle import Oracle
from pl_mastermind.templates.oracles.restricted_oracle import RestrictedOracle
from pl_mastermind.templates.searches.find_colors import FindColors, require_white_parity

_FILLER = 0


def _play(oracle: Oracle) -> Play:
    positions = oracle.positions
    filler, log_probability, sure = yield from ask(oracle, (_FILLER,) * positions)
    if filler.black == positions or oracle.colors == 1:
        return Answer(filler.code, log_probability, sure_of_all=sure)

    lists = _color_lists(oracle)
    finders = [FindColors(oracle, c, filler=_FILLER, filler_count=filler.black) for c in lists]
    answers = yield [Circuit([finder], finder.flags, 1) for finder in finders]
    used = [_FILLER] if filler.black else []
    for colors, outcomes in zip(lists, answers, strict=True):
        flags = outcomes.marginals.argmax(axis=1).tolist()
        used += [color for color, flag in zip(colors, flags, strict=True) if flag]
        log_probability += outcomes.log_probability(flags)
        sure *= float(confidence_in(flags, outcomes, 2).prod())
    if not 1 <= len(used) <= positions:
        raise RunError(
            f"the device reported {len(used)} colours in a secret of {positions} pegs. "
            "On a noisy device, use more shots"
        )
    if len(used) == 1:
        return Answer((used[0],) * positions, log_probability, sure_of_all=sure)

    size, search, _ = _finish(len(used), oracle)
    chosen = used + list(islice(filterfalse(set(used).__contains__, count()), size - len(used)))
    found = yield from search.play(RestrictedOracle(oracle, chosen))
    return found._replace(
        secret=tuple(chosen[index] for index in found.secret),
        log_probability=log_probability + found.log_probability,
        sure_of_all=sure,
        asked=tuple((chosen[index],) for (index,) in found.asked),
    )


def _color_lists(oracle: Oracle) -> list[range]:
    """Every colour but the filler, whose count is known by then, n at a time."""
    others = range(1, oracle.colors)
    return [others[i : i + oracle.positions] for i in range(0, len(others), oracle.positions)]


def _finish(used: int, oracle: Oracle) -> tuple[int, Strategy, int]:
    """The cheapest exact search: among how many colours, which one, and its queries.

    Two or three colours take one query only for some moduli, and four always do, so it can pay to
    search among colours that are known to be absent.
    """
    if used == 1:
        return 1, PARITY, 0
    for size in range(used, min(4, oracle.colors) + 1):
        if oracle.modulus % {2: 4, 3: 3, 4: 2}[size] == 0:
            return size, PARITY, 1
    if used < 4:
        return used, ADAPTIVE, 2
    return used, PARITY, long_parameters(used).iterations


def _most_queries(oracle: Oracle) -> int:
    *_, search = _finish(min(oracle.positions, oracle.colors), oracle)
    return 1 + len(_color_lists(oracle)) + search


BLACK_WHITE = Strategy(
    "black-white",
    "adaptive",
    require_white_parity,
    _most_queries,
    _play,
    lambda oracle: 2 + len(_color_lists(oracle)),
    lambda oracle: min(oracle.block_width, max(2, register_size(oracle.positions))),
    needs_white=True,
)
