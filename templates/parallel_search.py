"""Find a secret of six colours with two queries made side by side."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([5, 2], colors=6)


@qp.qnode(qp.device("lightning.qubit"))
def circuit():
    mm.ParallelSearch(oracle)
    return [qp.probs(block) for block in oracle.guess_blocks]


print([int(colors.argmax()) for colors in circuit()])
# [5, 2]
