"""Find a secret of two colours with one query."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle("1011001", colors=2)


@qp.qnode(qp.device("lightning.qubit"))
def circuit():
    mm.BinarySearch(oracle)
    return [qp.probs(block) for block in oracle.guess_blocks]


print([int(colors.argmax()) for colors in circuit()])
# [1, 0, 1, 1, 0, 0, 1]
