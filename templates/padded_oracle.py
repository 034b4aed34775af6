"""Solve a game of one peg with a search for three, as the lower bound does."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.PaddedOracle(mm.BlackPegOracle([2], colors=4), positions=3, color=1)


@qp.qnode(qp.device("lightning.qubit"))
def circuit():
    mm.ParitySearch(oracle)
    return [qp.probs(block) for block in oracle.guess_blocks]


print([int(colors.argmax()) for colors in circuit()])
# [2, 1, 1]
