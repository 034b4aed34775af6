"""The objective as a function of one phase, fitted to all the circuits measured so far."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import brentq

from pl_mastermind.studies.learning.objective import Reading, Vector


class Curve:
    """A least-squares Fourier series in `gain`·φ.

    It has sines too, since a real device's unknown offset spoils the symmetry about 0.
    """

    def __init__(self, readings: Sequence[Reading], degree: int, gain: float) -> None:
        self._frequencies = gain * np.arange(degree + 1)
        self._period = math.tau / gain
        phases = np.array([reading.phases[0] for reading in readings])
        self._solver = np.linalg.pinv(self._basis(phases, 0), rcond=1e-3)
        self._coefficients = self._solver @ [reading.value for reading in readings]
        self._variances = np.array([reading.variance for reading in readings])

    def __call__(self, phase: Any, order: int = 0) -> Any:
        """The fitted value, or its derivative of this order."""
        return self._basis(np.asarray(phase, dtype=float), order) @ self._coefficients

    def summit(self, start: float) -> float:
        """The maximum that is reached by going uphill from `start`."""
        direction = math.copysign(1, self(start, 1))
        path = start + direction * np.linspace(0, self._period, 64 * len(self._frequencies))
        [downhill] = np.nonzero(direction * self(path[1:], 1) < 0)
        if not len(downhill) or self(path[downhill[0]], 1) * self(path[downhill[0] + 1], 1) > 0:
            return start
        return float(brentq(self, path[downhill[0]], path[downhill[0] + 1], args=(1,)))

    def summit_error(self, summit: float) -> float:
        """A third of the reach of the phases round the summit whose slope is within 3σ of zero.

        At an ordinary maximum that is σ over the curvature. Unlike that formula, it also holds at
        four colours, where the maximum has no curvature.
        """
        distances = np.geomspace(1e-7, math.pi, 1200)
        reach = 0.0
        for side in (-1, 1):
            weights = self._basis(summit + side * distances, 1) @ self._solver
            sloped = self(summit + side * distances, 1) ** 2 > 9 * weights**2 @ self._variances
            reach = max(reach, distances[sloped.argmax()] if sloped.any() else math.pi)
        return float(reach / 3)

    def _basis(self, phases: Vector, order: int) -> Vector:
        angles = phases[..., None] * self._frequencies + order * math.pi / 2
        scale = self._frequencies**order
        return np.concatenate([scale * np.cos(angles), (scale * np.sin(angles))[..., 1:]], axis=-1)
