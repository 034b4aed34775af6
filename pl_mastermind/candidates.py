"""The codes that a player has not yet ruled out."""

import numpy as np

from pl_mastermind.game import Pegs
from pl_mastermind.notation import Code

MAX_CODES = 5_000_000


class Candidates:
    """Every code of a game that fits the answers so far, if there are few enough to list."""

    def __init__(self, positions: int, colors: int) -> None:
        self._codes = None
        if colors**positions <= MAX_CODES:
            self._codes = np.indices([colors] * positions, dtype=np.uint8).reshape(positions, -1)

    @property
    def count(self) -> int | None:
        """How many are left; `None` in a game too large to list."""
        return None if self._codes is None else self._codes.shape[1]

    def keep(self, guess: Code, pegs: Pegs) -> None:
        """Drop the codes that would have given this guess another answer."""
        if (codes := self._codes) is None:
            return
        black = (codes == np.array(guess)[:, None]).sum(axis=0)
        shared = sum(np.minimum((codes == c).sum(axis=0), guess.count(c)) for c in set(guess))
        self._codes = codes[:, (black == pegs.black) & (shared - black == pegs.white)]
