"""Turn the black pegs into a phase, and see it by interference."""

import numpy as np
import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([1], colors=2)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires))
def circuit(phi):
    qp.Hadamard(0)
    mm.PhaseOracle(phi, oracle)
    return qp.expval(qp.Y(0))


print(f"sin(pi/6) = {circuit(np.pi / 6):.3f}")
# sin(pi/6) = 0.500
