"""Find a secret by Bernstein and Vazirani's algorithm mod k."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([4, 1], colors=5)


@qp.qnode(qp.device("lightning.qubit"))
def circuit():
    mm.InnerProductSearch(oracle)
    return [qp.probs(block) for block in oracle.guess_blocks]


print([int(colors.argmax()) for colors in circuit()])
# [4, 1]
