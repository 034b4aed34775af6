"""Put each pair of positions in order with one query, once its two colours are known."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([1, 0, 2, 3], colors=4, repeats=False)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires), shots=1)
def circuit():
    # Each pair asks with a colour of its own, 0 or 2, and one of the other pair.
    found = mm.FindPairOrders(oracle, [0, 3, 2, 1])
    return qp.sample(wires=found.result_wires)


print(circuit()[0])
# [1 0]
