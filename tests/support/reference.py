"""Expected values that come from the game's rules and from plain NumPy, not from the package."""

import itertools
import math

import numpy as np
import pennylane as qp


def pegs(secret, guess):
    """The paper's definition: white pegs are the best matching under any permutation."""
    black = sum(a == b for a, b in zip(secret, guess, strict=True))
    best = max(
        sum(a == b for a, b in zip(secret, order, strict=True))
        for order in itertools.permutations(guess)
    )
    return black, best - black


def all_secrets(positions, colors):
    return list(itertools.product(range(colors), repeat=positions))


def seeded_secret(positions, colors, seed=0):
    return tuple(np.random.default_rng(seed).integers(colors, size=positions).tolist())


def long_iterations(colors):
    """The least T with (2T + 1)θ ≥ π/2."""
    theta = math.asin(colors**-0.5)
    return next(t for t in itertools.count() if (2 * t + 1) * theta >= math.pi / 2 - 1e-12)


def one_position(colors, marking, diffusion):
    """The probability of the right colour after these oracle and diffusion phases."""
    state = np.full(colors, colors**-0.5, dtype=complex)
    for oracle_phase, diffusion_phase in zip(marking, diffusion, strict=True):
        state[0] *= np.exp(1j * oracle_phase)
        state += (np.exp(1j * diffusion_phase) - 1) * state.mean()
    return abs(state[0]) ** 2


def word_index(words, width):
    return sum(word << width * place for place, word in enumerate(reversed(words)))


def final_state(operations, wires, device="lightning.qubit"):
    tape = qp.tape.QuantumScript(operations, [qp.state()])
    # Given a list of wires, lightning builds every gate again.
    counted = list(wires) == list(range(len(wires)))
    return qp.execute([tape], qp.device(device, wires=len(wires) if counted else list(wires)))[0]


def random_state(size, seed):
    rng = np.random.default_rng(seed)
    state = rng.normal(size=size) + 1j * rng.normal(size=size)
    return state / np.linalg.norm(state)


def elementary_gates(operations):
    """PennyLane's decomposition to CNOT, CZ and one-qubit gates."""
    one_qubit = {"RX", "RY", "RZ", "PhaseShift", "Hadamard", "PauliX", "PauliZ", "GlobalPhase"}
    tape = qp.tape.QuantumScript(operations)
    [tape], _ = qp.transforms.decompose(tape, gate_set={"CNOT", "CZ", *one_qubit})
    return [gate for gate in tape.operations if gate.name != "GlobalPhase"]


def two_qubit_gates(operations):
    return sum(len(gate.wires) == 2 for gate in elementary_gates(operations))
