"""What training maximises, measured by one more oracle call so that it needs no secret."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pennylane as qp
from numpy.typing import NDArray

from pl_mastermind.game import bits_of, register_size
from pl_mastermind.limits import one_of
from pl_mastermind.running.outcomes import Circuit
from pl_mastermind.running.runner import Runner
from pl_mastermind.studies.learning.models import Model

COSTS = ("black-pegs", "probability")

Vector = NDArray[np.float64]


class Reading(NamedTuple):
    """One measured value, and the variance that its shots leave."""

    phases: Vector
    value: float
    variance: float


class Slope(NamedTuple):
    """One gradient. With shots the value at the point itself is not measured."""

    phases: Vector
    value: float | None
    gradient: Vector
    gradient_error: Vector


class Objective:
    """The share of black pegs, or the probability that all are black, and its gradient."""

    def __init__(self, model: Model, cost: str, runner: Runner) -> None:
        self.model, self.runner = model, runner
        self.cost = one_of("cost", cost, COSTS)
        self.degrees = model.degrees(self.cost == "black-pegs", runner.depolarizing > 0)
        self.readings: list[Reading] = []
        """The shifted circuits measured so far."""
        oracle = model.oracle
        self._counter = oracle.registers.counter[-register_size(oracle.modulus) :]

    def slope(self, phases: Vector) -> Slope:
        """The gradient: the device's own if it has one, or else from shifted circuits."""
        own = self.runner.differentiate(self._operations, self._observable(), phases)
        return Slope(phases, *own, np.zeros_like(phases)) if own else self._shifted(phases)

    def values(self, points: Sequence[Vector]) -> list[Reading]:
        """The objective at each point, from one batch of circuits."""
        scores = np.arange(2 ** len(self._counter)) / self.model.oracle.positions
        return self._measure(points, scores if self.cost == "black-pegs" else scores == 1, 0)

    def probabilities(self, points: Sequence[Vector]) -> list[Reading]:
        """The probability of the whole secret. Simulated noise spares the call that checks it."""
        return self._measure(
            points, np.arange(2 ** len(self._counter)) == self.model.oracle.positions, 1
        )

    def circuit(self, phases: Vector) -> Circuit:
        """The search, and one more call to count its black pegs."""
        return Circuit(self._operations(phases), self._counter, len(self._counter))

    def _measure(
        self, points: Sequence[Vector], scores: NDArray[Any], spared: int
    ) -> list[Reading]:
        circuits = [self.circuit(point) for point in points]
        if spared and self.runner.depolarizing:
            # Errors that the search left in the counter would spoil the count, so reset it first.
            _, counter, _, work = self.model.oracle.registers
            resets = [qp.AmplitudeDamping(1.0, [wire]) for wire in counter + work]
            circuits = [
                circuit._replace(
                    operations=[*circuit.operations[:-1], *resets, self.model.oracle],
                    spared=spared + len(resets),
                )
                for circuit in circuits
            ]
        readings = []
        results = self.runner.run(circuits)
        returned = self.runner.tally.shots[-len(points) :] or [0] * len(points)
        for point, outcomes, shots in zip(points, results, returned, strict=True):
            [shares] = outcomes.marginals
            mean = float(shares @ scores)
            spread = float(shares @ (scores - mean) ** 2)
            # Shots that all agree do not prove a variance of zero, so one more is imagined, with
            # the largest variance that independent positions allow.
            largest = 0.25 if scores.dtype == bool else 0.25 / self.model.oracle.positions
            readings.append(
                Reading(point, mean, (spread + largest / shots) / shots if shots else 0)
            )
        return readings

    def _shifted(self, phases: Vector) -> Slope:
        """The general shift rule: 2R circuits give the derivative of a series of degree R."""
        points: list[Vector] = []
        weights = np.zeros((len(phases), 2 * sum(self.degrees)))
        for index, degree in enumerate(self.degrees):
            for step in range(2 * degree):
                shift = (2 * step + 1) * math.pi / (2 * degree)
                weights[index, len(points)] = (-1) ** step / (4 * degree * math.sin(shift / 2) ** 2)
                points.append(phases + np.eye(len(phases))[index] * shift / self.model.gain)
        weights *= self.model.gain
        readings = self.values(points if self.runner.shots else [*points, phases])
        self.readings += readings
        shifted = readings[: len(points)]
        return Slope(
            phases,
            None if self.runner.shots else readings[-1].value,
            weights @ [reading.value for reading in shifted],
            np.sqrt(weights**2 @ [reading.variance for reading in shifted]),
        )

    def _operations(self, phases: Any) -> list[Any]:
        return [*self.model.operations(phases), self.model.oracle]

    def _observable(self) -> Any:
        positions, counter = self.model.oracle.positions, self._counter
        if self.cost == "probability":
            # One wide projector would become a dense matrix on lightning.
            digits = zip(bits_of(positions, len(counter)), counter, strict=True)
            return qp.prod(*(qp.Projector([bit], [wire]) for bit, wire in digits))
        halves = [2.0**power / (2 * positions) for power in range(len(counter))]
        terms = [qp.Z([wire]) for wire in reversed(counter)]
        return qp.dot([sum(halves), *(-half for half in halves)], [qp.I([counter[0]]), *terms])
