"""An oracle's gates against the answers that it should give, on every input at once."""

import itertools

import numpy as np
import pennylane as qp
from reference import final_state, random_state, word_index


def assert_counts(oracle, answer, words=None):
    """Check |x, b, w, 0⟩ → |x, b + B, w + W, 0⟩ for every x and all b, w < M, with its phase.

    Every such input gets its own random amplitude, so one run checks them all.

    Args:
        words: How many words of each block to try; by default the unused ones too.
    """
    width, modulus = oracle.block_width, oracle.modulus
    shape = [2 ** len(register) for register in oracle.registers]
    whites = modulus if oracle.white_wires else 1
    before, after = np.zeros(shape, dtype=complex), np.zeros(shape, dtype=complex)
    guesses = list(itertools.product(range(words or 2**width), repeat=oracle.positions))
    amplitudes = random_state(len(guesses) * modulus * whites, 0).reshape(-1, modulus, whites)
    for guess, counters in zip(guesses, amplitudes, strict=True):
        index = word_index(guess, width)
        before[index, :modulus, :whites, 0] = counters
        after[index, :modulus, :whites, 0] = np.roll(counters, answer(guess), axis=(0, 1))

    for op, start, end in ((oracle, before, after), (qp.adjoint(oracle), after, before)):
        state = final_state([qp.StatePrep(start.ravel(), oracle.wires), op], oracle.wires)
        assert np.abs(state - end.ravel()).max() < 1e-12
