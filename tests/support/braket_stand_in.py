"""As much of Braket, S3 and STS as the real SDK needs, on loopback, with faults to order."""

import json
import re
import threading
import urllib.parse
import uuid
from collections import Counter
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import openqasm_reference as reference
import sample_devices as samples
from braket.default_simulator import StateVectorSimulator
from braket.schema_common import BraketSchemaBase
from braket.tasks import GateModelQuantumTaskResult

_STATUS = {
    "ValidationException": 400,
    "ServiceQuotaExceededException": 402,
    "AccessDeniedException": 403,
    "ExpiredTokenException": 403,
    "ResourceNotFoundException": 404,
    "NoSuchKey": 404,
    "ConflictException": 409,
    "DeviceRetiredException": 410,
    "DeviceOfflineException": 424,
    "ThrottlingException": 429,
    "InternalServiceException": 500,
}
_ROUTES = [
    ("GET", r"/device/(.+)", "device"),
    ("POST", r"/quantum-task", "create"),
    ("POST", r"/quantum-tasks", "search"),
    ("PUT", r"/quantum-task/(.+)/cancel", "cancel"),
    ("GET", r"/quantum-task/(.+)", "task"),
    ("POST", r"/", "identity"),
    ("GET", r"/[^/]+/(.+)/results.json", "result"),
    ("PUT", r"/[^/]+", "bucket"),
]
LOST_REPLY = "the request is carried out, and the connection closed"


class Refusal(Exception):
    def __init__(self, code, message="refused"):
        self.code, self.message = code, message


@dataclass
class StoredTask:
    arn: str
    request: dict
    directory: str
    status: str
    result: dict | str | None = None

    @property
    def source(self):
        return json.loads(self.request["action"]).get("source")


