"""Block operators, applied to all of their blocks at once."""

import numpy as np
from scipy.linalg import blas

from pl_mastermind.devices.structured import dual
from pl_mastermind.devices.structured.dual import Array
from pl_mastermind.devices.structured.gates import apply_gate, is_native, without_probes
from pl_mastermind.devices.structured.state import Batch, ProductState
from pl_mastermind.templates.base import Steps, inverse
from pl_mastermind.templates.blocks.color_diffusion import ColorDiffusion
from pl_mastermind.templates.blocks.color_fourier import ColorFourier
from pl_mastermind.templates.blocks.operators import BlockOperator, PermuteWords
from pl_mastermind.templates.blocks.uniform import UniformColors

_CACHED_AMPLITUDES = 2**16


def apply_blocks(state: ProductState, op: BlockOperator, wires: Array, inverted: bool) -> None:
    """Apply a block operator, or its inverse. These identities hold on every state."""
    blocks = wires.reshape(-1, op.width)
    if isinstance(op, UniformColors) and not inverted and state.is_fresh(wires):
        state.prepare(blocks, _uniform(op, state))
        return
    for batch in state.align(blocks):
        if isinstance(op, ColorDiffusion):
            angle = dual.from_probes(op.data[0], state.depth)
            _diffuse(batch, op.colors, -angle if inverted else angle)
        elif isinstance(op, ColorFourier):
            with batch.words() as words:
                transform = np.fft.fft if inverted else np.fft.ifft
                words[..., : op.colors] = transform(words[..., : op.colors], norm="ortho")
        elif isinstance(op, PermuteWords):
            with batch.words() as words:
                for first, second in op.exchanges()[:: -1 if inverted else 1]:
                    words[..., [first, second]] = words[..., [second, first]]
        else:
            _apply_gates(batch, op, inverted, state.depth)


def _uniform(op: UniformColors, state: ProductState) -> Array:
    amplitudes = np.zeros((state.depth, 2**op.width), dtype=complex)
    amplitudes[0, : op.colors] = op.colors**-0.5
    return amplitudes


def _diffuse(batch: Batch, colors: int, angle: Array) -> None:
    gain = dual.phase_factor(angle)
    gain[0] -= 1
    with batch.words() as words:
        size = words.shape[-1]
        rows = np.ascontiguousarray(words).reshape(len(gain), -1, size)
        valid = (np.arange(size) < colors).astype(complex)
        # A rank-one update in BLAS, in pieces that stay in the cache between its two passes.
        step = max(1, _CACHED_AMPLITUDES // size)
        for start in range(0, rows.shape[1], step):
            pieces = [piece.T for piece in rows[:, start : start + step]]
            sums = np.array([blas.zgemv(1, piece, valid, trans=1) for piece in pieces])
            for piece, shift in zip(pieces, dual.times(gain[:, None] / colors, sums), strict=True):
                blas.zgeru(1, valid, shift, a=piece, overwrite_a=True)
        if not np.may_share_memory(rows, words):
            words[...] = rows.reshape(words.shape)


def _apply_gates(batch: Batch, op: BlockOperator, inverted: bool, depth: int) -> None:
    gates = list(_native(op.block_steps(tuple(range(op.width)))))
    axis_of = {wire: wire - op.width for wire in range(op.width)}
    with batch.tensor() as tensor:
        for step in inverse(gates) if inverted else gates:
            gate, rates = without_probes(step, depth)
            apply_gate(gate, tensor, axis_of, rates)


def _native(gates: Steps) -> Steps:
    for gate in gates:
        yield from [gate] if is_native(gate) else _native(iter(gate.decomposition()))
