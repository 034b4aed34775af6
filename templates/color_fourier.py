"""Two Fourier transforms over five colours negate a colour mod 5."""

import pennylane as qp

import pl_mastermind as mm


@qp.qnode(qp.device("lightning.qubit", wires=3))
def circuit(color):
    qp.BasisEmbedding(color, range(3))
    mm.ColorFourier(5, wires=range(3))
    mm.ColorFourier(5, wires=range(3))
    return qp.probs(range(3))


print("minus 2 is", circuit(2).argmax())
# minus 2 is 3
