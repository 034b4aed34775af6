"""Count the oracles' two-qubit gates, after decomposition to CNOT, CZ and one-qubit gates.

Run: python benchmarks/gate_counts.py
"""

import pennylane as qp

import pl_mastermind as mm

GATES = {"CNOT", "CZ", "RX", "RY", "RZ", "PhaseShift", "Hadamard", "X", "Z", "GlobalPhase"}
GAMES = [(2, 2), (2, 4), (4, 4), (4, 6), (8, 8)]


def two_qubit_gates(oracle: mm.Oracle) -> int:
    [tape], _ = qp.transforms.decompose(qp.tape.QuantumScript([oracle]), gate_set=GATES)
    return sum(len(gate.wires) == 2 for gate in tape.operations)


def main() -> None:
    print("| Two-qubit gates (wires) | " + " | ".join(f"{n}×{k}" for n, k in GAMES) + " |")
    print("|---" * (1 + len(GAMES)) + "|")
    for kind, method in (
        (mm.BlackPegOracle, "ripple"),
        (mm.BlackPegOracle, "fourier"),
        (mm.BlackWhitePegOracle, "fourier"),
    ):
        # Distinct colours, as in the published counts.
        oracles = [kind(range(n), k, method=method) for n, k in GAMES]
        cells = [f"{two_qubit_gates(oracle)} ({len(oracle.wires)})" for oracle in oracles]
        print(f"| `{kind.__name__}`, {method} | " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main()
