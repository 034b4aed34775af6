"""Serves PennyLane's measurements from bit strings, with as few tasks as their bases allow."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.measurements import MeasurementProcess
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_mastermind.devices.braket.requests import Request
from pl_mastermind.errors import RunError

# For each measured wire, the gates that turn its basis into the computational one.
_Basis = dict[Hashable, list[Operator]]


@qp.transform
def split_by_basis(tape: QuantumScript) -> tuple[list[QuantumScript], Any]:
    """One tape for each group of measurements that can be read from the same shots."""
    groups: list[tuple[_Basis, list[int]]] = []
    for index, measurement in enumerate(tape.measurements):
        basis = _basis(measurement, tape)
        for shared, members in groups:
            if all(_same(shared.get(wire, gates), gates) for wire, gates in basis.items()):
                shared.update(basis)
                members.append(index)
                break
        else:
            groups.append((basis, [index]))

    def in_order(results: Sequence[Any]) -> Any:
        values: dict[int, Any] = {}
        for (_, members), result in zip(groups, results, strict=True):
            values.update(zip(members, result if len(members) > 1 else [result], strict=True))
        return _packed([values[index] for index in sorted(values)])

    def merge(results: Sequence[Any]) -> Any:
        if not tape.shots.has_partitioned_shots:
            return in_order(results)
        return tuple(in_order(part) for part in zip(*results, strict=True))

    parts = [[tape.measurements[index] for index in members] for _, members in groups]
    # Each part must keep the wires of the whole, which a measurement without wires stands for.
    keep = [qp.Identity(tape.wires)] if len(parts) > 1 else []
    return [tape.copy(ops=keep + tape.operations, measurements=part) for part in parts], merge


def request_for(tape: QuantumScript) -> Request:
    """The task for a tape whose measurements share a basis."""
    rotations: list[Operator] = []
    measured: dict[Hashable, None] = {}
    for measurement in tape.measurements:
        turned = set(measured)
        rotations += [gate for gate in _rotations(measurement) if turned.isdisjoint(gate.wires)]
        measured.update(dict.fromkeys(_wires(measurement, tape)))
    if not measured:
        raise ValueError("The circuit measures no wire, so there is nothing to run.")
    return Request([*tape.operations, *rotations], list(measured), tape.shots.total_shots)


def results_of(tape: QuantumScript, measured: Sequence[Hashable], samples: np.ndarray) -> Any:
    """What PennyLane expects of a device that ran `tape`."""

    def read(shots: np.ndarray) -> Any:
        values = []
        for measurement in tape.measurements:
            wires = _wires(measurement, tape)
            columns = shots[:, [measured.index(wire) for wire in wires]]
            values.append(measurement.process_samples(columns, wires))
        return _packed(values)

    if not tape.shots.has_partitioned_shots:
        return read(samples)
    if len(samples) < tape.shots.total_shots:
        raise RunError(
            f"Only {len(samples)} of {tape.shots.total_shots} shots came back, too few for the "
            "shot vector. Their counts are in the run record."
        )
    return tuple(read(samples[start:end]) for start, end in tape.shots.bins())


def _packed(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else tuple(values)


def _wires(measurement: MeasurementProcess, tape: QuantumScript) -> qp.wires.Wires:
    # As on default.qubit, a circuit on the wires 0 … n−1 is read in that order.
    everything = tape.wires
    if set(everything) == set(range(len(everything))):
        everything = qp.wires.Wires(range(len(everything)))
    return measurement.wires or everything


def _rotations(measurement: MeasurementProcess) -> list[Operator]:
    with qp.QueuingManager.stop_recording():
        return [] if measurement.obs is None else measurement.obs.diagonalizing_gates()


def _basis(measurement: MeasurementProcess, tape: QuantumScript) -> _Basis:
    rotations = _rotations(measurement)
    wires = _wires(measurement, tape)
    return {wire: [gate for gate in rotations if wire in gate.wires] for wire in wires}


def _same(first: list[Operator], second: list[Operator]) -> bool:
    return len(first) == len(second) and all(
        qp.equal(a, b, check_interface=False, check_trainability=False)
        for a, b in zip(first, second, strict=True)
    )
