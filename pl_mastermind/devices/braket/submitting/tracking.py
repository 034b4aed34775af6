"""Follows the tasks of a record on Braket: sends, finds, collects and cancels them."""

import contextlib
import datetime
import functools
import logging
import shlex
import time
from collections.abc import Callable, Collection, Iterator
from typing import Any

from pl_mastermind.devices.braket.submitting.record import REFUSED, Record, RecordFile, Task
from pl_mastermind.devices.braket.submitting.service import UNREADABLE, Service, ServiceError
from pl_mastermind.devices.braket.targets.money import Prices
from pl_mastermind.errors import RunError

# AWS does not say how long it remembers a client token. Beyond this, it alone is not relied on.
_TOKEN_TRUSTED_FOR = datetime.timedelta(hours=1)
_FIRST_POLL_SECONDS, _LONGEST_POLL_SECONDS = 0.1, 15.0

_log = logging.getLogger("pl_mastermind")


class Tracker:
    """Every step is in the record before the next one starts, so any step may be the last."""

    def __init__(self, file: RecordFile, connect: Callable[[], Service] | None = None) -> None:
        self._file = file
        self._connect = connect
        # What Braket had of this run when it was taken up; a run begun here needs no search.
        self._listed: dict[str, str] | None = None if file.exists() else {}

    @functools.cached_property
    def service(self) -> Service:
        record = self._file.read()
        service = self._connect() if self._connect else Service(record.device_arn, record.region)
        # Another account would neither find the tasks nor know their tokens, and would pay again.
        if (account := service.account()) != record.account:
            raise RunError(
                f"This run was started in the AWS account {record.account}, but the credentials "
                f"are those of {account}. Switch accounts, with AWS_PROFILE for example."
            )
        return service

    def send(self, circuit: int, make_task: Callable[[Record], Task]) -> None:
        """See to it that a task exists for this circuit, and no second one."""
        service = self.service
        with self._file.editing() as record:
            task = record.latest(circuit)
            if task and task.arn and not task.failed:
                return
            if record.cancelled:
                raise RunError("The run was cancelled, so nothing more is submitted.")
            searched = False
            if task is None or task.failed:
                task = make_task(record)
                task.arn = self._unrecorded(record, task)
                record.tasks.append(task)
                self._file.write(record)
            else:
                searched = self._search(record, task)
            try:
                task.arn = task.arn or service.create(record, task)
            except ServiceError as error:
                # One refusal proves nothing: it may have met a retry of a request that got through.
                # After a search, it does, and the circuit can be compiled anew.
                if searched and error.code == "ValidationException":
                    task.status, task.failure, task.cost_usd = REFUSED, str(error), 0.0
                    self._file.write(record)
                raise
            task.status = "CREATED"
        _log.info("Circuit %d is the task %s.", circuit + 1, task.arn)

    def collect(self, circuits: Collection[int] | None = None) -> list[Task]:
        """Look once at each open task, save what has changed, and return those still open."""
        errors = []
        for task in self._open(circuits):
            try:
                self._update(task)
            except ServiceError as error:
                # One result that is missing from S3 must not keep the others from being saved.
                if error.code not in ("NoSuchKey", UNREADABLE):
                    raise
                errors.append(error)
        if errors:
            raise errors[0]
        return self._open(circuits)

    def wait(self, circuits: Collection[int] | None, timeout: float | None) -> None:
        """Collect until every task that Braket is known to have has ended."""
        start, pause = time.monotonic(), _FIRST_POLL_SECONDS
        while waiting := [task for task in self.collect(circuits) if task.arn]:
            left = pause if timeout is None else timeout - (time.monotonic() - start)
            if left <= 0:
                raise RunError(
                    f"Timed out after {timeout:g} seconds, with {len(waiting)} of the tasks not "
                    f"finished ({waiting[0].status.lower()}). They stay on Braket."
                )
            time.sleep(min(pause, left))
            pause = min(1.5 * pause, _LONGEST_POLL_SECONDS)

    def cancel(self) -> None:
        """Stop the run. Results that exist are collected all the same."""
        with self._file.editing() as record:
            record.cancelled = True
        for task in self._open(None):
            if arn := task.arn or self.service.tasks_of(record).get(task.client_token):
                self.service.cancel(arn)
        self.collect()

    def _open(self, circuits: Collection[int] | None) -> list[Task]:
        tasks = self._file.read().tasks
        return [
            task for task in tasks if task.open and (circuits is None or task.circuit in circuits)
        ]

    def _unrecorded(self, record: Record, task: Task) -> str | None:
        """The ARN of a task that Braket has and the record lacks, being an older copy."""
        if self._listed is None:
            try:
                self._listed = self.service.tasks_of(record)
            except ServiceError:
                self._listed = {}  # the client token is the remaining safeguard
        known = {saved.client_token for saved in record.tasks}
        unknown = {token: arn for token, arn in self._listed.items() if token not in known}
        if unknown and task.client_token not in unknown:
            raise ValueError(
                f"{self._file.path} is an older copy of its run record, and the device's "
                f"calibration has changed since: it lacks {', '.join(unknown.values())}. Nothing "
                "was submitted. Resume the latest copy."
            )
        return unknown.get(task.client_token)

    def _search(self, record: Record, task: Task) -> bool:
        """Give an unconfirmed task its ARN if it has one, and say whether the search worked."""
        try:
            task.arn = self.service.tasks_of(record).get(task.client_token)
        except ServiceError:
            sent = datetime.datetime.fromisoformat(task.sent_at)
            if datetime.datetime.now(datetime.UTC) - sent > _TOKEN_TRUSTED_FOR:
                raise
            return False
        return True

    def _update(self, task: Task) -> None:
        if not task.arn:
            self._search(self._file.read(), task)
        if not task.arn:
            return
        description = self.service.describe_task(task.arn)
        changes: dict[str, Any] = {"arn": task.arn, "status": description["status"]}
        prices = Prices(**task.prices_usd)
        if description["status"] == "COMPLETED":
            changes["counts"], seconds = self.service.download(description, task.measured_qubits)
            changes["cost_usd"] = prices.of_task(task.shots, seconds)
        elif description["status"] in ("FAILED", "CANCELLED"):
            changes["failure"] = description.get("failureReason")
            # The SDK's cost tracker takes such a QPU task to be free; here, shots that ran count.
            if not prices.minute:
                done = description.get("numSuccessfulShots")
                changes["cost_usd"] = prices.of_task(done, 0) if done else 0.0
        elif description["status"] == task.status:
            return
        with self._file.editing() as record:
            for saved in record.tasks:
                if saved.client_token == task.client_token and saved.open:
                    vars(saved).update(changes)
        if description["status"] != task.status:
            _log.info("Circuit %d is %s.", task.circuit + 1, description["status"].lower())


@contextlib.contextmanager
def pointing_to(file: RecordFile) -> Iterator[None]:
    """Make whatever interrupts a run say how to go on with it."""
    advice = (
        f"Nothing is lost: `pl-mastermind resume {shlex.quote(str(file.path))}` goes on from here "
        "without paying twice, and with --cancel it cancels the run."
    )
    try:
        yield
    except RunError as error:
        if not file.exists():
            raise
        raise RunError(f"{error} {advice}") from error
    except KeyboardInterrupt:
        if file.exists():
            _log.warning("Interrupted; tasks that were submitted keep running. %s", advice)
        raise
