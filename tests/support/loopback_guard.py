"""Fails any test that reaches for a host other than this one."""

import ipaddress
import socket
import sys

import pytest

_ADDRESS_EVENTS = {"socket.connect", "socket.sendto", "socket.sendmsg"}
_LOOKUP_EVENTS = {"socket.getaddrinfo", "socket.gethostbyname"}

_attempts = []


def _is_local(host):
    if isinstance(host, bytes):
        host = host.decode()
    if host in (None, "", "localhost", socket.gethostname()):
        return True
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return False
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_unspecified


def _audit(event, args):
    """Python calls this before the system call, so raising here means that no packet leaves."""
    if event in _ADDRESS_EVENTS and isinstance(args[1], tuple):
        host = args[1][0]
    elif event in _LOOKUP_EVENTS:
        host = args[0]
    else:
        return
    if not _is_local(host):
        _attempts.append(host)
        raise PermissionError(f"tests may connect to loopback only, not to {host!r}")


sys.addaudithook(_audit)


@pytest.fixture(autouse=True)
def loopback_only():
    """Libraries catch connection errors and carry on, so the attempt itself fails the test."""
    yield
    hosts, _attempts[:] = list(_attempts), []
    assert not hosts, f"the test tried to reach {hosts}; only loopback is allowed"
