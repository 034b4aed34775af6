"""A device whose phases are off, and that tells no one."""

import pennylane as qp

import pl_mastermind as mm


class BendingDevice(mm.MastermindQubit):
    def __init__(self, gain, offset, seed):
        super().__init__(seed=seed)
        self._bend = lambda phi: gain * phi + offset

    def execute(self, circuits, execution_config=None):
        rebind = qp.ops.functions.bind_new_parameters
        bent = [
            tape.copy(ops=[rebind(op, [*map(self._bend, op.data)]) for op in tape.operations])
            for tape in circuits
        ]
        return super().execute(bent, execution_config)
