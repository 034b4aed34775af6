"""Circuits as OpenQASM 3, with the gate names that Amazon Braket uses."""

from collections.abc import Hashable, Iterator, Mapping

import pennylane as qp
from pennylane.operation import Operator

from pl_mastermind.running.outcomes import Circuit
from pl_mastermind.running.runner import wires_of

_NAMES = {
    "PauliX": "x",
    "PauliY": "y",
    "PauliZ": "z",
    "Hadamard": "h",
    "S": "s",
    "T": "t",
    "RX": "rx",
    "RY": "ry",
    "RZ": "rz",
    "PhaseShift": "phaseshift",
    "CNOT": "cnot",
    "CZ": "cz",
    "SWAP": "swap",
    "Toffoli": "ccnot",
    "ControlledPhaseShift": "cphaseshift",
}


def to_qasm(circuit: Circuit) -> str:
    """A program whose bits are the circuit's measured wires, in order.

    PennyLane's own exporter writes version 2, with a `gphase` that version 2 does not have.
    """
    qubit_of = {wire: f"q[{index}]" for index, wire in enumerate(wires_of(circuit.operations))}
    lines = ["OPENQASM 3.0;", f"bit[{len(circuit.measured)}] b;", f"qubit[{len(qubit_of)}] q;"]
    with qp.QueuingManager.stop_recording(), qp.decomposition.toggle_graph_ctx(False):
        for op in circuit.operations:
            lines += _statements(op, qubit_of)
    lines += [f"b[{bit}] = measure {qubit_of[wire]};" for bit, wire in enumerate(circuit.measured)]
    return "\n".join(lines)


def _statements(op: Operator, qubit_of: Mapping[Hashable, str]) -> Iterator[str]:
    # Control modifiers would be shorter, but Braket's local simulator gets some of them wrong.
    if op.name in _NAMES:
        angles = f"({float(op.data[0])!r})" if op.data else ""
        yield f"{_NAMES[op.name]}{angles} {', '.join(qubit_of[wire] for wire in op.wires)};"
    elif not isinstance(op, qp.GlobalPhase | qp.Identity):
        for step in op.decomposition():
            yield from _statements(step, qubit_of)
