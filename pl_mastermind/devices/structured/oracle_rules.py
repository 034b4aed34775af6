"""Identities that apply an oracle whole. Each checks its precondition on the state first.

A rule returns whether it applied. If it did not, the state is the same as before, though some of
its factors may have been merged.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np

from pl_mastermind.devices.bits import words_of
from pl_mastermind.devices.structured import dual
from pl_mastermind.devices.structured.dual import Array
from pl_mastermind.devices.structured.state import TOLERANCE, ProductState
from pl_mastermind.game import register_size
from pl_mastermind.templates.base import Labels
from pl_mastermind.templates.oracle import Oracle
from pl_mastermind.templates.oracles.black_peg_oracle import BlackPegOracle
from pl_mastermind.templates.oracles.black_white_peg_oracle import BlackWhitePegOracle
from pl_mastermind.templates.oracles.padded_oracle import PaddedOracle
from pl_mastermind.templates.oracles.restricted_oracle import RestrictedOracle, TwoColorOracle
from pl_mastermind.templates.searches.find_colors import ColorQuery

NO_MATCH = -1


@dataclass(frozen=True)
class Call:
    """What an oracle does, on the simulator's own wire numbers."""

    oracle: Oracle
    matching: Array
    """For each position, the word that scores a black peg, or `NO_MATCH`."""
    blocks: Array
    counter: Array
    white: Array
    work: Array


def describe(oracle: Oracle, numbers: Callable[[Labels], Array]) -> Call | None:
    """The call, or `None` for an oracle that is known only by its gates."""
    matching = _matching_words(oracle)
    if matching is None:
        return None
    ends = np.cumsum([len(register) for register in oracle.registers])
    guess, counter, white, work = np.split(numbers(oracle.wires.labels), ends[:-1])
    active = register_size(oracle.modulus)
    blocks = guess.reshape(oracle.positions, -1)
    return Call(oracle, matching, blocks, counter[-active:], white[-active:], work)


def _matching_words(oracle: Oracle) -> Array | None:
    # Exact types: a user's subclass may have other gates.
    if type(oracle) in (BlackPegOracle, BlackWhitePegOracle):
        return np.array(oracle.hyperparameters["secret"])
    if type(oracle) not in (PaddedOracle, RestrictedOracle, TwoColorOracle):
        return None
    inner = _matching_words(cast(PaddedOracle | RestrictedOracle, oracle).inner)
    if inner is None:
        return None
    if isinstance(oracle, PaddedOracle):
        padding = np.full(oracle.positions - len(inner), oracle.hyperparameters["color"])
        return np.concatenate([inner, padding])
    index_of = {word: index for index, word in enumerate(oracle.hyperparameters["words"])}
    return np.array([index_of.get(word, NO_MATCH) for word in inner.tolist()])


def phase_on_clean_counter(state: ProductState, call: Call, angle: Array) -> bool:
    """B† D(φ) B = exp(iφ·B(x)), if the counter and the work wires are in |0⟩."""
    if not (state.is_clean(call.counter) and state.is_clean(call.work)):
        return False
    _mark(state, call, dual.phase_factor(angle))
    return True


def kick_back(state: ProductState, call: Call, inverted: bool) -> bool:
    """B = λ^B(x), if adding 1 multiplies the counter by λ and leaves a white counter as it is."""
    if state.is_fresh(call.counter) or not state.is_clean(call.work):
        return False
    modulus = call.oracle.modulus
    frequency = _frequency(state, call.counter, modulus)
    if frequency is None or (len(call.white) and _frequency(state, call.white, modulus) != 0):
        return False
    angle = 2 * np.pi * frequency / modulus
    _mark(
        state, call, dual.phase_factor(dual.from_probes(-angle if inverted else angle, state.depth))
    )
    return True


def add_score(state: ProductState, call: Call, inverted: bool) -> bool:
    """B adds a plain number, if the guess is a basis state and the counters are below M."""
    if len(call.white) and not isinstance(call.oracle, BlackWhitePegOracle):
        return False
    bits = state.bits(call.blocks.ravel()) if state.is_clean(call.work) else None
    if bits is None:
        return False
    guess = words_of(bits.reshape(call.blocks.shape))
    black = int((guess == call.matching).sum())
    scores = [(call.counter, black)]
    if len(call.white):
        size = 2**call.oracle.block_width
        in_guess, in_secret = (np.bincount(code, minlength=size) for code in (guess, call.matching))
        scores.append((call.white, int(np.minimum(in_guess, in_secret).sum()) - black))
    modulus = call.oracle.modulus
    if not all(_is_below(state, wires, modulus) for wires, _ in scores):
        return False
    for wires, pegs in scores:
        [batch] = state.align(wires[None])
        with batch.words() as words:
            words[..., :modulus] = np.roll(words[..., :modulus], -pegs if inverted else pegs, -1)
    return True


def query_colors(state: ProductState, op: ColorQuery, call: Call, flags: Array) -> bool:
    """The lemma's query and its correction are a sign for each flag, and their own inverse.

    All other wires must be in |0⟩, and what the correction leaves of the filler's parity must be
    linear in the weight of the flags. It is zero if the filler count is right.
    """
    others = np.setdiff1d(np.concatenate([call.blocks.ravel(), call.counter, call.white]), flags)
    if type(call.oracle) is not BlackWhitePegOracle:
        return False
    if not (state.is_clean(others) and state.is_clean(call.work)):
        return False
    settings = op.hyperparameters
    copies = int((call.matching == settings["filler"]).sum())
    left = np.array(op.filler_parities(copies)) ^ op.filler_parities(settings["filler_count"])
    if (left != left[1] * np.arange(len(left)) % 2).any():
        return False
    signs = (-1.0) ** (np.isin(settings["colors"], call.matching) + left[1])
    for batch in state.align(flags[:, None]):
        with batch.words() as words:
            words[..., 1] *= signs[batch.members, None]
            # The sign at y = 0 is global, so one factor takes it.
            words[:, batch.members == 0] *= (-1) ** copies
    return True


def _mark(state: ProductState, call: Call, factor: Array) -> None:
    """Multiply each position's matching word by `factor`."""
    for batch in state.align(call.blocks):
        matching = call.matching[batch.members]
        rows = np.flatnonzero(matching != NO_MATCH)
        with batch.words() as words:
            by_word = words.swapaxes(2, 3)
            found = by_word[:, rows, matching[rows]]
            by_word[:, rows, matching[rows]] = dual.times(factor[:, None, None], found)


def _is_below(state: ProductState, counter: Array, modulus: int) -> bool:
    [batch] = state.align(counter[None])
    with batch.words() as words:
        return bool(np.linalg.norm(words[..., modulus:]) < TOLERANCE)


def _frequency(state: ProductState, counter: Array, modulus: int) -> int | None:
    """The f for which adding 1 multiplies the state, and its derivatives, by exp(2πi·f/M)."""
    if not _is_below(state, counter, modulus):
        return None
    [batch] = state.align(counter[None])
    with batch.words() as words:
        # All of the Fourier transform is checked: adding 1 barely tells neighbouring f apart.
        spectrum = np.abs(np.fft.ifft(words[..., :modulus], norm="ortho")) ** 2
    weights = spectrum.reshape(-1, modulus).sum(axis=0)
    frequency = int(weights.argmax())
    weights[frequency] = 0
    return frequency if weights.sum() < TOLERANCE**2 else None
