"""Mark, with one query and no repeat, where the secret agrees with either of two guesses."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([1, 5, 4], colors=6, repeats=False)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires), shots=1)
def circuit():
    found = mm.FindEitherColor(oracle, [0, 2, 4], [1, 3, 5])
    return qp.sample(wires=found.result_wires)


print(circuit()[0])
# [1 0 1]
