"""PennyLane's measurement processes on a finished simulation, exact or with shots."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.measurements import (
    CountsMP,
    DensityMatrixMP,
    ExpectationMP,
    MeasurementProcess,
    ProbabilityMP,
    StateMP,
    VarianceMP,
)
from pennylane.ops.qubit.observables import BasisStateProjector
from pennylane.wires import Wires

from pl_mastermind.devices.structured import distributions, dual, observables
from pl_mastermind.devices.structured.distributions import BlockProbabilities
from pl_mastermind.devices.structured.dual import Array
from pl_mastermind.devices.structured.simulation import Simulation
from pl_mastermind.errors import TooLargeError
from pl_mastermind.templates.base import Labels

DIFFERENTIABLE = (ExpectationMP, VarianceMP, ProbabilityMP)

# Past this many wires, a table of an observable's eigenvalues is avoided where that is possible.
_TABLE_WIRES = 10


def measure_exactly(run: Simulation, process: MeasurementProcess) -> Any:
    """The result, with its derivatives along a first axis."""
    labels = _wires_of(run, process)
    if isinstance(process, BlockProbabilities):
        return distributions.block_probabilities(run, labels, process.width)[None]
    if isinstance(process, ProbabilityMP):
        table = distributions.probabilities(_rotated(run, [process]), labels)
        np.maximum(table[0], 0, out=table[0])
        return table
    if isinstance(process, ExpectationMP | VarianceMP):
        if process.obs is not None:
            wanted = (
                observables.variance if isinstance(process, VarianceMP) else observables.expectation
            )
            return wanted(run, process.obs)
        table, values = distributions.probabilities(run, labels), _eigenvalues(process)
        mean = table @ values
        if isinstance(process, ExpectationMP):
            return mean
        return table @ values**2 - dual.times(mean, mean)

    whole = isinstance(process, StateMP) and not isinstance(process, DensityMatrixMP)
    labels = run.labels if whole else labels
    run.settle(labels, f"the measurement {process}")
    with run.blaming(f"The measurement {type(process).__name__}"):
        wires, vector = run.state.joint(np.concatenate([run.numbers(labels), run.spare]))
    # Some of PennyLane's measurements take labels for axes, whatever wire order they are given.
    # The spare wire has the highest number, so it comes last, and it is in |0⟩.
    axis_of = {run.labels[wire]: axis for axis, wire in enumerate(wires[:-1])}
    process = StateMP(wires=Wires(labels)) if whole and not process.wires else process
    return [process.map_wires(axis_of).process_state(vector[0, ::2], Wires(range(len(axis_of))))]


def measure_with_shots(
    run: Simulation, processes: Sequence[MeasurementProcess], shots: int, rng: np.random.Generator
) -> list[Any]:
    """The results of one batch of shots. Measurements that can share their samples do."""
    sums = [_terms(process) for process in processes]
    terms = [term for weighted in sums for _, term in weighted]
    values: dict[int, Any] = {}
    for basis, group in _compatible_groups(run, terms):
        column_of = {label: column for column, label in enumerate(basis)}
        bits = distributions.sample(_rotated(run, group), tuple(basis), shots, rng)
        for term in group:
            labels = _wires_of(run, term)
            own = bits[:, [column_of[label] for label in labels]]
            values[id(term)] = _from_samples(term, own, labels, run.state.max_width)
    return [
        np.real(sum(weight * values[id(term)] for weight, term in weighted))
        if isinstance(process, ExpectationMP | VarianceMP)
        else values[id(process)]
        for process, weighted in zip(processes, sums, strict=True)
    ]


def _terms(process: MeasurementProcess) -> list[tuple[Any, MeasurementProcess]]:
    """A sum's expectation value as weighted terms, which need not commute."""
    observable = process.obs if isinstance(process, ExpectationMP) else None
    if isinstance(observable, qp.ops.Sum):
        return [term for part in observable.operands for term in _terms(ExpectationMP(part))]
    if isinstance(observable, qp.ops.SProd):
        return [(observable.scalar * w, term) for w, term in _terms(ExpectationMP(observable.base))]
    return [(1, process)]


