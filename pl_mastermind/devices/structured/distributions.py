"""Probabilities and samples in the computational basis."""

from functools import reduce

import numpy as np
from pennylane.measurements import MeasurementProcess

from pl_mastermind.devices.bits import words_of
from pl_mastermind.devices.memory import require_memory
from pl_mastermind.devices.structured import dual
from pl_mastermind.devices.structured.dual import Array
from pl_mastermind.devices.structured.oracle_rules import NO_MATCH, Call
from pl_mastermind.devices.structured.simulation import Simulation
from pl_mastermind.devices.structured.state import ProductState
from pl_mastermind.errors import TooLargeError
from pl_mastermind.templates.base import Labels

_SAMPLING_BITS = 40


class BlockProbabilities(MeasurementProcess):
    """The distribution of many blocks of wires, without a table of all their joint outcomes.

    The result has one row a block if the blocks are independent. Otherwise it is that table.
    """

    def __init__(self, wires: object = None, width: int = 1) -> None:
        super().__init__(wires=wires)
        self.width = width


def block_probabilities(run: Simulation, labels: Labels, width: int) -> Array:
    """Evaluate `BlockProbabilities`."""
    blocks = run.numbers(labels).reshape(-1, width)
    if run.deferred is not None or not run.state.are_separate(blocks):
        return probabilities(run, labels)[0]
    return _block_marginals(run.state, blocks)


def probabilities(run: Simulation, labels: Labels) -> Array:
    """The joint distribution of these wires, and its derivatives."""
    if len(labels) > run.state.max_width:
        raise TooLargeError(
            f"the probabilities of {len(labels):,} wires are too many to list: mastermind.qubit "
            f"lists those of at most {run.state.max_width} (max_width). Measure each of "
            "oracle.guess_blocks by itself, or sample"
        )
    wires = run.numbers(labels)
    if run.deferred is not None and np.isin(wires, run.deferred.counter).all():
        if run.black_pegs is None:
            run.black_pegs = _black_peg_distribution(run.state, run.deferred)
        parts = [(run.deferred.counter, run.black_pegs)]
    else:
        settle_if_counted(run, labels)
        parts = [(held, dual.squared_modulus(a)) for held, a in run.state.factors(wires)]

    order: list[int] = []
    marginals = []
    for held, table in parts:
        kept = np.isin(held, wires)
        order += held[kept].tolist()
        summed = table.reshape(-1, *[2] * len(held)).sum(axis=tuple(1 + np.flatnonzero(~kept)))
        marginals.append(summed.reshape(len(table), -1))
    joint = reduce(dual.outer, marginals).reshape(-1, *[2] * len(wires))
    return joint.transpose(0, *(1 + order.index(w) for w in wires)).reshape(len(joint), -1)


def settle_if_counted(run: Simulation, labels: Labels) -> None:
    """Apply a deferred call if these wires include its counters. It does not change the guess."""
    call = run.deferred
    if call and np.isin(run.numbers(labels), np.concatenate([call.counter, call.white])).any():
        run.settle(labels, "a measurement of more than its counter")


def sample(run: Simulation, labels: Labels, shots: int, rng: np.random.Generator) -> Array:
    """Joint samples of these wires, one row a shot."""
    wires, call = run.numbers(labels), run.deferred
    if call is not None and np.isin(wires, call.white).any():
        run.settle(labels, "a measurement of its white pegs")
    if run.deferred is None or call is None or not np.isin(wires, call.counter).any():
        return _sample_state(run.state, wires, shots, rng)

    bits = _sample_state(run.state, np.concatenate([wires, call.blocks.ravel()]), shots, rng)
    guesses = words_of(bits[:, len(wires) :].reshape(shots, *call.blocks.shape))
    pegs = (guesses == call.matching).sum(axis=1)
    for power, wire in enumerate(call.counter[::-1]):
        bits[:, np.flatnonzero(wires == wire)] = (pegs >> power & 1)[:, None]
    return bits[:, : len(wires)]


def _sample_state(state: ProductState, wires: Array, shots: int, rng: np.random.Generator) -> Array:
    what = f"this run draws {shots:,} shots of {len(wires):,} wires"
    require_memory(40 * shots * len(wires), what, "Use fewer shots, or none")
    bits = np.empty((shots, len(wires)), dtype=np.int64)
    for stack, found, rows, columns in state.by_stack(wires):
        factors, factor_of = np.unique(rows, return_inverse=True)
        cumulative = dual.squared_modulus(stack.amplitudes[:1, stack.select(factors)])[0].cumsum(1)
        # Whole numbers, with the factor in the high bits, let one search serve all the factors.
        offsets = np.arange(len(factors)) << _SAMPLING_BITS
        edges = np.rint(cumulative / cumulative[:, -1:] * 2**_SAMPLING_BITS).astype(np.int64)
        draws = rng.integers(2**_SAMPLING_BITS, size=(shots, len(factors))) + offsets
        words = np.searchsorted((edges + offsets[:, None]).ravel(), draws, side="right")
        bits[:, found] = words[:, factor_of] >> (stack.wires.shape[1] - 1 - columns) & 1
    return bits


def _block_marginals(state: ProductState, blocks: Array) -> Array:
    marginals = np.empty((len(blocks), 2 ** blocks.shape[1]))
    for batch in state.align(blocks):
        with batch.words() as words:
            # Real and imaginary parts side by side, so that no array of squares is made.
            parts = words[0][..., None].view(float)
            marginals[batch.members] = np.einsum("brwp,brwp->bw", parts, parts)
    return marginals


def _match_probabilities(state: ProductState, call: Call) -> Array:
    """For each position, the probability that it scores a black peg, and its derivatives."""
    matches = np.zeros((state.depth, len(call.blocks)))
    for batch in state.align(call.blocks):
        rows = np.flatnonzero(call.matching[batch.members] != NO_MATCH)
        with batch.words() as words:
            found = words.swapaxes(2, 3)[:, rows, call.matching[batch.members[rows]]]
            matches[:, batch.members[rows]] = dual.squared_modulus(found).sum(axis=2)
    return matches


def _black_peg_distribution(state: ProductState, call: Call) -> Array:
    """The sum of independent matches, by multiplying their polynomials in pairs."""
    matches = _match_probabilities(state, call)
    polynomials = np.zeros((state.depth, 1 << (len(call.blocks) - 1).bit_length(), 2))
    polynomials[0, :, 0] = 1
    polynomials[:, : len(call.blocks)] += np.stack([-matches, matches], axis=-1)
    while polynomials.shape[1] > 1:
        terms = 2 * polynomials.shape[2] - 1
        spectra = np.fft.rfft(polynomials, terms + 1)
        products = dual.times(spectra[:, 0::2], spectra[:, 1::2])
        polynomials = np.fft.irfft(products, terms + 1)[..., :terms]
    distribution = np.zeros((state.depth, 2 ** len(call.counter)))
    distribution[:, : len(call.blocks) + 1] = polynomials[:, 0, : len(call.blocks) + 1]
    # The transform's rounding is absolute, so the one tail that users study is multiplied out.
    rest = np.ones((state.depth, polynomials.shape[2] - 1)) * np.eye(state.depth)[0, :, None]
    rest[:, : len(call.blocks)] = matches
    while rest.shape[1] > 1:
        rest = dual.times(rest[:, 0::2], rest[:, 1::2])
    distribution[:, len(call.blocks)] = rest[:, 0]
    return distribution
