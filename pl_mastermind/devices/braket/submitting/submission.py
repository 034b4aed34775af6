"""Runs circuits on Braket: within a cap, and never a second time.

The n-th circuit of a run belongs to the n-th circuit of its record. Running a program again with
its record therefore replays what was measured, and submits only what lies beyond.
"""

import dataclasses
import functools
import logging
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pl_mastermind.devices.braket.compiling.batches import most_price
from pl_mastermind.devices.braket.compiling.compiler import Compiler
from pl_mastermind.devices.braket.compiling.lowering import lower
from pl_mastermind.devices.braket.compiling.program import Program
from pl_mastermind.devices.braket.rehearsing import emulator
from pl_mastermind.devices.braket.requests import Request, Usage
from pl_mastermind.devices.braket.submitting.jobs import pack_result
from pl_mastermind.devices.braket.submitting.record import Record, RecordFile, Task, now
from pl_mastermind.devices.braket.submitting.service import OFFLINE, RETIRED, Service
from pl_mastermind.devices.braket.submitting.tracking import Tracker, pointing_to
from pl_mastermind.devices.braket.targets.files import live_target
from pl_mastermind.devices.braket.targets.money import dollars, exceeds
from pl_mastermind.devices.braket.targets.target import Target
from pl_mastermind.errors import RunError, TooLargeError

_HOPELESS = 0.01

_log = logging.getLogger("pl_mastermind")