class StandIn:
    """Tasks run without noise. `faults[route]` lists what meets the next calls, or None."""

    def __init__(self):
        self._lock = threading.RLock()
        self.reset()
        handler = type("Handler", (_Handler,), {"stand_in": self})
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def reset(self):
        self.documents = {
            samples.GARNET: samples.ladder_document(),
            samples.FORTE: samples.ion_document(),
            samples.CEPHEUS: samples.rigetti_document(),
            samples.IBEX: samples.aqt_document(),
            samples.SV1: samples.simulator_document(),
            samples.DM1: samples.simulator_document(density_matrix=True),
        }
        self.device_status = "ONLINE"
        self.account = "123456789012"
        self.tasks = []
        self.calls = Counter()
        self.faults = {}
        self.fates = []  # the status of the next new tasks; by default COMPLETED
        self.remembers_tokens = True
        self.on_create = None
        self.compiles = False  # whether to take any supported gate, as Amazon's plugin expects

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def finish_all(self):
        for task in self.tasks:
            if task.status in ("QUEUED", "RUNNING"):
                task.status = "COMPLETED"

    def answer(self, method, path, body):
        for verb, pattern, route in _ROUTES:
            if verb == method and (match := re.fullmatch(pattern, path)):
                with self._lock:
                    self.calls[route] += 1
                    fault = self.faults[route].pop(0) if self.faults.get(route) else None
                    if fault in _STATUS:
                        raise Refusal(fault)
                    request = json.loads(body) if body.startswith(b"{") else None
                    reply = getattr(self, f"_{route}")(*match.groups() or [request])
                    return None if fault == LOST_REPLY else reply
        raise Refusal("ResourceNotFoundException", f"no route {method} {path}")

    def _identity(self, _):
        result = (
            f"<GetCallerIdentityResult><Account>{self.account}</Account></GetCallerIdentityResult>"
        )
        return f"<GetCallerIdentityResponse>{result}</GetCallerIdentityResponse>"

    def _bucket(self, _):
        return ""

    def _device(self, arn):
        if arn not in self.documents:
            raise Refusal("ResourceNotFoundException")
        return {
            "deviceArn": arn,
            "deviceName": arn.split("/")[-1],
            "providerName": arn.split("/")[-2],
            "deviceType": "QPU" if "/qpu/" in arn else "SIMULATOR",
            "deviceStatus": self.device_status,
            "deviceCapabilities": json.dumps(self.documents[arn]),
        }

    def _create(self, request):
        for task in self.tasks if self.remembers_tokens else []:
            if task.request["clientToken"] == request["clientToken"]:
                if task.request != request:
                    raise Refusal("ValidationException", "the token was used for another request")
                return {"quantumTaskArn": task.arn}
        if self.device_status in ("OFFLINE", "RETIRED"):
            raise Refusal(f"Device{self.device_status.title()}Exception")
        name = uuid.uuid4()
        region = request["deviceArn"].split(":")[3] or "us-east-1"
        task = StoredTask(
            f"arn:aws:braket:{region}:{self.account}:quantum-task/{name}",
            request,
            f"{request['outputS3KeyPrefix']}/{name}",
            "COMPLETED",
        )
        task.result = self._run(task)
        if self.fates:
            task.status = self.fates.pop(0)
        self.tasks.append(task)
        if self.on_create:
            self.on_create(task)
        return {"quantumTaskArn": task.arn}

    def _run(self, task):
        arn, shots = task.request["deviceArn"], task.request["shots"]
        document = self.documents[arn]
        if self.compiles:
            return _run_as_written(task, document)
        least, most = document["service"]["shotsRange"]
        _require(least <= shots <= most, f"shots must be from {least} to {most}")
        _require(len(task.request["action"]) <= 5_000_000, "the program is too large")
        gates, measured = reference.parse(task.source)
        used = sorted({qubit for _, qubits, _ in gates for qubit in qubits})
        _require(len(used) <= document["paradigm"]["qubitCount"], "too many qubits")
        _require(set(measured) <= set(used), "a measured qubit has no gate")
        if document["action"][samples.PROGRAM]["requiresAllQubitsMeasurement"]:
            _require(set(measured) == set(used), "all qubits in the program must be measured")
        if "/qpu/" in arn:
            _check_verbatim(task.source, gates, document["paradigm"])
            _require("ionq" not in arn or len(gates) <= 2000, "too many gates")
            _require("rigetti" not in arn or len(gates) <= 20_000, "too many gates")
        else:
            _require("$" not in task.source and used == list(range(len(used))), "not contiguous")

        # IonQ reports probabilities, and for every qubit; the others here a shot a row, backwards.
        reported = used if "ionq" in arn else measured[::-1]
        chances = reference.probabilities(gates, reported)
        drawn = np.random.default_rng(len(self.tasks)).choice(len(chances), shots, p=chances)
        strings = [format(outcome, f"0{len(reported)}b") for outcome in drawn]
        result = {
            "braketSchemaHeader": _header("task_result.gate_model_task_result"),
            "measuredQubits": reported,
            "taskMetadata": {"id": task.arn, "shots": shots, "deviceId": arn},
            "additionalMetadata": {"action": json.loads(task.request["action"])},
        }
        if "ionq" in arn:
            result["measurementProbabilities"] = {s: n / shots for s, n in Counter(strings).items()}
        else:
            result["measurements"] = [list(map(int, string)) for string in strings]
        if "/qpu/" not in arn:
            result["additionalMetadata"]["simulatorMetadata"] = {"executionDuration": 12_000}
        return result

    def _find(self, arn):
        for task in self.tasks:
            if task.arn == arn:
                return task
        raise Refusal("ResourceNotFoundException")

    def _task(self, arn):
        task = self._find(arn)
        action = json.loads(task.request["action"])["braketSchemaHeader"]["name"]
        return {
            "quantumTaskArn": arn,
            "status": task.status,
            "deviceArn": task.request["deviceArn"],
            "shots": task.request["shots"],
            "outputS3Bucket": task.request["outputS3Bucket"],
            "outputS3Directory": task.directory,
            "actionMetadata": {"actionType": action},
            "queueInfo": {
                "queue": "QUANTUM_TASKS_QUEUE",
                "position": "1",
                "queuePriority": "Normal",
            },
            **({"failureReason": "the fridge warmed up"} if task.status == "FAILED" else {}),
        }

    def _search(self, request):
        """Two tasks a page, so that paging is exercised."""
        [devices] = [f["values"] for f in request["filters"] if f["name"] == "deviceArn"]
        found = [self._task(t.arn) for t in self.tasks if t.request["deviceArn"] in devices]
        start = int(request.get("nextToken", 0))
        more = {"nextToken": str(start + 2)} if start + 2 < len(found) else {}
        return {"quantumTasks": found[start : start + 2], **more}

    def _cancel(self, arn):
        task = self._find(arn)
        if task.status in ("COMPLETED", "FAILED", "CANCELLED"):
            raise Refusal("ConflictException")
        task.status = "CANCELLED"
        return {"quantumTaskArn": arn, "cancellationStatus": "CANCELLED"}

    def _result(self, directory):
        for task in self.tasks:
            if task.directory == directory and task.status == "COMPLETED" and task.result:
                return task.result
        raise Refusal("NoSuchKey")


