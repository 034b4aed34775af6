"""Ask each pair of positions whether just one of them has a colour that the guess gives it."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([1, 0, 2, 4], colors=5, repeats=False)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires), shots=1)
def circuit():
    # The first pair has both of 0 and 1. The second has 2, but not 3.
    found = mm.FindPairParities(oracle, [0, 1, 2, 3])
    return qp.sample(wires=found.result_wires)


print(circuit()[0])
# [0 1]