class Submission:
    """AWS is contacted only when a circuit has no result in the record."""

    def __init__(
        self, target: Target, file: RecordFile, max_cost: float, timeout: float | None
    ) -> None:
        if target.arn is None:
            raise ValueError(
                f"{target.name} does not say which device it describes, so it can only be "
                "rehearsed. To submit, give the device's ARN, a profile with an `arn`, or the "
                "whole reply of `aws braket get-device`."
            )
        self.job: dict[str, Any] | None = None
        self.target, self._arn, self._file = target, target.arn, file
        self._max_cost, self._timeout = max_cost, timeout
        self._tracker = Tracker(file, lambda: self._service)
        self.record: Path | None = file.path
        self.used: list[Usage] = []
        self._taken_up = False
        self._compiler: Compiler | None = None
        self._described: Any = None

    def approve(
        self, requests: Sequence[Request], most_circuits: int, batches: Sequence[int] = ()
    ) -> None:
        with pointing_to(self._file):
            record = self._record()
            # A run that is under way was approved when it began, and `run` still guards the cap.
            if record is None or record.latest(len(self.used)) is None:
                programs = self._compile(requests)
                price = most_price(programs, [r.shots for r in requests], most_circuits)
                self._check_cap(record, price, "The run could cost")
                if (worst := min(p.error_free_probability() for p in programs)) < _HOPELESS:
                    message = "Expect mostly noise: a shot is free of errors with probability %.2g."
                    _log.warning(message, worst)

    def run(self, requests: Sequence[Request]) -> list[np.ndarray]:
        batch = dict(enumerate(requests, start=len(self.used)))
        prints = {n: lower(r.operations, r.measured).fingerprint() for n, r in batch.items()}
        with pointing_to(self._file):
            if record := self._record():
                for circuit, request in batch.items():
                    self._check_same(record.latest(circuit), prints[circuit], request.shots)
                self._take_up(record)
                self._tracker.collect(batch)
            self._send_missing(batch, prints)
            self._tracker.wait(batch, self._timeout)
            record = self._file.read()
            outcomes = [_outcome(record, circuit) for circuit in batch]
        # Only now, so that calling a QNode again after an error takes up the same tasks.
        self.used += [usage for _, usage in outcomes]
        return [samples for samples, _ in outcomes]

    def keep(self, result: Any) -> None:
        """Save what `job` returned, so that `resume` can show it without AWS."""
        if self.job and self.used:
            with self._file.editing() as record:
                if record.job == self.job and record.result is None:
                    record.result = pack_result(result)

    @functools.cached_property
    def _service(self) -> Service:
        return Service(self._arn, self._file.read().region if self._file.exists() else None)

    def _record(self) -> Record | None:
        """The record if there is one yet, once it is known to be this run's."""
        if not self._file.exists():
            return None
        record = self._file.read()
        if record.device_arn != self._arn:
            raise self._foreign(f"it is for {record.device_arn}")
        if self.job and record.job and record.job != self.job:
            keys = [key for key in self.job if self.job[key] != record.job.get(key)]
            raise self._foreign(f"it differs in {', '.join(keys)}")
        return record

    def _take_up(self, record: Record) -> None:
        """Continue a record that was there before, under this run's cap."""
        if not self._taken_up:
            results = sum(task.counts is not None for task in record.tasks)
            _log.warning(
                "Continuing the run in %s. Results that are used again, not measured anew: %d.",
                self._file.path,
                results,
            )
            with self._file.editing() as record:
                record.max_cost_usd, record.cancelled = self._max_cost, False
            self._taken_up = True

    def _foreign(self, reason: str) -> ValueError:
        return ValueError(
            f"{self._file.path} is the record of another run: {reason}. Nothing was submitted. "
            "Repeat that run exactly, with the release that began it, or give a new path."
        )

    def _check_same(self, task: Task | None, fingerprint: str, shots: int) -> None:
        if task and task.fingerprint != fingerprint:
            raise self._foreign(f"its circuit {task.circuit + 1} has other gates")
        if task and task.shots != shots:
            raise self._foreign(f"its circuit {task.circuit + 1} has {task.shots} shots")

    def _compile(self, requests: Sequence[Request]) -> list[Program]:
        """Programs for the device as it is now, checked against all its limits."""
        reply = self._service.describe_device()
        if reply["deviceStatus"] in ("OFFLINE", "RETIRED"):
            reason = OFFLINE if reply["deviceStatus"] == "OFFLINE" else RETIRED
            raise RunError(reason.format(device=self.target.name))
        if self._compiler is None or reply["deviceCapabilities"] != self._described:
            self._compiler = Compiler(live_target(reply, self.target))
            self._described = reply["deviceCapabilities"]
            if reply["deviceStatus"] != "ONLINE":
                status = reply["deviceStatus"].lower()
                _log.warning("%s is %s, so its tasks may wait.", self.target.name, status)
        programs = []
        for operations, measured, shots in requests:
            self._compiler.target.check_shots(shots)
            programs.append(self._compiler.compile(operations, measured))
            emulator.validate(programs[-1])
        return programs

    def _check_cap(self, record: Record | None, price: float, subject: str) -> None:
        spent = record.cost_usd if record else 0.0
        total = spent + price
        if exceeds(total, self._max_cost):
            raise (RunError if spent else TooLargeError)(
                f"{subject} {dollars(price)}"
                + (f" on top of {dollars(spent)} so far" if spent else "")
                + f", but the cap is {dollars(self._max_cost)}, so it was not submitted. "
                f"Raise max_cost (--max-cost) to {dollars(total)}"
                + ("." if spent else ", or take fewer shots.")
            )

    def _send_missing(self, batch: dict[int, Request], prints: dict[int, str]) -> None:
        record = self._record()
        latest = {circuit: record and record.latest(circuit) for circuit in batch}
        new = {n: batch[n] for n, task in latest.items() if not task or task.failed}
        programs = {}
        if new:
            requests = list(new.values())
            programs = dict(zip(new, self._compile(requests), strict=True))
            price = most_price(list(programs.values()), [r.shots for r in requests], len(new))
            self._check_cap(record, price, "This batch of circuits would cost")
        if record is None:
            self._create_record()

        def make_task(circuit: int, record: Record) -> Task:
            if circuit not in programs:
                raise RunError("Another process is changing this run.")
            program, shots = programs[circuit], batch[circuit].shots
            # Again, under the lock: another process may have spent in the meantime.
            self._check_cap(record, program.price(shots), "The next circuit would cost")
            if earlier := record.latest(circuit):
                _log.warning("%s Submitting its circuit again.", _failure(earlier))
            return Task(
                circuit=circuit,
                fingerprint=prints[circuit],
                shots=shots,
                client_token=record.next_token(circuit, program.source),
                sent_at=now(),
                qubits=len(program.qubits),
                two_qubit_gates=program.two_qubit_gates,
                measured_qubits=list(program.measured),
                calibration_date=program.target.date,
                prices_usd=dataclasses.asdict(program.target.prices),
                cost_usd=program.price(shots),
                program=program.source,
            )

        for circuit, task in latest.items():
            if not task or task.failed or not task.arn:
                if task and not task.failed:
                    self._reprice(circuit)
                self._tracker.send(circuit, functools.partial(make_task, circuit))
        # Another process may have put a circuit of its own in one of these places.
        record = self._file.read()
        for circuit, request in batch.items():
            self._check_same(record.latest(circuit), prints[circuit], request.shots)

    def _reprice(self, circuit: int) -> None:
        """A request that is repeated is paid for at today's price, and under today's cap."""
        prices = live_target(self._service.describe_device(), self.target).prices
        with self._file.editing() as record:
            task = record.latest(circuit)
            if task and task.open and not task.arn:
                price, task.cost_usd = max(task.cost_usd, prices.of_task(task.shots, 0)), 0.0
                self._check_cap(record, price, "The unconfirmed task would cost")
                task.cost_usd, task.prices_usd = price, dataclasses.asdict(prices)

    def _create_record(self) -> None:
        service = self._service
        account, (bucket, prefix) = service.account(), service.results_folder()
        self._file.create(
            Record(self._arn, service.region, account, bucket, prefix, self._max_cost, self.job)
        )
        self._taken_up = True
        self._record()
        _log.warning("Submitting to %s. The run record is %s", self.target.name, self._file.path)


def _failure(task: Task) -> str:
    reason = f": {task.failure.rstrip('.')}" if task.failure else ""
    ending = "failed" if task.status == "FAILED" else f"was {task.status.lower()}"
    return f"The task {task.arn or task.client_token} {ending}{reason}."


def _outcome(record: Record, circuit: int) -> tuple[np.ndarray, Usage]:
    attempts = [task for task in record.tasks if task.circuit == circuit]
    task = attempts[-1]
    if task.counts is None:
        raise RunError(f"{_failure(task)} Resuming submits that circuit again.")
    strings = sorted(task.counts)
    bits = np.array([list(map(int, string)) for string in strings])
    samples = np.repeat(bits, [task.counts[string] for string in strings], axis=0)
    if len(samples) != task.shots:
        _log.warning("%s returned %d of its %d shots.", task.arn, len(samples), task.shots)
    # Counts have no order. This one keeps any part of the shots fair, and recurs in a replay.
    np.random.default_rng(uuid.UUID(task.client_token).int).shuffle(samples)
    cost = sum(attempt.cost_usd for attempt in attempts)
    return samples, Usage(task.qubits, task.two_qubit_gates, cost)
