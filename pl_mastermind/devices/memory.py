"""Refusing work that this machine's memory cannot hold, before any of it is allocated."""

from pathlib import Path

import psutil

from pl_mastermind.errors import TooLargeError

# Asking the system takes longer than simulating a small game.
_ALWAYS_FITS = 2**27
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_memory() -> int:
    """The bytes that this process can still take, within a container's limit if there is one."""
    available = int(psutil.virtual_memory().available)
    for path in _CONTAINER_LIMITS:
        try:
            limit = int(Path(path).read_text(encoding="ascii"))
        except (OSError, ValueError):
            continue
        available = min(available, limit - psutil.Process().memory_info().rss)
    return available


def require_memory(size: int, what: str, instead: str) -> None:
    """Raise `TooLargeError` unless `size` bytes are free."""
    if size > _ALWAYS_FITS and size > (available := available_memory()):
        raise TooLargeError(
            f"{what}, which takes {_amount(size)} of memory, but {_amount(available)} is free. "
            f"{instead}"
        )


def _amount(size: int) -> str:
    if size.bit_length() > 50:
        return f"about 2^{size.bit_length() - 1} bytes"
    return f"{size / 2**30:,.1f} GiB"
