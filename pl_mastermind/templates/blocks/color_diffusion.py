"""Grover's diffusion over k colours, with any phase."""

from typing import Any

from pl_mastermind.templates.base import Labels, Steps, checked_phase, inverse
from pl_mastermind.templates.blocks.operators import ColorOperator
from pl_mastermind.templates.blocks.uniform import uniform_gates
from pl_mastermind.templates.gates.phase import phase_on_word


class ColorDiffusion(ColorOperator):
    """S₀(φ) = I + (exp(iφ) − 1)|u⟩⟨u| on each block, where |u⟩ is the uniform state of k colours.

    It costs O(log k) gates a block, and leaves unused code words alone.

    Args:
        phi: The phase, which can be trained.
        colors: The number of colours, k.
        wires: One or more blocks of max(1, ⌈log₂ k⌉) wires.

    >>> qp.matrix(ColorDiffusion(np.pi, 4, wires=[0, 1]))[0].real.round(2)
    array([ 0.5, -0.5, -0.5, -0.5])
    """

    def __init__(self, phi: Any, colors: int, wires: Any) -> None:
        super().__init__(checked_phase("phi", phi), colors=colors, wires=wires)

    def block_steps(self, block: Labels) -> Steps:
        prepare = list(uniform_gates(self.colors, block))
        yield from inverse(prepare)
        yield from phase_on_word(self.data[0], 0, block)
        yield from prepare
