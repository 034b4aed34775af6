"""A plain model of noise, for density-matrix simulators."""

from collections.abc import Iterable

import pennylane as qp
from pennylane.operation import Operator

from pl_mastermind.templates.queries import expand_to_gates


def depolarized(operations: Iterable[Operator], probability: float) -> list[Operator]:
    """The templates' gates, each followed by a depolarising channel on every wire it touches.

    A multi-controlled gate counts as one gate. `qp.add_noise` would miss the gates in a template.
    """
    noisy = []
    with qp.QueuingManager.stop_recording():
        for gate in expand_to_gates(operations):
            noisy += [gate, *(qp.DepolarizingChannel(probability, [wire]) for wire in gate.wires)]
    return noisy
