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
    monkeypatch.chdir(tmp_path)
    return _server
