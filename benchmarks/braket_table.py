"""Prints the tables of docs/braket.md. Needs the qpu extra, and no AWS account."""

import itertools

import pl_mastermind as mm
from pl_mastermind.devices.braket.compiling.compiler import Compiler
from pl_mastermind.devices.braket.lookup import find_target
from pl_mastermind.devices.braket.rehearsing import emulator
from pl_mastermind.devices.braket.targets.money import dollars

QPUS = ("iqm-garnet", "iqm-emerald", "ionq-forte-enterprise", "rigetti-cepheus")
GAMES = ((2, 2), (2, 4), (3, 4), (4, 4), (2, 6), (4, 6))
SHOTS = 1000
# If the other shots were uniform noise, the right colour would then lead any other by more than
# three standard deviations at 1000 shots.
ENOUGH = 0.1


def compile_game(compiler, positions, colors):
    """The program of the default strategy, and the outcome that is its secret."""
    secret = [(position + 1) % colors for position in range(positions)]
    oracle = mm.BlackPegOracle(secret, colors)
    outcome = int("".join(format(color, f"0{oracle.block_width}b") for color in secret), 2)
    return compiler.compile([mm.ParitySearch(oracle)], list(oracle.guess_wires)), outcome


def game_row(compiler, positions, colors):
    program, outcome = compile_game(compiler, positions, colors)
    emulated = (
        "" if emulator.obstacle(program) else f"{emulator.distribution(program)[outcome]:.3f}"
    )
    return [
        compiler.target.name,
        f"{positions}×{colors}",
        len(program.qubits),
        program.two_qubit_gates,
        emulated,
        f"{program.error_free_probability():.3f}",
        f"{colors**-positions:.3f}",
    ]


def most_positions(compiler, colors):
    """The last length before the first that does not fit, or has too few shots without an error."""
    for positions in itertools.count(1):
        try:
            program, _ = compile_game(compiler, positions, colors)
        except mm.TooLargeError:
            return positions - 1
        if program.error_free_probability() < ENOUGH:
            return positions - 1


def target_row(compiler):
    price = compile_game(compiler, 2, 4)[0].price(SHOTS)
    longest = [most_positions(compiler, colors) for colors in (2, 4, 6)]
    return [compiler.target.name, dollars(price), *longest]


def print_table(header, rows):
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def main():
    compilers = [Compiler(find_target(name)) for name in QPUS]
    print_table(
        ["Target", "Game", "Qubits", "Two-qubit gates", "Emulated", "Error-free", "Chance"],
        (game_row(compiler, *game) for compiler in compilers for game in GAMES),
    )
    print_table(
        ["Target", f"{SHOTS} shots", "Pegs, 2 colours", "4 colours", "6 colours"],
        map(target_row, [*compilers, Compiler(find_target("sv1"))]),
    )


if __name__ == "__main__":
    main()
