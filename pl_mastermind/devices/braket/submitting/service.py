"""Calls to AWS through the Braket SDK, each failure with its cause and the next step."""

import contextlib
import datetime
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import boto3
import numpy as np
from botocore import exceptions
from braket.aws import AwsSession
from braket.ir.openqasm import Program
from braket.tasks import GateModelQuantumTaskResult

from pl_mastermind.devices.braket.submitting.record import Record, Task
from pl_mastermind.errors import RunError

_DEFAULT_REGION = "us-east-1"
# Allows for a local clock that is ahead of AWS's.
_CLOCK_MARGIN = datetime.timedelta(hours=1)

UNREADABLE = "UnreadableResult"  # a code of ours beside AWS's

_SIGN_IN = "Run `aws configure` or `aws sso login`, or set AWS_PROFILE."
OFFLINE = "{device} is offline. Try again when the Braket console shows it online."
RETIRED = "{device} is retired. Choose another target; `pl-mastermind devices` lists some."
_THROTTLED = "AWS is throttling this account's requests, also after retries. Wait a minute."
_BAD_CREDENTIALS = f"AWS does not accept the credentials. {_SIGN_IN}"
_DENIED = (
    "AWS denied access. Enable Braket and third-party devices in the Braket console, and give "
    "this user the AmazonBraketFullAccess policy."
)
_EXPLANATIONS = {
    "DeviceOfflineException": OFFLINE,
    "DeviceRetiredException": RETIRED,
    "ThrottlingException": _THROTTLED,
    "Throttling": _THROTTLED,
    "SlowDown": _THROTTLED,
    "ServiceQuotaExceededException": (
        "A quota or spending limit of this AWS account is used up. Raise it in the AWS console, "
        "or wait for other tasks to end."
    ),
    "AccessDeniedException": _DENIED,
    "AccessDenied": _DENIED,
    "ExpiredToken": _BAD_CREDENTIALS,
    "ExpiredTokenException": _BAD_CREDENTIALS,
    "InvalidClientTokenId": _BAD_CREDENTIALS,
    "InvalidSignatureException": _BAD_CREDENTIALS,
    "SignatureDoesNotMatch": _BAD_CREDENTIALS,
    "UnrecognizedClientException": _BAD_CREDENTIALS,
    "ResourceNotFoundException": "Braket does not know this ARN. Check it, and the AWS account.",
    "NoSuchKey": "The result is not in S3. If it was moved or deleted, put it back.",
    "ValidationException": "Braket turned the request down. Mend what it names.",
}
_CREDENTIAL_ERRORS = (
    exceptions.NoCredentialsError,
    exceptions.PartialCredentialsError,
    exceptions.CredentialRetrievalError,
    exceptions.ProfileNotFound,
    exceptions.SSOError,
    exceptions.TokenRetrievalError,
)


class ServiceError(RunError):
    """A call to AWS failed. `code` is AWS's name for the error, if it answered."""

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        self.code = code


