"""PennyLane's measurement processes on a finished simulation, exact or with shots."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pennylane.measurements import (
    DensityMatrixMP,
    ExpectationMP,
    MeasurementProcess,
    ProbabilityMP,
    StateMP,
    VarianceMP,
)
from pennylane.operation import Operator
from pennylane.wires import Wires

from pl_mastermind.devices.sampling import Sampling
from pl_mastermind.devices.structured import distributions, dual, observables
from pl_mastermind.devices.structured.distributions import BlockProbabilities
from pl_mastermind.devices.structured.dual import Array
from pl_mastermind.devices.structured.simulation import Simulation
from pl_mastermind.templates.base import Labels

DIFFERENTIABLE = (ExpectationMP, VarianceMP, ProbabilityMP)


def measure_exactly(run: Simulation, process: MeasurementProcess) -> Any:
    """The result, with its derivatives along a first axis."""
    labels = _wires_of(run, process)
    if isinstance(process, BlockProbabilities):
        return distributions.block_probabilities(run, labels, process.width)[None]
    if isinstance(process, ProbabilityMP):
        gates = [] if process.obs is None else process.obs.diagonalizing_gates()
        table = distributions.probabilities(_rotated(run, gates), labels)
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
    sampling = Sampling(processes, run.labels)
    samples = [
        distributions.sample(_rotated(run, setting.rotations), tuple(setting.basis), shots, rng)
        for setting in sampling.settings
    ]
    return sampling.results(samples, run.state.max_width)


def _rotated(run: Simulation, gates: Sequence[Operator]) -> Simulation:
    """The simulation after these gates, which leave `run` itself as it is."""
    run = run.copy() if gates else run
    for gate in gates:
        run.apply(gate)
    return run


def _eigenvalues(process: MeasurementProcess) -> Array:
    return np.asarray(process.eigvals(), dtype=float)


def _wires_of(run: Simulation, process: MeasurementProcess) -> Labels:
    return process.wires.labels if process.wires or process.obs is not None else run.labels