def _run_as_written(task, document):
    """A program or a program set that is not verbatim, on the SDK's local simulator."""
    action = BraketSchemaBase.parse_raw_schema(task.request["action"])
    supported = document["action"]["braket.ir.openqasm.program"]["supportedOperations"]
    programs = getattr(action, "programs", [action])
    for program in programs:
        names = set(re.findall(r"^(\w+)(?:\(.*\))? q\[", program.source, re.MULTILINE))
        _require(names <= set(supported), f"unsupported gates {names - set(supported)}")
    result = StateVectorSimulator().run(action, shots=task.request["shots"])
    content = json.loads(result.json())
    if content.get("resultTypes"):
        # The local simulator leaves these to the SDK; Braket evaluates them.
        evaluated = GateModelQuantumTaskResult.from_object(result).result_types
        content["resultTypes"] = [
            {"type": json.loads(each.type.json()), "value": each.value.tolist()}
            for each in evaluated
        ]
    return content


def _header(name):
    return {"name": f"braket.{name}", "version": "1"}


def _require(condition, message):
    if not condition:
        raise Refusal("ValidationException", message)


def _check_verbatim(source, gates, paradigm):
    _require("#pragma braket verbatim" in source and "q[" not in source, "not verbatim")
    _require(not reference.outside_angle_limits(gates), "an angle is out of range")
    native = {name.lower() for name in paradigm["nativeGateSet"]}
    graph = paradigm["connectivity"]["connectivityGraph"]
    if paradigm["connectivity"]["fullyConnected"]:
        labels = [str(label) for label in range(paradigm["qubitCount"])]
        graph = dict.fromkeys(labels, labels)
    for name, qubits, _ in gates:
        first, *second = map(str, qubits)
        _require(name in native, f"{name} is not native")
        _require(first in graph and set(second) <= set(graph[first]), f"no qubits {qubits}")


class _Handler(BaseHTTPRequestHandler):
    def _serve(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        path = urllib.parse.unquote(urllib.parse.urlsplit(self.path).path)
        status, headers = (201 if path == "/quantum-task" else 200), {}
        try:
            reply = self.stand_in.answer(self.command, path, body)
        except Refusal as refusal:
            status, headers = _STATUS[refusal.code], {"x-amzn-ErrorType": refusal.code}
            reply = {"message": refusal.message}
            if path.endswith("results.json"):
                reply = f"<Error><Code>{refusal.code}</Code><Message>gone</Message></Error>"
        if reply is None:
            return
        data = (reply if isinstance(reply, str) else json.dumps(reply)).encode()
        try:
            self.send_response(status)
            for name, value in {**headers, "Content-Length": len(data)}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(data)
        except ConnectionError:
            pass  # some tests kill the client

    do_GET = do_POST = do_PUT = _serve

    def log_message(self, *args):
        pass
