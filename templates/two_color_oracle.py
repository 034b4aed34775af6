"""Guess with one bit a position: 0 stands for colour 2, and 1 for colour 3."""

import pennylane as qp

import pl_mastermind as mm

oracle = mm.TwoColorOracle(mm.BlackPegOracle([3, 0, 5, 2], colors=6), low=2, high=3)


@qp.qnode(qp.device("lightning.qubit", wires=oracle.wires))
def answer(bits):
    qp.BasisState(bits, oracle.guess_wires)
    qp.apply(oracle)
    return qp.probs(oracle.counter_wires)


print("black pegs for 3, 3, 2, 2:", answer([1, 1, 0, 0]).argmax())
# black pegs for 3, 3, 2, 2: 2
