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
_LABEL = 13


def print_board(
    secret: Code | None, found: Code, guesses: Sequence["Guess"], colors: int, one_based: bool
) -> None:
    """Print the guesses, if there were any, the secret, if it is known, and the code found."""
    out = console()

    def row(label: str, code: Code, remark: str = "") -> None:
        room = out.width - _LABEL - (len(remark) + 2 if remark else 0)
        line = Text.assemble((label.ljust(_LABEL), "bold"), _pegs(code, colors, one_based, room))
        out.print(line.append(f"  {remark}" if remark else ""), soft_wrap=True)

    skipped = max(0, len(guesses) - _MOST_GUESSES)
    if skipped:
        out.print(f"({skipped} earlier guesses are in --json)")
    for number, guess in enumerate(guesses[skipped:], skipped + 1):
        white = "" if guess.white is None else f", {guess.white} white"
        row(f"Guess {number}", guess.code, f"{guess.black} black{white}")
    if secret is not None:
        row("Secret", secret)
    row("Found", found, "" if secret is None else "solved" if found == secret else "WRONG")


def _pegs(code: Code, colors: int, one_based: bool, room: int) -> Text:
    named = colors <= len(PALETTE)
    digits = len(str(colors - 1 + one_based))
    cell = digits + (5 if named else 3)
    shown = len(code) if len(code) * cell <= room + 1 else max(1, (room - 18) // cell)
    pegs = [
        Text(f"[{color + one_based:>{digits}} {PALETTE[color][0].upper()}]", _PAINTS[color])
        if named
        else Text(f"[{color + one_based:>{digits}}]", _PAINTS[color % len(_PAINTS)])
        for color in code[:shown]
    ]
    if shown < len(code):
        pegs.append(Text(f"... {len(code) - shown:,} more"))
    return Text(" ").join(pegs)
