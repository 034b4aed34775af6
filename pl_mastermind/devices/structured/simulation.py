"""Evolving a product state under a circuit: by an identity where one holds, else gate by gate."""

from __future__ import annotations

import copy
import operator
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count

import numpy as np
import pennylane as qp
from pennylane.exceptions import DeviceError
from pennylane.operation import Operator

from pl_mastermind.devices.structured import dual, oracle_rules
from pl_mastermind.devices.structured.block_rules import apply_blocks
from pl_mastermind.devices.structured.dual import Array
from pl_mastermind.devices.structured.gates import apply_gate, is_native, without_probes
from pl_mastermind.devices.structured.oracle_rules import Call
from pl_mastermind.devices.structured.state import ProductState, TooWideError
from pl_mastermind.errors import TooLargeError
from pl_mastermind.templates.base import Blueprint, Labels, Template, without_adjoints
from pl_mastermind.templates.blocks.operators import BlockOperator
from pl_mastermind.templates.oracle import Oracle
from pl_mastermind.templates.oracles.phase_oracle import PhaseOracle
from pl_mastermind.templates.queries import open_template
from pl_mastermind.templates.searches.find_colors import ColorQuery


class Simulation:
    """One run of one circuit."""

    def __init__(self, labels: Sequence[Hashable], depth: int, max_width: int) -> None:
        self.labels = tuple(labels)
        # A table of 300,000 labels takes longer than the simulation, and 0, 1, 2… need none.
        counted = all(map(operator.eq, self.labels, count()))
        self._number_of = None if counted else dict(zip(self.labels, count()))
        # One wire more than the circuit has, to carry the global phase.
        self.spare = np.array([len(self.labels)])
        self.state = ProductState(len(self.labels) + 1, depth, max_width)
        self.deferred: Call | None = None
        """A call on a clean counter that nothing has depended on yet."""
        self.black_pegs: Array | None = None
        """The distribution of the deferred call's counter, once a measurement has needed it."""
        self._numbers: dict[Labels, Array] = {}
        self._calls: dict[tuple[Blueprint, Labels], Call | None] = {}

    def copy(self) -> Simulation:
        """A simulation that goes on from here independently."""
        other = copy.copy(self)
        other.state = self.state.copy()
        return other

    def numbers(self, labels: Iterable[Hashable]) -> Array:
        """The state's numbers for these wire labels."""
        key = tuple(labels)
        if (numbers := self._numbers.get(key)) is None:
            found = key if self._number_of is None else map(self._number_of.__getitem__, key)
            numbers = self._numbers[key] = np.fromiter(found, int, len(key))
        return numbers

    def apply(self, op: Operator, rates: Array | None = None) -> None:
        """Apply any operator. `rates` are the derivatives of a native gate's angle."""
        self.settle(op.wires.labels, op.name)
        with self.blaming(op.name):
            base, inverted = without_adjoints(op)
            if isinstance(base, Template):
                if not self._apply_whole(base, inverted):
                    self._apply_steps(op)
            elif isinstance(op, qp.BasisState):
                self._flip(self.numbers(op.wires)[np.flatnonzero(op.data[0])])
            elif is_native(op):
                gate, rates = (
                    (op, rates) if rates is not None else without_probes(op, self.state.depth)
                )
                self._apply_gate(gate, rates)
            elif op.has_decomposition:
                for step in op.decomposition():
                    self.apply(step)
            else:
                raise DeviceError(f"{op} is not supported on mastermind.qubit")

    def prepare(self, op: qp.StatePrep) -> None:
        """Load a state vector into fresh wires."""
        amplitudes = np.zeros((self.state.depth, 2 ** len(op.wires)), dtype=complex)
        vector = op.state_vector()
        amplitudes[0] = np.ravel(vector.toarray() if hasattr(vector, "toarray") else vector)
        with self.blaming(op.name):
            self.state.prepare(self.numbers(op.wires)[None], amplitudes)

    def settle(self, labels: Labels, cause: str) -> None:
        """Apply the deferred call gate by gate, if `cause` involves any of its wires."""
        if self.deferred is None:
            return
        oracle = self.deferred.oracle
        if np.isin(self.numbers(labels), self.numbers(oracle.wires.labels)).any():
            self.deferred = None
            with self.blaming(f"{oracle.name}, followed by {cause},"):
                self._apply_steps(oracle)

    @contextmanager
    def blaming(self, name: str) -> Iterator[None]:
        """Turn a factor that grows too wide into a refusal that names the operator."""
        try:
            yield
        except TooWideError as error:
            raise TooLargeError(
                f"{name} would entangle {error.width:,} wires, but mastermind.qubit holds at most "
                f"{self.state.max_width} in one factor (max_width). An oracle keeps the positions "
                "apart only in a PhaseOracle on a clean counter, on a counter in a Fourier state, "
                "on a basis-state guess, or as a last call whose counter is only measured"
            ) from None

    def _apply_whole(self, op: Template, inverted: bool) -> bool:
        state = self.state
        if isinstance(op, BlockOperator):
            apply_blocks(state, op, self.numbers(op.wires.labels), inverted)
            return True
        if not isinstance(op, Oracle | PhaseOracle | ColorQuery):
            return False
        call = self._describe(op if isinstance(op, Oracle) else op.oracle)
        if call is None:
            return False
        if isinstance(op, PhaseOracle):
            angle = dual.from_probes(op.data[0], state.depth)
            return oracle_rules.phase_on_clean_counter(state, call, -angle if inverted else angle)
        if isinstance(op, ColorQuery):
            return oracle_rules.query_colors(state, op, call, self.numbers(op.flags))
        return (
            oracle_rules.kick_back(state, call, inverted)
            or oracle_rules.add_score(state, call, inverted)
            or (not inverted and self._defer(call))
        )

    def _defer(self, call: Call) -> bool:
        clean = np.concatenate([call.counter, call.white, call.work])
        if self.deferred or not (
            self.state.is_clean(clean) and self.state.are_separate(call.blocks)
        ):
            return False
        self.deferred, self.black_pegs = call, None
        return True

    def _describe(self, oracle: Oracle) -> Call | None:
        key = (oracle.blueprint, oracle.wires.labels)
        if key not in self._calls:
            self._calls[key] = oracle_rules.describe(oracle, self.numbers)
        return self._calls[key]

    def _apply_steps(self, op: Operator) -> None:
        base, _ = without_adjoints(op)
        call = self._describe(base) if isinstance(base, Oracle) and base.is_codemaker else None
        if call is not None:
            # Its gates join every position to the counter, so refuse before the first of them.
            joined = np.concatenate([call.blocks.ravel(), call.counter, call.white])
            if (width := self.state.joint_width(joined)) > self.state.max_width:
                raise TooWideError(width)
        for step in open_template(op) or ():
            self.apply(step)

    def _apply_gate(self, op: Operator, rates: Array | None) -> None:
        if isinstance(op, qp.Identity):
            return
        labels = () if isinstance(op, qp.GlobalPhase) else op.wires.labels
        [batch] = self.state.align((self.numbers(labels) if labels else self.spare)[None])
        with batch.tensor() as tensor:
            apply_gate(op, tensor, {w: i - len(labels) for i, w in enumerate(labels)}, rates)

    def _flip(self, wires: Array) -> None:
        if len(wires):
            for batch in self.state.align(wires[:, None]):
                with batch.tensor() as tensor:
                    apply_gate(qp.X(0), tensor, {0: -1})
