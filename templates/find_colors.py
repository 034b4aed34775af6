"""Find, with one query, which of the colours 1, 2 and 3 the secret uses."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackWhitePegOracle([3, 0, 1], colors=4)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires), shots=1)
def circuit():
    # The guess 0, 0, 0 scores one black peg, so the secret has the filler once.
    found = mm.FindColors(oracle, [1, 2, 3], filler=0, filler_count=1)
    return qp.sample(wires=found.result_wires)


print(circuit()[0])
# [1 0 1]
