"""`pl-mastermind solve`."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from pl_mastermind.cli import options, output
from pl_mastermind.cli.board import Board
from pl_mastermind.cli.devices import device_facts
from pl_mastermind.cli.game import Game
from pl_mastermind.notation import Code
from pl_mastermind.palettes import PALETTE

if TYPE_CHECKING:
    from pl_mastermind.strategies.solution import Solution


def solve(
    game: Game,
    faults: options.Faults,
    spending: options.Spending,
    pegs: options.Pegs = None,
    method: options.Method = "ripple",
    strategy: options.Strategy = "auto",
    device: options.Device = "auto",
    shots: options.Shots = None,
    json: options.Json = False,
) -> None:
    """Hide a secret in an oracle, and find it again."""
    oracle = game.oracle(method, strategy, pegs)

    from pl_mastermind import solving

    solution = solving.solve(
        oracle, strategy, device, shots, game.seed, **vars(faults), **vars(spending)
    )
    report(solution, game.code, game.one_based, json, game.names)


def report(
    solution: "Solution", secret: Code, one_based: bool, json: bool, names: Sequence[str] = PALETTE
) -> None:
    """Print a solution, and fail if it is not the secret."""
    if json:
        output.print_json(solution)
    else:
        board, room = Board(solution.colors, one_based, names), 18 if solution.guesses else 8
        board.print_guesses(solution.guesses)
        board.print_row("Secret", secret, "", room)
        board.print_row(
            "Found", solution.secret, "solved" if solution.secret == secret else "WRONG", room
        )
        output.print_facts(_facts(solution))
    if solution.estimated:
        output.say(
            "the circuit is too large for the emulator. The code was found without noise, and the "
            "probability is that of a shot without any error",
            "note",
        )
    if solution.ties:
        where = ", ".join(str(position + 1) for position in solution.ties[:10])
        more = ", ..." if len(solution.ties) > 10 else ""
        output.say(f"several colours tied at peg {where}{more}; the lowest was taken", "warning")
    if solution.secret != secret:
        wrong = sum(a != b for a, b in zip(secret, solution.secret, strict=True))
        output.fail(f"the code found is wrong at {wrong} of {len(secret)} pegs", output.FAILED)


def _facts(solution: "Solution") -> list[tuple[str, object]]:
    sampled = solution.shots is not None
    show_invalid = (sampled and not solution.estimated) or solution.invalid_share > 1e-12
    return [
        ("Strategy", solution.strategy + ("" if solution.exact else " (not exact)")),
        ("Queries", solution.queries),
        ("Probability", _probability(solution) + _remark(solution)),
        ("Chance", _chance(solution) if solution.emulated is not None else None),
        ("Shots", f"{solution.shots:,} a circuit" if sampled else None),
        ("Invalid", f"{solution.invalid_share:.2%} of code words" if show_invalid else None),
        ("Circuits", solution.circuits if solution.circuits != 1 else None),
        ("Wires", f"{solution.wires:,}"),
        *device_facts(solution),
    ]


def _remark(solution: "Solution") -> str:
    if solution.estimated:
        return " (an estimate from error rates, not measured)"
    if solution.emulated:
        return " (measured on the emulator)"
    return "" if solution.shots is None else " (measured)"


def _chance(solution: "Solution") -> str:
    return f"{float(solution.colors) ** -solution.positions:.3g} (of a blind guess)"


def _probability(solution: "Solution") -> str:
    if solution.probability == 0 and math.isfinite(solution.log_probability):
        return f"10^{solution.log_probability / math.log(10):.2f}"
    if 0 < solution.probability < 1e-4:
        return f"{solution.probability:.4e}"
    return f"{solution.probability:.{4 if solution.shots else 10}f}"
