"""Runs where Catalyst is installed: pip install pennylane-catalyst."""

import numpy as np
import pennylane as qp
import pytest
from template_examples import EXAMPLES

import pl_mastermind as mm

catalyst = pytest.importorskip("catalyst")


@pytest.mark.parametrize("name", EXAMPLES)
def test_templates_compile(name):
    template = EXAMPLES[name]()
    size = len(template.wires)

    @qp.qnode(qp.device("lightning.qubit", wires=size))
    def circuit():
        for wire in range(size):
            qp.RY(0.3 + wire, wire)
        qp.apply(template.placed_on(range(size)))
        return qp.state()

    assert np.allclose(qp.qjit(circuit)(), circuit())


def test_compiled_gradient():
    oracle = mm.BlackPegOracle([5], 6)

    @qp.qnode(qp.device("lightning.qubit", wires=len(oracle.wires)), diff_method="adjoint")
    def circuit(phi):
        mm.AdaptiveSearch(phi, oracle)
        return qp.expval(qp.Z(0))

    # Of six colours, the secret and one other start with a 1: ⟨Z⟩ = 3/5 − 8p/5.
    assert qp.qjit(catalyst.grad(circuit))(1.0) == pytest.approx(-1.6 * 0.70990601)
