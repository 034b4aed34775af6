"""Prepare the equal superposition of six colours on three wires."""

import pennylane as qp

import pl_mastermind as mm


@qp.qnode(qp.device("lightning.qubit", wires=3))
def circuit():
    mm.UniformColors(6, wires=range(3))
    return qp.probs(range(3))


print(circuit().round(3))
# [0.167 0.167 0.167 0.167 0.167 0.167 0.    0.   ]
