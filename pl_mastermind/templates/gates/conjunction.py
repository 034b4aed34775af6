"""The AND of several wires, computed with few CNOTs by letting it carry relative phases.

The phases depend only on the inputs, so they cancel when the gates are undone.
"""

import math
from collections.abc import Hashable, Sequence

import pennylane as qp
from pennylane.operation import Operator

from pl_mastermind.templates.base import Labels, Steps
from pl_mastermind.templates.gates.logic import Condition, cnot
from pl_mastermind.templates.gates.phase import fixed_phase


def conjunction_wires(conditions: int, fan_in: int = 3) -> int:
    """The clean work wires that `conjunction` needs."""
    return math.ceil((conditions - 1) / (fan_in - 1))


def conjunction(
    conditions: Sequence[Condition], work: Labels, fan_in: int = 3
) -> tuple[list[Operator], Hashable]:
    """Gates after which one wire is 1 exactly where all the conditions hold, and that wire.

    Two inputs cost 3 CNOTs, three cost 6 and four cost 10. A larger `fan_in` saves work wires.
    """
    gates = [qp.X([wire]) for wire, value in conditions if not value]
    inputs = [wire for wire, _ in conditions]
    for target in work[: conjunction_wires(len(inputs), fan_in)]:
        gates.extend(relative_and(inputs[:fan_in], target))
        inputs[:fan_in] = [target]
    [result] = inputs
    return gates, result


def relative_and(inputs: Sequence[Hashable], target: Hashable) -> Steps:
    """Flip `target` where all the inputs are 1.

    With two inputs this is Margolus's gate, its own inverse: X on the target for 11, and Z for 10.
    """
    *inner, outer = inputs
    if len(inner) == 1:
        for angle, control in ((1, outer), (1, inner[0]), (-1, outer)):
            yield qp.RY(angle * math.pi / 4, [target])
            yield cnot(control, target)
        yield qp.RY(-math.pi / 4, [target])
        return
    # Where the outer input is 1, this basis change turns the half turn about Z into a flip.
    basis = [
        qp.Hadamard([target]),
        qp.T([target]),
        cnot(outer, target),
        qp.ops.Adjoint(qp.T([target])),
        qp.Hadamard([target]),
    ]
    yield from basis
    yield from _half_turn(inner, target)
    yield from basis


def _half_turn(controls: Sequence[Hashable], target: Hashable) -> Steps:
    """RZ(±π) where all the controls are 1, by a Gray code over their parities."""
    parities = 2 ** len(controls)
    # The angles add up to 0, so phase gates do what rotations would.
    for step in range(1, parities + 1):
        yield from fixed_phase((-1) ** step * math.pi / parities, target)
        changed = min((step & -step).bit_length(), len(controls)) - 1
        yield cnot(controls[changed], target)
