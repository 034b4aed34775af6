"""Break the board game with two queries."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([3, 0, 5, 2], colors=6)


@qp.qnode(qp.device("lightning.qubit"))
def circuit():
    mm.ParitySearch(oracle)
    return [qp.probs(block) for block in oracle.guess_blocks]


print([int(colors.argmax()) for colors in circuit()])
# [3, 0, 5, 2]
