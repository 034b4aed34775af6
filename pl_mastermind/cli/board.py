"""A board of pegs that reads the same with and without colour."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.text import Text

from pl_mastermind.cli.output import console
from pl_mastermind.notation import PALETTE, Code

if TYPE_CHECKING:
    from pl_mastermind.strategies.base import Guess

_PAINTS = (
    "white on #c62828",
    "white on #2e7d32",
    "white on #1565c0",
    "black on #fdd835",
    "black on #fb8c00",
    "white on #6a1b9a",
    "black on #26c6da",
    "white on #d81bb0",
    "black on #f5f5f5",
    "black on #d2b48c",
)
_MOST_GUESSES = 20
_MOST_PEGS = 100
_LABEL = 13


def print_board(
    secret: Code, found: Code, guesses: Sequence["Guess"], colors: int, one_based: bool
) -> None:
    """Print the guesses, if there were any, the secret and the code found."""
    out = console()

    # All rows are drawn alike, and with initials only if the longest of them has room.
    room = out.width - _LABEL - (18 if guesses else 8)
    named = colors <= len(PALETTE) and 6 * len(found) <= room + 1

    def row(label: str, code: Code, remark: str = "") -> None:
        line = Text.assemble((label.ljust(_LABEL), "bold"), _pegs(code, one_based, named))
        out.print(line.append(f"  {remark}" if remark else ""), soft_wrap=True)

    skipped = max(0, len(guesses) - _MOST_GUESSES)
    if skipped:
        out.print(f"({skipped} earlier guesses are in --json)")
    for number, guess in enumerate(guesses[skipped:], skipped + 1):
        white = "" if guess.white is None else f", {guess.white} white"
        row(f"Guess {number}", guess.code, f"{guess.black} black{white}")
    row("Secret", secret)
    row("Found", found, "solved" if found == secret else "WRONG")


def _pegs(code: Code, one_based: bool, named: bool) -> Text:
    shown = code if len(code) <= _MOST_PEGS else code[:10]
    pegs = [
        Text(
            f"[{color + one_based} {PALETTE[color][0].upper()}]"
            if named
            else str(color + one_based),
            _PAINTS[color % len(_PAINTS)],
        )
        for color in shown
    ]
    if len(shown) < len(code):
        pegs.append(Text(f"... {len(code) - len(shown):,} more in --json"))
    return Text(" ").join(pegs)
