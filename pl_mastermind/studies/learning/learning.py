"""`learn_phase`: train a search's phases, and hold them against the analytic ones."""

import math
import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pennylane as qp

from pl_mastermind.limits import angle, whole_number
from pl_mastermind.phases import long_parameters
from pl_mastermind.running.choice import open_runner
from pl_mastermind.running.runner import Run
from pl_mastermind.studies.learning.fit import Fit, Step
from pl_mastermind.studies.learning.models import Model
from pl_mastermind.studies.learning.objective import Objective, Slope, Vector
from pl_mastermind.studies.learning.optimizers import (
    Climb,
    choose_optimizer,
    is_flat,
    leave_stationary_point,
    to_fitted_summit,
)
from pl_mastermind.templates.oracle import Oracle, take_oracle

MAX_STEPS = 100_000
_CLOSING_CIRCUITS = 3  # for the probabilities at the learned phases, at π and at the analytic ones
_SMALL_STEP = 0.2
_LEVEL = 1e-6
"""Without shots, a run has converged if its gradient is below this, and no neighbour is higher."""


def learn_phase(
    oracle: Oracle,
    device: Any = "auto",
    shots: int | None = None,
    seed: int | None = None,
    *,
    start: float | Sequence[float] = 1.0,
    iterations: int | None = None,
    steps: int | None = None,
    optimizer: Any = "auto",
    stepsize: float | None = None,
    cost: str = "black-pegs",
    model: str = "shared",
    over_rotation: float = 0.0,
    offset: float = 0.0,
    depolarizing: float = 0.0,
    callback: Callable[[Step], object] | None = None,
    submit: bool = False,
    max_cost: float | None = None,
    record: str | os.PathLike[str] | None = None,
    timeout: float | None = None,
    region: str | None = None,
    bucket: str | None = None,
    aws_profile: str | None = None,
) -> Fit:
    """Learn the phase of the search from gradients, without the secret or Long's formula.

    Args:
        oracle: The codemaker.
        device: As for `solve`. Without shots, a simulator's own gradients are used.
        shots: The shots of each circuit. A gradient then takes 4T shifted circuits.
        seed: As for `solve`.
        start: The first phase, or one for each phase. A stationary point is stepped off.
        iterations: T; by default the least that can be exact.
        steps: The most gradients to take. By default 200; with shots 5 for ``"auto"`` on one
            phase, and otherwise 30.
        optimizer: ``"auto"``, the name of one of PennyLane's (``"adam"``, ``"gradient-descent"``,
            ``"momentum"``, ``"nesterov"``, ``"adagrad"``, ``"rmsprop"``), or such an object.
        stepsize: For a PennyLane optimiser given by name; by default 0.1.
        cost: ``"black-pegs"``, their expected share, or ``"probability"``, that all are black.
            With shots a gradient of the second takes n times the circuits.
        model: ``"shared"`` has one φ. ``"separate"`` has an oracle and a diffusion phase for each
            iteration. ``"parity"`` has the diffusion phases of `ParitySearch`.
        over_rotation: Simulate a device that applies each trained φ as (1 + this)·φ + `offset`.
        offset: See `over_rotation`.
        depolarizing: As for `solve`.
        callback: Called with each `Step` as it is taken.
        max_cost: As for `solve`. It must cover all `steps`.
        submit, record, timeout, region, bucket, aws_profile: As for `solve`.

    >>> fit = learn_phase(BlackPegOracle([2, 1], colors=3))
    >>> round(fit.phase, 6), round(fit.analytic_phase, 6), round(fit.probability, 10)
    (2.094395, 2.094395, 1.0)
    """
    search = Model.checked(model, take_oracle(oracle), iterations, over_rotation, offset)
    spending: dict[str, Any] = {
        "submit": submit,
        "max_cost": max_cost,
        "record": record,
        "timeout": timeout,
    }
    spending |= {"region": region, "bucket": bucket, "aws_profile": aws_profile}
    runner = open_runner(device, shots, seed, depolarizing, **spending)
    objective = Objective(search, cost, runner)
    ascend = choose_optimizer(optimizer, stepsize, search.size, bool(runner.shots))
    if steps is None:
        steps = 200 if not runner.shots else 5 if ascend is to_fitted_summit else 30
    first = _start_vector(start, search.size)

    def watch(slope: Slope) -> None:
        if callback is not None:
            callback(_step(slope, slope.value))

    climb = Climb(objective, step_budget(steps), watch)
    arguments = {
        "start": first,
        "iterations": search.iterations,
        "steps": climb.steps,
        "optimizer": optimizer,
        "stepsize": stepsize,
        "cost": objective.cost,
        "model": search.kind,
        "over_rotation": float(over_rotation),
        "offset": search.offset,
    }
    most_circuits = climb.steps * 2 * sum(objective.degrees) + _CLOSING_CIRCUITS
    with qp.QueuingManager.stop_recording():
        # No gate drops out at these phases, as some do at 0 or π, so no circuit is longer.
        longest = [objective.circuit(1 + 0.1 * np.cos(np.arange(search.size)))]
        width = oracle.block_width
        runner.approve(Run("learn_phase", oracle, arguments, width, most_circuits, lambda: longest))
        second = leave_stationary_point(climb, first)
        found = ascend(climb, second)
        notes = [] if second is first else ["The gradient at the start was zero, so it was moved."]
        fit = _report(climb, found, notes, float(over_rotation))
    runner.keep(fit)
    return fit


