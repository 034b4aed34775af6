"""A compiled circuit: native gates on physical qubits."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

from braket.circuits import Circuit
from braket.circuits.serialization import IRType

from pl_mastermind.devices.braket.targets.target import Target, coupler

# No line of OpenQASM is longer, and what surrounds a program in a request takes fewer lines.
_MOST_BYTES_A_LINE, _MOST_OTHER_LINES = 70, 5


class Gate(NamedTuple):
    """A gate by its name in Braket, with its angles in radians."""

    name: str
    qubits: tuple[int, ...]
    angles: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Program:
    """One circuit as a target runs it, alone in a task or in a program set."""

    target: Target
    segments: tuple[tuple[Gate, ...], ...]  # each query is a segment of its own
    measured: tuple[int, ...]  # where each measured wire has ended up

    @functools.cached_property
    def gates(self) -> tuple[Gate, ...]:
        return tuple(gate for segment in self.segments for gate in segment)

    @functools.cached_property
    def qubits(self) -> tuple[int, ...]:
        return tuple(sorted({qubit for gate in self.gates for qubit in gate.qubits}))

    @property
    def two_qubit_gates(self) -> int:
        return sum(len(gate.qubits) == 2 for gate in self.gates)

    @property
    def most_bytes(self) -> int:
        """A bound on its size in a request, which is much quicker to have than `source`."""
        return _MOST_BYTES_A_LINE * (len(self.gates) + len(self.qubits) + _MOST_OTHER_LINES)

    def price(self, shots: int) -> float:
        """As a task of its own. `batches` has the price of several programs."""
        return self.target.price(shots, len(self.qubits), len(self.gates))

    def error_free_probability(self) -> float:
        """The probability, in the emulator's noise model, that a shot meets no error at all.

        Some errors do no harm, so an exact algorithm succeeds at least this often in that model.
        """
        qubits, couplers = self.target.qubits, self.target.couplers
        # On dimension d, an average gate error e means a Pauli error with probability e(d+1)/d.
        errors = [
            qubits[gate.qubits[0]].gate * 3 / 2
            if len(gate.qubits) == 1
            else couplers[coupler(*gate.qubits)] * 5 / 4
            for gate in self.gates
        ]
        errors += [qubits[qubit].readout for qubit in self.measured]
        return math.prod(max(0.0, 1 - error) for error in errors)

    @functools.cached_property
    def circuit(self) -> Circuit:
        """For a QPU, in a verbatim box: the vendor's compiler would optimise across the oracle."""
        circuit = Circuit()
        for gate in self.gates:
            getattr(circuit, gate.name)(*gate.qubits, *gate.angles)
        if not self.target.simulator:
            circuit = Circuit().add_verbatim_box(circuit)
        # The simulators refuse a program that measures only some of its qubits. In this order it
        # does not matter whether a device reports by label or by statement.
        return circuit.measure(self.qubits)

    @functools.cached_property
    def source(self) -> str:
        """The program in OpenQASM 3, as it is submitted."""
        return self.circuit.to_ir(IRType.OPENQASM).source
