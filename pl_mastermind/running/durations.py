"""How long a simulator that holds every amplitude will take, from the gates that it must apply."""

from collections.abc import Iterable

from pennylane.operation import Operator

from pl_mastermind.templates.base import Blueprint, Template, without_adjoints

# Seconds for one gate on one amplitude, on one core, and the amplitudes' index bits for each wire.
_PACES = {
    "lightning.qubit": (1e-9, 1),
    "lightning.kokkos": (1e-9, 1),
    "default.qubit": (1e-8, 1),
    "braket.local.qubit": (1e-8, 1),
    "default.mixed": (2e-8, 2),
}
# No search on fewer amplitudes takes hours, so its gates need not be counted.
_FEW_AMPLITUDES = 2**22


def dense_seconds(name: str, wires: int, operations: Iterable[Operator]) -> float:
    """The order of magnitude of one circuit's time; 0 for a small one, or for another device."""
    pace, bits = _PACES.get(name, (0.0, 0))
    if (amplitudes := 1 << bits * wires) < _FEW_AMPLITUDES:
        return 0.0
    known: dict[Blueprint, int] = {}

    def gates(op: Operator) -> int:
        base, _ = without_adjoints(op)
        if not isinstance(base, Template):
            return 1
        if base.blueprint not in known:
            known[base.blueprint] = sum(map(gates, base.expand()))
        return known[base.blueprint]

    return pace * amplitudes * sum(map(gates, operations))