def step_budget(steps: Any) -> int:
    """Check a number of gradients."""
    return whole_number("steps", steps, 1, MAX_STEPS)


def _start_vector(start: Any, size: int) -> Vector:
    values = list(start) if np.ndim(start) else [start]
    if len(values) not in (1, size):
        raise ValueError(f"start has {len(values)} phases, but this model has {size}")
    return np.resize([angle("start", value) for value in values], size)


def _step(slope: Slope, value: float | None) -> Step:
    return Step(tuple(slope.phases.tolist()), value, tuple(slope.gradient.tolist()))


def _judge(climb: Climb, found: Vector) -> tuple[bool, float | None]:
    """Whether `found` is a maximum, and with shots, the standard error of a single phase."""
    if not climb.objective.runner.shots:
        nearest = min(reversed(climb.slopes), key=lambda s: np.abs(s.phases - found).max())
        if np.abs(nearest.gradient).max() > _LEVEL:
            return False, None
        # Minima and plateaus have no gradient either.
        nudge = 0.01 * np.cos(np.arange(len(found)))
        here, *beside = climb.objective.values([found, found + nudge, found - nudge])
        return here.value > _LEVEL and all(b.value <= here.value + 1e-12 for b in beside), None
    last = climb.slopes[-1]
    settled = is_flat(last) and np.abs(last.phases - found).max() < _SMALL_STEP
    if len(found) > 1:
        return bool(settled and len(climb.slopes) > 2), None
    curve = climb.curve()
    summit = curve.summit(found[0])
    error = curve.summit_error(summit)
    # An optimiser that stopped short of the summit is off by that distance too.
    short = abs(found[0] - summit)
    # The circuits of one gradient leave a term of the series open.
    converged = len(climb.slopes) > 1 and error < 0.5 and (short <= 2 * error or settled)
    return bool(converged), math.hypot(error, short)


def _report(climb: Climb, found: Vector, notes: list[str], over_rotation: float) -> Fit:
    objective = climb.objective
    search, runner = objective.model, objective.runner
    converged, error = _judge(climb, found)
    fitted = climb.curve() if runner.shots and search.size == 1 else None
    history = [_step(s, float(fitted(s.phases[0])) if fitted else s.value) for s in climb.slopes]

    phases, analytic = search.folded(found.tolist()), search.analytic_phases()
    points = [phases, (math.pi,) * search.size, *([analytic] if analytic else [])]
    learned, grover, *exact = objective.probabilities([np.array(point) for point in points])

    # Where no shot succeeds, the probability is flat without being at a maximum.
    converged = converged and (objective.cost != "probability" or learned.value > 0)

    if analytic is None:
        least = long_parameters(search.oracle.colors).iterations
        notes.append(
            f"No exact phase exists: {search.oracle.colors} colours need {least} iterations."
        )
    if not converged:
        notes.append(
            "Training did not reach a maximum. Try more steps, more shots or another start."
        )
    elif exact:
        gain = learned.value - exact[0].value
        margin = 1e-6 + 3 * math.sqrt(learned.variance + exact[0].variance)
        if gain < -margin:
            notes.append("The analytic phases give a higher probability than this maximum.")
        elif gain <= margin and (runner.depolarizing or search.gain != 1 or search.offset):
            notes.append("Learning gained nothing measurable over the analytic phases.")
        elif (
            gain <= margin and search.iterations > long_parameters(search.oracle.colors).iterations
        ):
            notes.append("With iterations to spare there are several exact phases besides Long's.")

    shared = search.kind == "shared"
    return Fit(
        **vars(runner.usage()),
        phase=phases[0] if shared else None,
        analytic_phase=analytic[0] if shared and analytic else None,
        difference=phases[0] - analytic[0] if shared and analytic else None,
        standard_error=error,
        phases=phases,
        analytic_phases=analytic,
        exact_phase_exists=analytic is not None,
        probability=min(1.0, learned.value),
        probability_error=math.sqrt(learned.variance) if runner.shots else None,
        analytic_probability=min(1.0, exact[0].value) if exact else None,
        grover_probability=min(1.0, grover.value),
        history=tuple(history),
        converged=converged,
        notes=tuple(notes),
        total_shots=sum(runner.tally.shots),
        positions=search.oracle.positions,
        colors=search.oracle.colors,
        iterations=search.iterations,
        model=search.kind,
        cost=objective.cost,
        over_rotation=over_rotation,
        offset=search.offset,
        depolarizing=runner.depolarizing,
    )
