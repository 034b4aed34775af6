"""How a `Solution` looks in a notebook."""

import math
from typing import TYPE_CHECKING

from pl_mastermind import markup
from pl_mastermind.running.runner import Usage

if TYPE_CHECKING:
    from pl_mastermind.strategies.solution import Solution

_MOST_GUESSES = 20


def solution_html(solution: "Solution") -> str:
    """The board, and what it took to get there."""
    guesses = [
        (
            f"Guess {number}",
            markup.joined(
                markup.pegs(guess.code, solution.colors),
                f"{guess.black} black" + ("" if guess.white is None else f", {guess.white} white"),
            ),
        )
        for number, guess in enumerate(solution.guesses, 1)
    ]
    invalid = solution.invalid_share > 1e-12
    rows = [
        *guesses[-_MOST_GUESSES:],
        ("Found", markup.pegs(solution.secret, solution.colors, solution.ties)),
        ("Strategy", solution.strategy + ("" if solution.exact else " (not exact)")),
        ("Probability", _probability(solution)),
        ("Invalid", f"{solution.invalid_share:.2%} of code words" if invalid else None),
        ("Wires", f"{solution.wires:,}"),
        *usage_facts(solution),
    ]
    notes = []
    if solution.ties:
        notes.append("?: several colours tied at this peg, and the lowest was taken.")
    if solution.estimated:
        notes.append("The circuit is too large for the emulator: the code was found without noise.")
    return markup.with_notes(markup.facts(rows), notes)


def usage_facts(usage: Usage) -> list[tuple[str, object]]:
    """What a run took, and where it ran."""
    circuits = f" in {usage.circuits:,} circuits" * (usage.circuits != 1)
    compiled = None
    if usage.qubits is not None and usage.two_qubit_gates is not None:
        compiled = f"{usage.qubits:,} qubits, {usage.two_qubit_gates:,} two-qubit gates"
    price = None if usage.cost_usd is None else f"{usage.cost_usd:,.2f} USD"
    return [
        ("Queries", f"{usage.queries:,}{circuits}"),
        ("Shots", None if usage.shots is None else f"{usage.shots:,} a circuit"),
        ("Device", usage.device + " (emulated, not a hardware run)" * bool(usage.emulated)),
        ("Compiled", compiled),
        ("Price", f"{price} if it were submitted" if price and usage.emulated else price),
        ("Record", usage.record),
    ]


def _probability(solution: "Solution") -> str:
    if solution.probability == 0 and math.isfinite(solution.log_probability):
        figure = f"10^{solution.log_probability / math.log(10):.2f}"
    else:
        figure = f"{solution.probability:.{3 if solution.shots else 10}g}"
    if solution.estimated:
        return f"{figure} (an estimate from error rates, not measured)"
    return figure + " (from the shots)" * (solution.shots is not None)
