"""Runs circuits on the emulator, after the checks that a submission would make."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pl_mastermind.devices.bits import draw_shots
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

    def approve(self, requests: Sequence[Request], most_circuits: int) -> None:
        programs = [self._compile(request) for request in requests]
        price = most_price(programs, requests, most_circuits)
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

    def estimate(self, request: Request) -> float:
        """Price a circuit of any width, and return the probability that a shot meets no error."""
        program = self._compile(request)
        self.used.append(_usage(program, request.shots))
        return program.error_free_probability()

    def run(self, requests: Sequence[Request]) -> list[np.ndarray]:
        programs = [self._compile(request) for request in requests]
        _refuse_past_emulator(programs, most_price(programs, requests, len(requests)))
        samples = []
        for program, request in zip(programs, requests, strict=True):
            samples.append(draw_shots(emulator.distribution(program), request.shots, self._rng))
            self.used.append(_usage(program, request.shots))
        return samples


def _usage(program: Program, shots: int) -> Usage:
    return Usage(len(program.qubits), program.two_qubit_gates, program.price(shots))


def most_price(programs: Sequence[Program], requests: Sequence[Request], circuits: int) -> float:
    """The price of these circuits, and of as many more like the dearest as make `circuits`."""
    prices = [p.price(request.shots) for p, request in zip(programs, requests, strict=True)]
    return round(sum(prices) + max(0, circuits - len(prices)) * max(prices, default=0), 9)


def _refuse_past_emulator(programs: Sequence[Program], price: float) -> None:
    for program in programs:
        if obstacle := emulator.obstacle(program):
            raise PastEmulatorError(
                f"This run cannot be rehearsed: {obstacle}. On {program.target.name} a circuit "
                f"takes {len(program.qubits)} qubits and {program.two_qubit_gates:,} two-qubit "
                f"gates, and the real run would cost {dollars(price)}. Estimate, not measured: a "
                f"shot is free of errors with probability {program.error_free_probability():.3g}."
            )
