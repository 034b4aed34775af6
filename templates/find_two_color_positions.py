"""Find, with one query, where the secret has colour 2 or colour 3."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.TwoColorOracle(mm.BlackPegOracle([3, 0, 5, 2], colors=6), low=2, high=3)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires), shots=1)
def circuit():
    mm.FindTwoColorPositions(oracle)
    return qp.sample(wires=oracle.guess_wires)


print(circuit()[0])
# [1 0 0 1]
