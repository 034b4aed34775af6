"""Train the phase of the adaptive search by gradient ascent on the black pegs."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.BlackPegOracle([5, 2], colors=6)
high, low = oracle.counter_wires


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires))
def missed_pegs(phi):
    mm.AdaptiveSearch(phi, oracle)
    qp.apply(oracle)
    return qp.expval(0.5 * qp.I(low) + qp.Z(high) + 0.5 * qp.Z(low))


phi, optimizer = qp.numpy.array(1.0), qp.GradientDescentOptimizer(0.5)
for _ in range(20):
    phi = optimizer.step(missed_pegs, phi)
print(f"learned {phi:.6f}, Long's {mm.long_parameters(6).phase:.6f}")
# learned 1.717217, Long's 1.717217
