"""One training run: an optimiser's ascent, then the check of where it ended."""

import math
from typing import NamedTuple

import numpy as np

from pl_mastermind.studies.learning.climb import Climb, Optimizer
from pl_mastermind.studies.learning.curve import Curve
from pl_mastermind.studies.learning.objective import Objective, Vector
from pl_mastermind.studies.learning.zooming import scan_and_zoom, zoom

ZOOM_STEPS = 5
_SMALL_STEP = 0.2
_NUDGE = 0.01
_LEFT_TO_GAIN = 1e-7
"""Without shots, a run has converged if the curve round it promises less than this share more."""


class Ending(NamedTuple):
    """Where training ended."""

    phases: Vector
    converged: bool
    standard_error: float | None = None


def batches(objective: Objective, optimizer: Optimizer | None, steps: int) -> tuple[int, ...]:
    """With shots: the circuits in each batch, if the whole budget is spent."""
    if optimizer is None or not optimizer.by_values:
        return (objective.batch,) * steps
    return (1,) * steps + (objective.batch,) * _checks(objective, optimizer, steps)


def train(climb: Climb, optimizer: Optimizer | None, start: Vector) -> Ending:
    """Go uphill, and judge the place by further measurements."""
    objective = climb.objective
    if optimizer is None:
        curve, summit = scan_and_zoom(climb, float(start[0]))
        return _on_curve(curve, summit, summit, len(climb.slopes) > 1)

    checks = _checks(objective, optimizer, climb.steps)
    climb.steps -= 0 if optimizer.by_values else checks
    found = optimizer.ascend(climb, start)
    if not objective.sampled:
        found = _folded(climb, optimizer, found)
        return Ending(found, _is_summit(objective, found))
    climb.steps = len(climb.slopes) + checks
    if len(found) == 1:
        # Folded first, so that what is checked is what is reported.
        [phase] = objective.model.folded(found)
        curve, summit = zoom(climb, phase)
        # A fault makes the curve lopsided, so a mirror image only says where to look.
        is_mirrored = checks > 0 and not math.isclose(phase, found[0])
        return _on_curve(curve, summit, summit if is_mirrored else phase, checks > 0)
    last = climb.slope(found) if checks else climb.slopes[-1]
    level = (np.abs(last.gradient) <= 4 * last.gradient_error).all()
    near = np.abs(last.phases - found).max() < _SMALL_STEP
    return Ending(found, bool(level and near and len(climb.slopes) > 2))


def _folded(climb: Climb, optimizer: Optimizer, found: Vector) -> Vector:
    """Phases within one turn, if the device shows that they do as well."""
    objective = climb.objective
    folded = np.array(objective.model.folded(found))
    if np.allclose(folded, found, rtol=0, atol=1e-12):
        return found
    here, there = objective.values([found, folded])
    if there.value <= here.value - 1e-9 and len(found) == 1 and len(climb.slopes) < climb.steps:
        # A fault moves the other maximum away from the mirror image, though not far.
        folded = optimizer.ascend(climb, folded)
        [there] = objective.values([folded])
    return folded if there.value > here.value - 1e-9 else found


def _checks(objective: Objective, optimizer: Optimizer, steps: int) -> int:
    """The gradients' worth of circuits that judge the optimiser's result."""
    if not objective.sampled:
        return 0
    if objective.model.size > 1:
        return int(optimizer.by_values)
    return 3 if optimizer.by_values else min(3, steps // 3)


def _on_curve(curve: Curve, summit: float, phase: float, zoomed: bool) -> Ending:
    error, short = curve.summit_error(summit), abs(phase - summit)
    inside = curve.low < summit < curve.high
    if zoomed and not inside:
        error = max(error, curve.high - curve.low)
    # An optimiser that stopped short of the summit is off by that distance too.
    level = short <= 3 * error or curve(summit) - curve(phase) < 3 * curve.error(summit)
    converged = zoomed and inside and error < 0.5 and level
    return Ending(np.array([phase]), bool(converged), math.hypot(error, short))


def _is_summit(objective: Objective, found: Vector) -> bool:
    """By parabolas through its neighbours, since minima and plateaus have no gradient either."""
    size = len(found)
    ways = _NUDGE * np.vstack([np.eye(size), *([np.cos(np.arange(size))] if size > 1 else [])])
    here, *beside = (r.value for r in objective.values([found, *(found + ways), *(found - ways)]))
    ahead, behind = np.reshape(beside, (2, -1))
    bend = np.maximum(2 * here - ahead - behind, 0)
    gains = (ahead - behind) ** 2 / (8 * bend + 1e-13)
    no_higher = max(beside) - here <= _LEFT_TO_GAIN * here
    return bool(here > 1e-6 and no_higher and gains.max() <= _LEFT_TO_GAIN * here)
