"""Runs circuits on the emulator, after the checks that a submission would make."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pl_mastermind.devices.bits import draw_shots
from pl_mastermind.devices.braket.compiling.batches import batch_price, most_price, shares
from pl_mastermind.devices.braket.compiling.compiler import Compiler
from pl_mastermind.devices.braket.compiling.program import Program
from pl_mastermind.devices.braket.rehearsing import emulator
from pl_mastermind.devices.braket.requests import PastEmulatorError, Request, Usage
from pl_mastermind.devices.braket.targets.money import dollars, exceeds
from pl_mastermind.devices.braket.targets.target import Target

_log = logging.getLogger("pl_mastermind")


class Rehearsal:
    """Needs no account, and spends nothing."""

    def __init__(self, target: Target, max_cost: float | None, rng: np.random.Generator) -> None:
        self.target, self.used = target, list[Usage]()
        self.record: Path | None = None
        self._compiler = Compiler(target)
        self._max_cost = max_cost
        self._rng = rng

    def _compile(self, request: Request) -> Program:
        self._compiler.target.check_shots(request.shots)
        return self._compiler.compile(request.operations, request.measured)

    def approve(
        self, requests: Sequence[Request], most_circuits: int, batches: Sequence[int] = ()
    ) -> None:
        programs = [self._compile(request) for request in requests]
        price = most_price(programs, [r.shots for r in requests], most_circuits, batches)
        if self._max_cost is not None and exceeds(price, self._max_cost):
            _log.warning(
                "The real run could cost %s, so a cap of %s would refuse it.",
                dollars(price),
                dollars(self._max_cost),
            )
        elif most_circuits > len(requests):
            message = "A real run can take up to %d circuits, so it needs a cap of %s."
            _log.info(message, most_circuits, dollars(price))
        _refuse_past_emulator(programs, price)

    def estimate(self, requests: Sequence[Request]) -> list[float]:
        """Price a batch of any width, and give each circuit's chance of a shot without error."""
        programs = [self._compile(request) for request in requests]
        self.used += _usages(programs, [request.shots for request in requests])
        return [program.error_free_probability() for program in programs]

    def run(self, requests: Sequence[Request]) -> list[np.ndarray]:
        programs = [self._compile(request) for request in requests]
        shots = [request.shots for request in requests]
        _refuse_past_emulator(programs, batch_price(programs, shots))
        samples = [
            draw_shots(emulator.distribution(program), count, self._rng)
            for program, count in zip(programs, shots, strict=True)
        ]
        self.used += _usages(programs, shots)
        return samples


def _usages(programs: Sequence[Program], shots: Sequence[int]) -> list[Usage]:
    return [
        Usage(len(program.qubits), program.two_qubit_gates, price)
        for program, price in zip(programs, shares(programs, shots), strict=True)
    ]


def _refuse_past_emulator(programs: Sequence[Program], price: float) -> None:
    for program in programs:
        if obstacle := emulator.obstacle(program):
            raise PastEmulatorError(
                f"This run cannot be rehearsed: {obstacle}. On {program.target.name} a circuit "
                f"takes {len(program.qubits)} qubits and {program.two_qubit_gates:,} two-qubit "
                f"gates, and the real run would cost {dollars(price)}. Estimate, not measured: a "
                f"shot is free of errors with probability {program.error_free_probability():.3g}."
            )
