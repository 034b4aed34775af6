"""Search the colours 4 to 7 at the first position, and 0 to 3 at the second."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([6, 1], colors=8, repeats=False)
search = mm.GroupSearch(oracle, start=4)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires), shots=1)
def circuit():
    qp.apply(search)
    return qp.sample(wires=search.result_wires)


words = circuit().reshape(2, 2) @ [2, 1]
print(search.colors_of(words))
# (6, 1)
