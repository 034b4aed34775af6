"""Rehearses a program with the Braket SDK's emulator: its checks, its noise and its simulator."""

import dataclasses
import logging
from collections.abc import Iterable, Iterator

import numpy as np
from braket.circuits import Circuit, Gate, Noise
from braket.default_simulator import DensityMatrixSimulation, StateVectorSimulation
from braket.default_simulator.gate_operations import Unitary
from braket.default_simulator.noise_operations import Kraus
from braket.device_schema.result_type import ResultType
from braket.device_schema.standardized_gate_model_qpu_device_properties_v1 import (
    OneQubitProperties,
    TwoQubitProperties,
)
from braket.emulation.device_emulator_properties import DeviceEmulatorProperties
from braket.emulation.local_emulator import LocalEmulator

from pl_mastermind.devices.braket.compiling.program import Program
from pl_mastermind.devices.memory import available_memory

MAX_NOISY_QUBITS = 13
MAX_NOISELESS_QUBITS = 24
# Two-qubit gates times the entries of the state: some minutes of one core.
MAX_WORK = 2**33
_COPIES_OF_THE_STATE = 7

_log = logging.getLogger("pl_mastermind")

_Channel = tuple[tuple[int, ...], np.ndarray]  # qubits, and the sum of K ⊗ K* over its Kraus terms


def obstacle(program: Program) -> str | None:
    """Why the program cannot be emulated, or `None` if it can."""
    width = len(program.qubits)
    most = MAX_NOISY_QUBITS if _is_noisy(program) else MAX_NOISELESS_QUBITS
    if width > most:
        return f"the emulator stops at {most} qubits"
    if _work(program) > MAX_WORK:
        gates = MAX_WORK // _entries(program)
        return f"the emulator stops at {gates:,} two-qubit gates on {width} qubits"
    needed = 16 * _COPIES_OF_THE_STATE * _entries(program)
    if needed > available_memory():
        return f"emulating {width} qubits needs {needed / 1e9:.1f} GB of free memory"
    return None


def validate(program: Program) -> None:
    """Run the SDK's checks of gates, qubits and couplers, which work at any width."""
    if not program.target.simulator:
        # They go gate by gate but take quadratic time, so each gate is shown once in each place.
        distinct = {(gate.name, gate.qubits): gate for gate in program.gates}
        sample = dataclasses.replace(program, segments=(tuple(distinct.values()),))
        _emulator(program).validate(sample.circuit)


def distribution(program: Program) -> np.ndarray:
    """The probability of every outcome, with the first measured wire as the highest bit.

    The SDK's own sampling takes no seed, so the caller draws the shots from this.
    """
    validate(program)
    width = len(program.qubits)
    places = {qubit: place for place, qubit in enumerate(program.qubits)}
    if _work(program) > MAX_WORK / 32:
        _log.info("Emulating %d qubits; this can take some minutes.", width)
    if _is_noisy(program):
        # The measurements in this circuit are what the readout noise is attached to.
        noisy = _emulator(program).noise_model.apply(program.circuit)
        simulation = DensityMatrixSimulation(width, shots=0)
        simulation.evolve([_kraus(*channel) for channel in _fused(_channels(noisy, places))])
    else:
        simulation = StateVectorSimulation(width, shots=0, batch_size=1)
        simulation.evolve(
            [
                Unitary([places[qubit] for qubit in step.target], step.operator.to_matrix())
                for step in program.circuit.instructions
                if isinstance(step.operator, Gate)
            ]
        )
    axes = [places[qubit] for qubit in program.measured]
    marginal = np.einsum(simulation.probabilities.reshape([2] * width), range(width), axes).ravel()
    return marginal / marginal.sum()


def _is_noisy(program: Program) -> bool:
    return program.error_free_probability() < 1


def _entries(program: Program) -> int:
    return (4 if _is_noisy(program) else 2) ** len(program.qubits)


def _work(program: Program) -> int:
    return program.two_qubit_gates * _entries(program)


