"""Wrap a circuit that answers only with the parity of the matches."""

import pennylane as qp

import pl_mastermind as mm


def parity_of_matches():
    qp.MultiControlledX([0, 1, "parity"], control_values=[1, 0])
    qp.MultiControlledX([2, 3, "parity"], control_values=[0, 1])


oracle = mm.CustomOracle(parity_of_matches, 4, guess_wires=range(4), counter_wires="parity")


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires), shots=1)
def circuit():
    mm.ParitySearch(oracle)
    return qp.sample(wires=oracle.guess_wires)


print(circuit()[0])
# [1 0 0 1]