class Service:
    """Braket, for one device."""

    def __init__(self, device_arn: str, region: str | None = None) -> None:
        self._device_arn = device_arn
        with self._explaining("connect to AWS"):
            # A simulator's ARN names no region.
            self.region: str = (
                region
                or device_arn.split(":")[3]
                or os.environ.get("AWS_REGION")
                or boto3.Session().region_name
                or _DEFAULT_REGION
            )
            self._session = AwsSession(boto3.Session(region_name=self.region))

    def describe_device(self) -> dict[str, Any]:
        with self._explaining(f"look up {self._device_arn}"):
            return self._session.get_device(self._device_arn)

    def account(self) -> str:
        with self._explaining("identify the AWS account"):
            return self._session.account_id

    def results_folder(self) -> tuple[str, str]:
        """The bucket and the prefix that the SDK itself would use."""
        with self._explaining("prepare the S3 bucket for results"):
            if uri := os.environ.get("AMZN_BRAKET_TASK_RESULTS_S3_URI"):
                return AwsSession.parse_s3_uri(uri.rstrip("/"))
            return self._session.default_bucket(), "tasks"

    def create(self, record: Record, task: Task) -> str:
        """The ARN of the task with this client token. `AwsDevice.run` cannot be given one."""
        with self._explaining("submit a task"):
            return self._session.create_quantum_task(
                clientToken=task.client_token,
                deviceArn=self._device_arn,
                action=Program(source=task.program, inputs={}).json(),
                shots=task.shots,
                outputS3Bucket=record.s3_bucket,
                # Braket does not report a task's token, but it does report this. See `tasks_of`.
                outputS3KeyPrefix=f"{record.s3_prefix}/{record.id}/{task.client_token}",
            )

    def tasks_of(self, record: Record) -> dict[str, str]:
        """The ARN of every task that Braket has for this run, by client token."""
        since = datetime.datetime.fromisoformat(record.created_at) - _CLOCK_MARGIN
        filters = [
            {"name": "deviceArn", "operator": "EQUAL", "values": [self._device_arn]},
            {"name": "createdAt", "operator": "GT", "values": [f"{since:%Y-%m-%dT%H:%M:%SZ}"]},
        ]
        with self._explaining("search for the tasks of this run"):
            paginator = self._session.braket_client.get_paginator("search_quantum_tasks")
            return {
                match[1]: task["quantumTaskArn"]
                for page in paginator.paginate(filters=filters)
                for task in page["quantumTasks"]
                if (match := re.search(f"{record.id}/([^/]+)", task["outputS3Directory"]))
            }

    def describe_task(self, arn: str) -> dict[str, Any]:
        with self._explaining(f"ask about {arn}"):
            return self._session.get_quantum_task(arn)

    def download(
        self, description: dict[str, Any], qubits: Sequence[int]
    ) -> tuple[dict[str, int], float]:
        """A finished task's counts on `qubits`, in that order, and a simulator's seconds."""
        bucket, key = description["outputS3Bucket"], description["outputS3Directory"]
        place = f"s3://{bucket}/{key}/results.json"
        try:
            with self._explaining(f"download {place}"):
                reply = self._session.s3_client.get_object(Bucket=bucket, Key=f"{key}/results.json")
                text = reply["Body"].read().decode()
            result = GateModelQuantumTaskResult.from_string(text)
            # Some devices report more qubits than were asked for, or in another order.
            columns = [result.measured_qubits.index(qubit) for qubit in qubits]
            bits = result.measurements[:, columns]
            if not np.isin(bits, (0, 1)).all():
                raise ValueError("a measurement is neither 0 nor 1")
        except (ValueError, TypeError, AttributeError, IndexError, KeyError) as error:
            raise ServiceError(
                f"{place} does not hold measurements of the qubits {list(qubits)} ({error}). "
                "If it was changed, put the original back.",
                UNREADABLE,
            ) from error
        counts = Counter("".join(map(str, shot)) for shot in bits.tolist())
        simulator = result.additional_metadata.simulatorMetadata
        return dict(sorted(counts.items())), simulator.executionDuration / 1000 if simulator else 0

    def cancel(self, arn: str) -> None:
        """Ask for a task to be cancelled. It is no error if it has ended already."""
        try:
            with self._explaining(f"cancel {arn}"):
                self._session.cancel_quantum_task(arn)
        except ServiceError as error:
            if error.code != "ConflictException":
                raise

    @contextlib.contextmanager
    def _explaining(self, action: str) -> Iterator[None]:
        try:
            yield
        except exceptions.ClientError as error:
            details = error.response.get("Error", {})
            code = details.get("Code", "")
            explanation = _EXPLANATIONS.get(code, "AWS reported an error. Try again later.")
            raise ServiceError(
                f"Could not {action}: {explanation.format(device=self._device_arn)} "
                f"({code}: {details.get('Message', '')})",
                code,
            ) from error
        except _CREDENTIAL_ERRORS as error:
            raise ServiceError(
                f"Could not {action}: no usable AWS credentials were found ({error}). {_SIGN_IN} "
                "A rehearsal on a profile needs none."
            ) from error
        except (exceptions.ConnectionError, exceptions.HTTPClientError) as error:
            raise ServiceError(
                f"Could not {action}: no reply came from AWS ({error}). Check the network."
            ) from error
        except exceptions.BotoCoreError as error:
            raise ServiceError(f"Could not {action}: {error}. Check the AWS settings.") from error
