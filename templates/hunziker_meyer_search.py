"""Plain Grover search on each position comes close, but is not exact."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([5, 2], colors=6)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires))
def circuit():
    mm.HunzikerMeyerSearch(oracle)
    return qp.probs(oracle.guess_wires)


print(f"P(secret) = {circuit()[0b101_010]:.4f}")
# P(secret) = 0.8234
