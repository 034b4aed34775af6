"""The guard is shown the events that Python raises for a connection. None is ever attempted."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import loopback_guard
import pytest

ELSEWHERE = """
import contextlib, sys
from loopback_guard import loopback_only

def test_that_hides_the_error():
    with contextlib.suppress(OSError):
        sys.audit("socket.connect", None, ("192.0.2.1", 443))

def test_that_stays_here():
    sys.audit("socket.connect", None, ("127.0.0.1", 443))
"""


def test_an_attempt_fails_its_test_even_if_the_error_is_swallowed(tmp_path):
    (tmp_path / "test_elsewhere.py").write_text(ELSEWHERE)
    environment = os.environ | {
        "PYTHONPATH": str(Path(loopback_guard.__file__).parent),
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }
    command = [sys.executable, "-m", "pytest", "-q", "-rE"]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 1
    assert "ERROR test_elsewhere.py::test_that_hides_the_error" in run.stdout
    assert "2 passed, 1 error" in run.stdout


@pytest.mark.parametrize(
    "event",
    [
        ("socket.connect", None, ("2001:db8::1", 443, 0, 0)),
        ("socket.sendto", None, ("192.0.2.1", 53)),
        ("socket.getaddrinfo", "braket.invalid", 443, 0, 0, 0),
    ],
)
def test_other_hosts_are_refused_in_this_suite(event, monkeypatch, request):
    assert "loopback_only" in request.fixturenames
    with monkeypatch.context() as patch:
        patch.setattr(loopback_guard, "_attempts", [])
        with pytest.raises(PermissionError, match="loopback only"):
            sys.audit(*event)


def test_the_guard_sees_real_connections(monkeypatch):
    seen = []
    monkeypatch.setattr(loopback_guard, "_is_local", lambda host: seen.append(host) or True)
    with socket.create_server(("127.0.0.1", 0)) as server, socket.socket() as client:
        client.connect(server.getsockname())
    assert seen == ["127.0.0.1"]
