"""Ways to go uphill. They see gradients and nothing else: no secret, no analytic phase."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pennylane as qp
from scipy.optimize import brentq, minimize

from pl_mastermind.limits import one_of, real_number
from pl_mastermind.studies.learning.curve import Curve
from pl_mastermind.studies.learning.objective import Objective, Slope, Vector

_PENNYLANE = {
    "gradient-descent": qp.GradientDescentOptimizer,
    "momentum": qp.MomentumOptimizer,
    "nesterov": qp.NesterovMomentumOptimizer,
    "adagrad": qp.AdagradOptimizer,
    "rmsprop": qp.RMSPropOptimizer,
    "adam": qp.AdamOptimizer,
}
OPTIMIZERS = ("auto", *_PENNYLANE)

# Near π some maxima have a curvature of only 1e-3, so the slope must be far below 1e-6.
FLAT = 1e-11
_FIRST_STEP = 0.4
_LOOK_BACK = 0.003


class _Finished(Exception):
    """The budget is spent, or the ground is flat."""


class Climb:
    """A budget of gradients, and the record of those taken."""

    def __init__(self, objective: Objective, steps: int, watch: Callable[[Slope], None]) -> None:
        self.objective, self.steps, self._watch = objective, steps, watch
        self.slopes: list[Slope] = []

    def slope(self, phases: Any) -> Slope:
        """The gradient at `phases`. A point that was just measured is not paid for again."""
        phases = np.array(phases, dtype=float, ndmin=1)
        for known in self.slopes[-1 if self.objective.runner.shots else -4 :]:
            if np.array_equal(known.phases, phases):
                return known
        if len(self.slopes) == self.steps:
            raise _Finished
        self.slopes.append(self.objective.slope(phases))
        self._watch(self.slopes[-1])
        return self.slopes[-1]

    def curve(self) -> Curve:
        """The fit to all shifted circuits so far. For one phase only."""
        objective = self.objective
        return Curve(objective.readings, objective.degrees[0], objective.model.gain)


Optimizer = Callable[[Climb, Vector], Vector]


def is_flat(slope: Slope) -> bool:
    """Whether the gradient cannot be told from zero."""
    return bool((np.abs(slope.gradient) <= FLAT + 3 * slope.gradient_error).all())


def choose_optimizer(wanted: Any, stepsize: float | None, size: int, shots: bool) -> Optimizer:
    """An optimiser from its name, or from one of PennyLane's."""
    if isinstance(wanted, str):
        name = one_of("optimizer", wanted, OPTIMIZERS)
        if name == "auto" and not (shots and size > 1):
            if stepsize is not None:
                raise ValueError("stepsize is for PennyLane's optimisers: name one, such as adam")
            return to_fitted_summit if shots else _bracket_and_solve if size == 1 else _bfgs
        kind = _PENNYLANE["adam" if name == "auto" else name]
        rate = 0.1 if stepsize is None else real_number("stepsize", stepsize, 1e-12, 1e3)
        return _pennylane(kind(rate))
    needs_more = (qp.QNGOptimizer, qp.ShotAdaptiveOptimizer)
    if not isinstance(wanted, qp.GradientDescentOptimizer) or isinstance(wanted, needs_more):
        raise TypeError(
            f"optimizer must be one of {', '.join(OPTIMIZERS)}, or a PennyLane optimiser that "
            f"needs only gradients, such as qp.AdamOptimizer(0.1); not {wanted!r}"
        )
    if stepsize is not None:
        raise ValueError("an optimiser object has its own stepsize: leave out stepsize")
    return _pennylane(wanted)


def _bracket_and_solve(climb: Climb, start: Vector) -> Vector:
    """Stride uphill until the gradient turns, then find its zero by Brent's method.

    Values are not compared: near a flat maximum they differ by less than their rounding.
    """

    def gradient(phase: float) -> float:
        slope = climb.slope(phase)
        if not is_flat(slope):
            return float(slope.gradient[0])
        # A stride or a bisection can land on the minimum at 0 or π, so look back before stopping.
        crept = sum(abs(s.phases[0] - phase) < 3 * _LOOK_BACK for s in climb.slopes) > 2
        back = phase - math.copysign(_LOOK_BACK, stride)
        if not crept and (behind := float(climb.slope(back).gradient[0])) * stride < -FLAT:
            return behind
        summit.append(slope.phases)
        raise _Finished

    here, summit = float(start[0]), list[Vector]()
    with contextlib.suppress(_Finished):
        uphill = climb.slope(here).gradient[0]
        stride = math.copysign(_FIRST_STEP / max(1, climb.objective.model.gain), uphill)
        while gradient(here + stride) * stride > 0:
            here += stride
        brentq(gradient, here, here + stride, xtol=1e-14, maxiter=climb.steps, disp=False)
    return summit[0] if summit else _highest(climb)


def _bfgs(climb: Climb, start: Vector) -> Vector:
    def downhill(phases: Vector) -> tuple[float, Vector]:
        slope = climb.slope(phases)
        return -(slope.value or 0.0), -slope.gradient

    with contextlib.suppress(_Finished):
        minimize(downhill, start, jac=True, method="BFGS", options={"gtol": 1e-9})
    return _highest(climb)


def to_fitted_summit(climb: Climb, start: Vector) -> Vector:
    """With shots: step along the first gradient, then to the summit of the fit to all circuits."""
    phases = start
    with contextlib.suppress(_Finished):
        phases = start + np.copysign(_FIRST_STEP, climb.slope(start).gradient)
        for _ in range(climb.steps):
            climb.slope(phases)
            phases = np.array([climb.curve().summit(phases[0])])
    return phases


def _pennylane(optimizer: Any) -> Optimizer:
    def run(climb: Climb, start: Vector) -> Vector:
        def downhill(phases: Any) -> Vector:
            slope = climb.slope(phases)
            if is_flat(slope) and not climb.objective.runner.shots:
                raise _Finished
            return -slope.gradient

        phases = qp.numpy.array(start, requires_grad=True)
        with contextlib.suppress(_Finished):
            for _ in range(climb.steps):
                phases = optimizer.step(None, phases, grad_fn=downhill)
        return np.array(phases, dtype=float)

    return run


def _highest(climb: Climb) -> Vector:
    return max(climb.slopes, key=lambda slope: slope.value or 0.0).phases


def leave_stationary_point(climb: Climb, start: Vector) -> Vector:
    """`start`, or a point beside it if the gradient there is zero, as it is at 0 and π."""
    if not is_flat(climb.slope(start)):
        return start
    # Unequal nudges, because equal phases are a symmetry that gradients never break.
    return start + 0.7 + 0.1 * np.cos(np.arange(len(start)))
