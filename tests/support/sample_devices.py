"""Capability documents: small ones written here, and AWS's own where they are at hand."""

import json
from pathlib import Path

import pytest

# They are not ours to ship. Any folder beside the checkout may hold them, in `braket-devices`.
BESIDE_THE_CHECKOUT = Path(__file__).resolve().parents[3]

GARNET = "arn:aws:braket:eu-north-1::device/qpu/iqm/Garnet"
FORTE = "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-Enterprise-1"
CEPHEUS = "arn:aws:braket:us-west-1::device/qpu/rigetti/Cepheus-1-108Q"
SV1 = "arn:aws:braket:::device/quantum-simulator/amazon/sv1"

QPU_PROFILES = {
    "iqm-garnet": "iqm_garnet",
    "iqm-emerald": "iqm_emerald",
    "ionq-forte-enterprise": "ionq_forte_enterprise_1",
    "rigetti-cepheus": "rigetti_cepheus_1_108q",
}


def real_path(name):
    path = next(BESIDE_THE_CHECKOUT.glob(f"*/braket-devices/{name}.json"), None)
    if path is None:
        pytest.skip("AWS's capability documents are not beside the checkout")
    return path


def real_document(name):
    return json.loads(real_path(name).read_text())


def _document(schema, shots, price, unit, paradigm, **more):
    return {
        "braketSchemaHeader": {"name": f"braket.device_schema.{schema}", "version": "1"},
        "service": {
            "shotsRange": shots,
            "deviceCost": {"price": price, "unit": unit},
            "updatedAt": "2026-06-01T08:00:00+00:00",
        },
        "paradigm": paradigm,
        **more,
    }


def ladder_document(first=101, rungs=5, price=0.00145):
    """An IQM-like ladder. No profile has its labels, so stale properties would be refused."""
    labels = range(first, first + 2 * rungs)
    edges = [(a, a + 1) for a in labels[::2]] + [(a, a + 2) for a in labels[:-2]]

    def fidelity(kind, value):
        return {"fidelityType": {"name": kind}, "fidelity": value}

    graph = {str(a): [str(x + y - a) for x, y in edges if a in (x, y)] for a in labels}
    one = [fidelity("RANDOMIZED_BENCHMARKING", 0.999), fidelity("READOUT", 0.98)]
    two = [{"gateName": "CZ", **fidelity("INTERLEAVED_RANDOMIZED_BENCHMARKING", 0.995)}]
    return _document(
        "iqm.iqm_device_capabilities",
        [1, 20000],
        price,
        "shot",
        {
            "qubitCount": len(labels),
            "nativeGateSet": ["cz", "prx"],
            "connectivity": {"fullyConnected": False, "connectivityGraph": graph},
        },
        standardized={
            "oneQubitProperties": {str(a): {"oneQubitFidelity": one} for a in labels},
            "twoQubitProperties": {f"{a}-{b}": {"twoQubitGateFidelity": two} for a, b in edges},
        },
    )


def ion_document():
    return _document(
        "ionq.ionq_device_capabilities",
        [100, 5000],
        0.08,
        "shot",
        {
            "qubitCount": 12,
            "nativeGateSet": ["GPI", "GPI2", "ZZ"],
            "connectivity": {"fullyConnected": True, "connectivityGraph": {}},
        },
        provider={
            "fidelity": {"1Q": {"mean": 0.9999}, "2Q": {"mean": 0.99}, "spam": {"mean": 0.995}}
        },
    )


def simulator_document():
    schema = "simulators.gate_model_simulator_device_capabilities"
    return _document(schema, [0, 100000], 0.075, "minute", {"qubitCount": 34})
