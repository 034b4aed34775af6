"""With one colour there is nothing to prepare, so some templates have no gates."""

import numpy as np
import pennylane as qp
import pennylane.estimator as qre
import pytest

import pl_mastermind as mm


@pytest.mark.parametrize("kind", [mm.UniformColors, mm.ColorFourier])
def test_a_template_without_gates_costs_nothing_and_does_nothing(kind):
    op = kind(1, wires=["a", "b"])
    for each in (op, qp.adjoint(op)):
        resources = qre.estimate(each)
        assert (resources.total_gates, resources.algo_wires) == (0, 2)
    assert np.array_equal(qp.matrix(op), np.eye(4))
    [rule] = qp.list_decomps(kind)
    with qp.queuing.AnnotatedQueue() as queue:
        rule(wires=op.wires, **op.hyperparameters)
    assert len(queue) == rule.compute_resources(**op.resource_params).num_gates


@pytest.mark.parametrize("iterations", [0, 1])
def test_the_estimator_takes_a_search_of_one_color(iterations):
    search = mm.AdaptiveSearch(0.3, mm.BlackPegOracle([0], 1), iterations=iterations)
    assert bool(qre.estimate(search).total_gates) == bool(iterations)
