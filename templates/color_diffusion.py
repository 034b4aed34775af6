"""Write the adaptive search out by hand, from its three parts."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([4], colors=6)
iterations, phase = mm.long_parameters(6)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires))
def circuit():
    mm.UniformColors(6, oracle.guess_wires)
    for _ in range(iterations):
        mm.PhaseOracle(phase, oracle)
        mm.ColorDiffusion(phase, 6, oracle.guess_wires)
    return qp.probs(oracle.guess_wires)


print(circuit().round(10))
# [0. 0. 0. 0. 1. 0. 0. 0.]
