"""Ask the codemaker one classical question."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([3, 0, 5, 2], colors=6)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires))
def answer(guess):
    for color, block in zip(guess, oracle.guess_blocks, strict=True):
        qp.BasisEmbedding(color, block)
    qp.apply(oracle)
    return qp.probs(oracle.counter_wires)


print("black pegs:", answer([3, 5, 1, 2]).argmax())
# black pegs: 2
