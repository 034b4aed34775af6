"""Ask a codemaker who also gives white pegs."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackWhitePegOracle([3, 0, 0], colors=4)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires))
def answer(guess):
    for color, block in zip(guess, oracle.guess_blocks, strict=True):
        qp.BasisEmbedding(color, block)
    qp.apply(oracle)
    return qp.probs(oracle.counter_wires), qp.probs(oracle.white_wires)


black, white = answer([0, 3, 0])
print(black.argmax(), "black,", white.argmax(), "white")
# 1 black, 2 white
