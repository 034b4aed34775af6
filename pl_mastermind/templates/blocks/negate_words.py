"""Signs on words that differ from block to block."""

from collections.abc import Iterable
from functools import partial

from pl_mastermind.templates.base import Labels, Run, Steps, Template
from pl_mastermind.templates.gates.phase import sign_on_word
from pl_mastermind.templates.registers import blocks_of


class NegateWords(Template):
    """For each (block, word) of `places`, negate the amplitude of that word of that block."""

    def __init__(self, places: Iterable[tuple[int, int]], width: int, wires: Labels) -> None:
        super().__init__(wires=wires, width=width, places=tuple(places))

    def steps(self) -> Steps:
        width = self.hyperparameters["width"]
        blocks = blocks_of(self.wires.labels, width)
        for block, word in self.hyperparameters["places"]:
            yield Run(("sign", word, width), partial(sign_on_word, word, blocks[block]))
