"""Runs a whole solve or training run on a Braket target, as one thing to approve and to record."""

import dataclasses
import math
import os
from collections.abc import Callable, Sequence
from typing import Any, TypedDict, TypeVar

from pl_mastermind.devices.braket.device import MastermindBraket
from pl_mastermind.devices.braket.lookup import names_target
from pl_mastermind.devices.braket.requests import PastEmulatorError, Request
from pl_mastermind.devices.braket.submitting.jobs import describe_job, pack_result
from pl_mastermind.errors import TooLargeError
from pl_mastermind.running.outcomes import Circuit, Outcomes
from pl_mastermind.running.selection import names_device
from pl_mastermind.running.simulator import Runner
from pl_mastermind.templates.oracle import Oracle

DEFAULT_SHOTS = 1000
MAX_CIRCUITS = 10_000

_Result = TypeVar("_Result", bound=Any)


class Spending(TypedDict):
    """The arguments that `solve` and `learn_phase` pass on to the device."""

    submit: bool
    max_cost: float | None
    record: str | os.PathLike[str] | None
    timeout: float | None


def open_runner(
    device: Any, shots: int | None, seed: int | None, depolarizing: float, spending: Spending
) -> Runner:
    """The runner for any `device` argument."""
    if not names_device(device) and names_target(device):
        opened = MastermindBraket(target=device, seed=seed, **spending)
        return BraketRunner(opened, shots, None, depolarizing, owned=True)
    if given := [
        name for name, value in spending.items() if value is not None and value is not False
    ]:
        raise ValueError(
            f"{given[0]} is for a device given as a Braket target (a profile's name, a file or an "
            f"ARN), not for {device!r}. A mastermind.braket device takes it when it is created"
        )
    if isinstance(device, MastermindBraket):
        return BraketRunner(device, shots, seed, depolarizing, owned=False)
    return Runner(device, shots, seed, depolarizing, may_spend=True)


class BraketRunner(Runner):
    """`owned` says that the device was made for this run, so its record can name the arguments."""

    def __init__(
        self,
        device: MastermindBraket,
        shots: int | None,
        seed: int | None,
        depolarizing: float,
        *,
        owned: bool,
    ) -> None:
        super().__init__(device, shots, seed, depolarizing, may_spend=True)
        if self.depolarizing:
            raise ValueError("depolarizing is for simulators: a Braket target has noise of its own")
        self.shots = self.shots or DEFAULT_SHOTS
        self._braket, self._owned = device, owned
        self._start = len(device._usage)
        self._most_circuits = 0
        self._job: dict[str, Any] | None = None
        self.log_error_free = 0.0

    def begin(self, function: str, oracle: Any, most_circuits: int, **arguments: Any) -> None:
        """Refuse a run that is plainly too large, and note what `resume` would have to call."""
        target = self._braket._target
        if isinstance(oracle, Oracle):
            target.check_width(len(oracle.wires) - len(oracle.work_wires), "at least ")
        if most_circuits > MAX_CIRCUITS:
            raise TooLargeError(
                f"this run can take {most_circuits:,} circuits, and a run on a Braket target at "
                f"most {MAX_CIRCUITS:,}. Choose another strategy, or fewer steps"
            )
        self._most_circuits = most_circuits
        if self._owned and not self._braket.emulated:
            self._job = describe_job(function, oracle, target, {"shots": self.shots, **arguments})
            self._braket._backend.job = self._job

    def approve(self, circuits: Sequence[Circuit]) -> None:
        """Check the limits, the status and the cap for the whole run, given its like circuits."""
        if circuits:
            self._braket._backend.approve([*map(self._request, circuits)], self._most_circuits)

    def run(self, circuits: Sequence[Circuit], spared: int = 0) -> list[Outcomes]:
        try:
            return super().run(circuits, spared)
        except BaseException:
            # Back to this run's first circuit, so that the same call on the same device replays it.
            if not self._braket.emulated:
                del self._braket._usage[self._start :]
                self._braket._backend.done = self._start
            raise

    def estimating(
        self, obstacle: PastEmulatorError
    ) -> Callable[[Sequence[Circuit]], list[Outcomes]]:
        """Start again, with a `run` that prices each circuit and simulates it without noise."""
        ideal = Runner("auto", None, None)
        self.circuits = self.queries = 0
        del self._braket._usage[self._start :]

        def run(circuits: Sequence[Circuit]) -> list[Outcomes]:
            for circuit in circuits:
                usage, error_free = self._braket._backend.estimate(self._request(circuit))
                self.tally(circuit.operations)
                self._braket._usage.append(usage)
                self.log_error_free += math.log(error_free) if error_free else -math.inf
            try:
                return ideal.run(circuits)
            except TooLargeError:
                raise obstacle from None

        return run

    def finish(self, result: _Result) -> _Result:
        """Add the target's figures to a `Solution` or a `Fit`, and keep it in the record."""
        usage, file = self._braket._usage[self._start :], self._braket._file
        result = dataclasses.replace(
            result,
            device=self._braket._target.name,
            emulated=self._braket.emulated,
            qubits=max((circuit.qubits for circuit in usage), default=0),
            two_qubit_gates=sum(circuit.two_qubit_gates for circuit in usage),
            cost_usd=round(sum((circuit.cost_usd for circuit in usage), 0.0), 6),
            record=str(file.path) if file and usage else None,
        )
        if self._job and file and usage:
            with file.editing() as record:
                if record.job == self._job and record.result is None:
                    record.result = pack_result(result)
        return result

    def _request(self, circuit: Circuit) -> Request:
        assert self.shots is not None
        return Request(circuit.operations, circuit.measured, self.shots)
