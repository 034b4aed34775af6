"""Two-qubit gates and depth of a circuit, after decomposition to CNOT, CZ and one-qubit gates."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple

import pennylane as qp
from pennylane.operation import Operator

from pl_mastermind.errors import TooLargeError
from pl_mastermind.templates.base import Blueprint, Labels, Template, without_adjoints
from pl_mastermind.templates.blocks.color_fourier import ColorFourier
from pl_mastermind.templates.blocks.operators import BlockOperator
from pl_mastermind.templates.oracles.black_white_peg_oracle import BlackWhitePegOracle
from pl_mastermind.templates.queries import expand_to_gates

_MAX_WIRES = 20_000
_MAX_MATRIX_WIRES = 6
_MAX_SCHEDULED_GATES = 100_000


class GateCost(NamedTuple):
    """What a circuit costs. `depth` is an upper bound if the circuit is too long to schedule."""

    gates: int
    two_qubit_gates: int
    depth: int
    depth_is_bound: bool = False


class Coster:
    """Costs circuits, and remembers the parts that they share."""

    def __init__(self) -> None:
        self._templates: dict[Blueprint, GateCost] = {}
        self._gates: dict[Any, list[tuple[int, ...]]] = {}

    def cost(self, operations: Iterable[Operator], one_of: int = 1) -> GateCost:
        """Cost one circuit, or raise `TooLargeError` if even that would take too long.

        Args:
            one_of: How many circuits of its size share the time allowed for scheduling.
        """
        operations = list(operations)
        _require_few_wires(max((len(op.wires) for op in operations), default=0))
        with qp.QueuingManager.stop_recording(), qp.decomposition.toggle_graph_ctx(False):
            rough = self._sum(operations)
            if rough.gates * one_of > _MAX_SCHEDULED_GATES:
                return rough._replace(depth_is_bound=True)
            return self._sum(expand_to_gates(operations))

    def _sum(self, operations: Iterable[Operator]) -> GateCost:
        """Gates are scheduled as early as they can be; a template waits for all before it."""
        gates = pairs = floor = 0
        depth_of: dict[Hashable, int] = defaultdict(int)
        for op in operations:
            base, _ = without_adjoints(op)
            if isinstance(base, Template):
                part = self._template(base)
                gates, pairs = gates + part.gates, pairs + part.two_qubit_gates
                floor += max(depth_of.values(), default=0) + part.depth
                depth_of.clear()
                continue
            for wires in self._lowered(op):
                gates, pairs = gates + 1, pairs + (len(wires) == 2)
                layer = 1 + max(depth_of[wire] for wire in wires)
                depth_of.update(dict.fromkeys(wires, layer))
        return GateCost(gates, pairs, floor + max(depth_of.values(), default=0))

    def _template(self, template: Template) -> GateCost:
        blueprint = template.blueprint
        if blueprint not in self._templates:
            if isinstance(template, BlockOperator):
                if isinstance(template, ColorFourier) and template.colors != 2**template.width:
                    _require_small_matrix(template.width)
                one = self._sum(template.block_steps(tuple(range(template.width))))
                blocks = len(template.wires) // template.width
                cost = GateCost(one.gates * blocks, one.two_qubit_gates * blocks, one.depth)
            else:
                if isinstance(template, BlackWhitePegOracle):
                    # It goes through the guess once for each colour in the secret.
                    _require_few_wires(
                        len(template.wires) * min(template.positions, template.colors)
                    )
                cost = self._sum(template.expand())
            self._templates[blueprint] = cost
        return self._templates[blueprint]

    def _lowered(self, gate: Operator) -> Iterator[Labels]:
        """The wires of each elementary gate that `gate` consists of."""
        labels = gate.wires.labels
        if _is_elementary(gate):
            yield from [labels] if labels and not isinstance(gate, qp.GlobalPhase) else []
            return
        is_matrix = isinstance(without_adjoints(gate)[0], qp.QubitUnitary)
        if is_matrix:
            _require_small_matrix(len(labels))
        # Zeros among the control values add one X before and after, and change nothing else.
        values = list(getattr(gate, "control_values", ()))
        zeros = [(wire,) for wire, value in zip(labels, values, strict=False) if not value]
        key = (gate.name, len(labels), gate.data[0].tobytes() if is_matrix else None)
        if key not in self._gates:
            if zeros:
                gate = qp.ctrl(gate.base, gate.control_wires)
            steps = lower([gate])
            self._gates[key] = [tuple(map(labels.index, step.wires)) for step in steps]
        yield from zeros
        yield from (tuple(labels[index] for index in step) for step in self._gates[key])
        yield from zeros


def lower(operations: Iterable[Operator]) -> Iterator[Operator]:
    """PennyLane's own decomposition to CNOT, CZ and one-qubit gates, without global phases."""
    for op in operations:
        if isinstance(op, qp.GlobalPhase):
            continue
        yield from [op] if _is_elementary(op) else lower(op.decomposition())


def _is_elementary(op: Operator) -> bool:
    if isinstance(without_adjoints(op)[0], Template):
        return False
    return len(op.wires) <= 1 or isinstance(op, qp.CNOT | qp.CZ | qp.GlobalPhase)


def _require_few_wires(wires: int) -> None:
    if wires > _MAX_WIRES:
        raise TooLargeError("the oracle has too many gates to list")


def _require_small_matrix(wires: int) -> None:
    if wires > _MAX_MATRIX_WIRES:
        raise TooLargeError(
            f"it has a dense matrix on {wires} wires, and those are decomposed for at most "
            f"{_MAX_MATRIX_WIRES}"
        )
