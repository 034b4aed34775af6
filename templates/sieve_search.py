"""Find, with one query, a colour in use among 0 to 3, and another among 4 to 7."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackWhitePegOracle([6, 1], colors=8)
search = mm.SieveSearch(oracle)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires), shots=1)
def circuit():
    qp.apply(search)
    return qp.sample(wires=search.result_wires)


words = circuit().reshape(2, 2) @ [2, 1]
print(search.colors_of(words))
# (1, 6)