def _compatible_groups(
    run: Simulation, processes: Sequence[MeasurementProcess]
) -> list[tuple[dict[Hashable, Any], list[MeasurementProcess]]]:
    groups: list[tuple[dict[Hashable, Any], list[MeasurementProcess]]] = []
    for process in processes:
        wanted = _basis(process, _wires_of(run, process))
        for basis, group in groups:
            if all(basis.get(wire, axis) == axis for wire, axis in wanted.items()):
                basis.update(wanted)
                group.append(process)
                break
        else:
            groups.append((wanted, [process]))
    return groups


def _basis(process: MeasurementProcess, labels: Labels) -> dict[Hashable, Any]:
    """For each wire, a Pauli letter, or the observable whose own basis is needed."""
    observable = process.obs
    if observable is None or isinstance(observable, BasisStateProjector):
        return dict.fromkeys(labels, "Z")
    if _is_pauli_word(observable):
        [word] = observable.pauli_rep
        return {label: word[label].replace("I", "Z") for label in labels}
    return dict.fromkeys(labels, id(observable))


def _is_pauli_word(observable: Any) -> bool:
    """Whether it is one Pauli a wire, times a number, so that it is diagonalised wire by wire."""
    if isinstance(observable, qp.ops.SProd):
        return _is_pauli_word(observable.base)
    if isinstance(observable, qp.ops.Prod):
        return not observable.has_overlapping_wires and all(map(_is_pauli_word, observable))
    return isinstance(observable, qp.X | qp.Y | qp.Z | qp.Identity)


def _rotated(run: Simulation, processes: Sequence[MeasurementProcess]) -> Simulation:
    """The simulation in the basis that these compatible measurements need."""
    gates: list[Any] = []
    done: set[Hashable] = set()
    for process in processes:
        if process.obs is not None:
            gates += [g for g in process.obs.diagonalizing_gates() if done.isdisjoint(g.wires)]
            done.update(process.wires)
    run = run.copy() if gates else run
    for gate in gates:
        run.apply(gate)
    return run


def _from_samples(process: MeasurementProcess, bits: Array, labels: Labels, max_width: int) -> Any:
    observable = process.obs
    tabulates = isinstance(process, ProbabilityMP) or getattr(process, "all_outcomes", False)
    options = {"all_outcomes": process.all_outcomes} if isinstance(process, CountsMP) else {}
    if len(labels) > _TABLE_WIRES and not isinstance(process, ProbabilityMP):
        if isinstance(observable, BasisStateProjector):
            found = (bits == observable.data[0]).all(axis=1, keepdims=True)
            narrow = type(process)(eigvals=[0.0, 1.0], wires=Wires(0), **options)
            return narrow.process_samples(found.astype(int), Wires(0))
        if _is_pauli_word(observable):
            [(word, weight)] = observable.pauli_rep.items()
            odd = bits[:, [label in word for label in labels]].sum(axis=1, keepdims=True) % 2
            narrow = type(process)(eigvals=np.real([weight, -weight]), wires=Wires(0), **options)
            return narrow.process_samples(odd, Wires(0))
    if len(labels) > max_width and (tabulates or observable is not None):
        raise TooLargeError(
            f"{type(process).__name__} would list the outcomes of {len(labels):,} wires, but "
            f"mastermind.qubit lists those of at most {max_width} (max_width). Use qp.sample"
        )
    if isinstance(observable, qp.ops.Pow) and not isinstance(process, ProbabilityMP):
        # Its eigenvalues come as a list, which PennyLane's own sampling cannot index.
        process = type(process)(eigvals=np.real(process.eigvals()), wires=process.wires, **options)
    return process.process_samples(bits, Wires(labels, _override=True))


def _eigenvalues(process: MeasurementProcess) -> Array:
    return np.asarray(process.eigvals(), dtype=float)


def _wires_of(run: Simulation, process: MeasurementProcess) -> Labels:
    return process.wires.labels if process.wires or process.obs is not None else run.labels
