"""The rules of Mastermind, and how its colours are written on qubits."""

import random
from collections import Counter
from typing import NamedTuple

from pl_mastermind.limits import color_count, position_count, seed_value
from pl_mastermind.notation import Code, CodeLike, parse_code


class Pegs(NamedTuple):
    """The codemaker's answer to a guess."""

    black: int
    """Positions where the guess has the secret's colour."""
    white: int
    """Further pegs of the guess that would match if they were moved."""


def score(secret: CodeLike, guess: CodeLike) -> Pegs:
    """Answer a guess as the codemaker does.

    >>> score([3, 0, 5, 2], [3, 5, 1, 1])
    Pegs(black=1, white=1)
    """
    hidden, asked = parse_code(secret), parse_code(guess, name="guess")
    if len(hidden) != len(asked):
        raise ValueError(f"the guess has {len(asked)} pegs, but the secret has {len(hidden)}")
    black = sum(a == b for a, b in zip(hidden, asked, strict=True))
    return Pegs(black, (Counter(hidden) & Counter(asked)).total() - black)


def random_secret(positions: int, colors: int, seed: int | None = None) -> Code:
    """A secret drawn uniformly. A seed gives the same one in every version of Python."""
    draw, count = random.Random(seed_value(seed)).random, color_count(colors)
    return tuple(int(draw() * count) for _ in range(position_count(positions)))


def register_size(values: int) -> int:
    """The wires that hold the numbers from 0 to `values` - 1; never fewer than one."""
    return max(1, (values - 1).bit_length())


def is_power_of_two(number: int) -> bool:
    """Whether `number` is 1, 2, 4, 8 and so on."""
    return number & (number - 1) == 0


def bits_of(word: int, width: int) -> list[int]:
    """The binary digits of `word`, most significant first."""
    return [(word >> shift) & 1 for shift in reversed(range(width))]