def _emulator(program: Program) -> LocalEmulator:
    """An emulator of the qubits in use; the SDK tries every noise rule on every gate."""
    target, used = program.target, set(program.qubits)
    # The SDK takes a qubit without a coupler for one that does not exist, so give each its best.
    for qubit in program.qubits:
        pairs = [pair for pair in target.couplers if qubit in pair]
        if pairs and not any(used.issuperset(pair) for pair in pairs):
            used.update(min(pairs, key=target.couplers.__getitem__))
    couplers = {pair: error for pair, error in target.couplers.items() if used.issuperset(pair)}
    neighbors: dict[str, list[str]] = {str(qubit): [] for qubit in used}
    for low, high in couplers:
        neighbors[str(low)].append(str(high))
        neighbors[str(high)].append(str(low))

    def fidelity(kind: str, error: float) -> dict[str, object]:
        # The SDK refuses less than a half, which only a part that no gate uses can have.
        return {"fidelityType": {"name": kind}, "fidelity": max(0.5, 1 - error)}

    unused_time = {"value": 1.0, "unit": "S"}  # the schema asks for T1 and T2; the noise does not
    properties = DeviceEmulatorProperties(
        qubitCount=len(used),
        nativeGateSet=[*target.one_qubit_gates, target.two_qubit_gate],
        connectivityGraph=neighbors,
        oneQubitProperties={
            str(qubit): OneQubitProperties(
                T1=unused_time,
                T2=unused_time,
                oneQubitFidelity=[
                    fidelity("RANDOMIZED_BENCHMARKING", target.qubits[qubit].gate),
                    fidelity("READOUT", target.qubits[qubit].readout),
                ],
            )
            for qubit in used
        },
        twoQubitProperties={
            f"{low}-{high}": TwoQubitProperties(
                twoQubitGateFidelity=[
                    {"gateName": target.two_qubit_gate} | fidelity("RANDOMIZED_BENCHMARKING", error)
                ]
            )
            for (low, high), error in couplers.items()
        },
        supportedResultTypes=[ResultType(name="Probability")],
    )
    return LocalEmulator.from_device_properties(properties)


def _channels(circuit: Circuit, places: dict[int, int]) -> Iterator[_Channel]:
    for step in circuit.instructions:
        if isinstance(step.operator, Gate | Noise):
            matrices = np.array(step.operator.to_matrix(), ndmin=3)
            size = matrices.shape[-1] ** 2
            channel = np.einsum("kab,kcd->acbd", matrices, matrices.conj()).reshape(size, size)
            yield tuple(places[qubit] for qubit in step.target), channel


def _fused(channels: Iterable[_Channel]) -> list[_Channel]:
    """The same evolution in at most one channel a two-qubit gate, as against six or more."""
    fused: list[_Channel] = []
    latest: dict[int, int] = {}  # for each qubit, the last of `fused` that acts on it
    waiting: dict[int, np.ndarray] = {}  # what acts on a qubit before its first two-qubit gate
    for qubits, channel in channels:
        if qubits[0] in latest and len({latest.get(qubit) for qubit in qubits}) == 1:
            pair, earlier = fused[latest[qubits[0]]]
            fused[latest[qubits[0]]] = pair, _on_pair(channel, qubits, pair) @ earlier
        elif len(qubits) == 1:
            waiting[qubits[0]] = channel @ waiting.get(qubits[0], np.eye(4))
        else:
            for qubit in qubits:
                if qubit in waiting:
                    channel = channel @ _on_pair(waiting.pop(qubit), (qubit,), qubits)
                latest[qubit] = len(fused)
            fused.append((qubits, channel))
    return fused + [((qubit,), channel) for qubit, channel in waiting.items()]


def _on_pair(channel: np.ndarray, qubits: tuple[int, ...], pair: tuple[int, ...]) -> np.ndarray:
    if len(qubits) == 1:
        one, eye = channel.reshape(2, 2, 2, 2), np.eye(2)
        channel = np.einsum("aceg,bf,dh->abcdefgh", one, eye, eye)
    if qubits[0] != pair[0]:
        channel = channel.reshape([2] * 8).transpose(1, 0, 3, 2, 5, 4, 7, 6)
    return channel.reshape(16, 16)


def _kraus(qubits: tuple[int, ...], channel: np.ndarray) -> Kraus:
    size = 2 ** len(qubits)
    choi = channel.reshape([size] * 4).transpose(0, 2, 1, 3).reshape(size**2, size**2)
    weights, vectors = np.linalg.eigh(choi)
    return Kraus(qubits, (vectors * np.sqrt(weights.clip(0))).T.reshape(-1, size, size))
