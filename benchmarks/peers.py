"""The adaptive search as one would write it without this package, on other simulators.

Each function prepares a run and returns it, so that building and compiling stay outside a peer's
time. The textbook circuits need a number of colours that is a power of two. Each comes in two
forms: with the counter's gates, or with the identity that mastermind.qubit uses, by which the
oracle is a phase on each position's right colour and needs no counter.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

Code = tuple[int, ...]
Gate = tuple[str, list[int], float]


def _long(colors: int) -> tuple[int, float]:
    theta = math.asin(colors**-0.5)
    steps = math.ceil(math.pi / (4 * theta) - 0.5 - 1e-12)
    return steps, 2 * math.asin(min(1, math.sin(math.pi / (4 * steps + 2)) / math.sin(theta)))


def numpy_loop(secret: Code, colors: int) -> Callable[[], Code]:
    """No circuit at all: one row of amplitudes a position."""
    steps, phase = _long(colors)

    def run() -> Code:
        rows, hidden = np.arange(len(secret)), np.array(secret)
        state = np.full((len(secret), colors), colors**-0.5, dtype=complex)
        for _ in range(steps):
            state[rows, hidden] *= np.exp(1j * phase)
            state += (np.exp(1j * phase) - 1) * state.mean(axis=1, keepdims=True)
        return tuple(np.abs(state).argmax(axis=1).tolist())

    return run


def two_amplitudes(secret: Code, colors: int) -> Callable[[], Code]:
    """The limit: for each position, the amplitude of the right colour and that of any other."""
    steps, phase = _long(colors)

    def run() -> Code:
        hit, miss = np.full((2, len(secret)), colors**-0.5, dtype=complex)
        turn = np.exp(1j * phase)
        for _ in range(steps):
            hit *= turn
            shift = (turn - 1) / colors * (hit + (colors - 1) * miss)
            hit += shift
            miss += shift
        return tuple(np.where(np.abs(hit) > np.abs(miss), secret, -1).tolist())

    return run


def _textbook(secret: Code, width: int, counter: Sequence[int]) -> Iterator[Gate]:
    """H, X and phase gates, the last wire of each being its target and the others its controls.

    Without a counter, the oracle is a phase.
    """
    steps, phase = _long(2**width)
    blocks = [list(range(i * width, (i + 1) * width)) for i in range(len(secret))]
    guess = [wire for block in blocks for wire in block]
    oracle: list[Gate] = []
    for block, color in zip(blocks, secret, strict=True):
        digits = zip(block, f"{color:0{width}b}", strict=True)
        flips: list[Gate] = [("x", [wire], 0) for wire, digit in digits if digit == "0"]
        carries = [[*block, *counter[i + 1 :], wire] for i, wire in enumerate(counter)]
        action = [("x", wires, 0.0) for wires in carries] if counter else [("p", block, phase)]
        oracle += [*flips, *action, *flips]

    yield from (("h", [wire], 0) for wire in guess)
    for _ in range(steps):
        yield from oracle
        yield from (("p", [wire], phase * 2**i) for i, wire in enumerate(reversed(counter)))
        yield from reversed(oracle if counter else [])
        yield from ((name, [wire], 0) for name in "hx" for wire in guess)
        yield from (("p", block, phase) for block in blocks)
        yield from ((name, [wire], 0) for name in "xh" for wire in guess)


def _layout(secret: Code, colors: int, counted: bool = True) -> tuple[int, int, range]:
    width = (colors - 1).bit_length()
    guess = len(secret) * width
    return width, guess, range(guess, guess + len(secret).bit_length() * counted)


def _decoded(bits: str, width: int) -> Code:
    return tuple(int(bits[i : i + width], 2) for i in range(0, len(bits), width))


def lightning(secret: Code, colors: int) -> Callable[[], Code]:
    """The textbook circuit as a QNode."""
    import pennylane as qp

    width, guess, counter = _layout(secret, colors)

    @qp.qnode(qp.device("lightning.qubit", wires=counter.stop))
    def circuit() -> Any:
        for name, (*controls, target), angle in _textbook(secret, width, counter):
            gate = (
                qp.PhaseShift(angle, target)
                if name == "p"
                else {"h": qp.H, "x": qp.X}[name](target)
            )
            if controls:
                qp.ctrl(gate, controls)
        return qp.probs(range(guess))

    return lambda: _decoded(f"{circuit().argmax():0{guess}b}", width)


def _on_qiskit(
    backend: Any, secret: Code, colors: int, counted: bool, **options: Any
) -> Callable[[], Code]:
    from qiskit import QuantumCircuit, transpile

    width, guess, counter = _layout(secret, colors, counted)
    circuit = QuantumCircuit(counter.stop, guess)
    for name, (*controls, target), angle in _textbook(secret, width, counter):
        arguments = [*([angle] if name == "p" else []), *([controls] if controls else []), target]
        getattr(circuit, f"mc{name}" if controls else name)(*arguments)
    circuit.measure(range(guess), range(guess))
    compiled = transpile(circuit, seed_transpiler=0, **options) if options else circuit

    def run() -> Code:
        [bits] = backend.run(compiled, shots=1).result().get_counts()
        return _decoded(bits[::-1], width)

    return run


def aer_mps(secret: Code, colors: int, counted: bool) -> Callable[[], Code]:
    """The textbook circuit on Qiskit Aer's matrix product states."""
    from qiskit_aer import AerSimulator

    # Aer's estimate of the memory assumes the worst entanglement, and would refuse the circuit.
    backend = AerSimulator(method="matrix_product_state", max_memory_mb=-1)
    return _on_qiskit(backend, secret, colors, counted, target=backend.target)


def ddsim(secret: Code, colors: int, counted: bool) -> Callable[[], Code]:
    """The textbook circuit on MQT DDSIM's decision diagrams, which take its gates as they are."""
    from mqt.ddsim import DDSIMProvider

    return _on_qiskit(DDSIMProvider().get_backend("qasm_simulator"), secret, colors, counted)
