"""The stand-in for AWS, as fixtures."""

import functools

import botocore.hooks
import botocore.session
import pytest


@pytest.fixture(scope="session")
def _server():
    from braket_stand_in import StandIn

    server = StandIn()
    yield server
    server.close()


_shared_loader = functools.cache(botocore.session.create_loader)
_shared_alias = functools.cache(botocore.hooks.EventAliaser(None)._alias_event_name)
_shared_check = functools.lru_cache(maxsize=1024)(botocore.hooks.accepts_kwargs)
_compilers = {}


def _shared_compiler(target):
    """These tests send the same few circuits to the same few devices, and routing is slow."""
    from pl_mastermind.devices.braket.compiling.compiler import Compiler

    if repr(target) not in _compilers:
        _compilers[repr(target)] = Compiler(target)
    return _compilers[repr(target)]


@pytest.fixture
def aws(_server, monkeypatch, tmp_path):
    """The stand-in, as the only AWS there is, and an empty current directory."""
    _server.reset()
    monkeypatch.setenv("AWS_ENDPOINT_URL", _server.url)
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    # Otherwise each boto3 session works out its tables again, which is most of a test's time.
    monkeypatch.setattr(botocore.session, "create_loader", _shared_loader)
    monkeypatch.setattr(
        botocore.hooks.EventAliaser, "_alias_event_name", staticmethod(_shared_alias)
    )
    monkeypatch.setattr(botocore.hooks, "accepts_kwargs", _shared_check)
    submission = "pl_mastermind.devices.braket.submitting.submission"
    monkeypatch.setattr(f"{submission}.Compiler", _shared_compiler)
    monkeypatch.chdir(tmp_path)
    return _server
